/** ffmpeg's filters that turn any pictures into those of a profile. */
import { filterText } from "../../io/ffmpeg.js";
import type { VideoProfile } from "../settings/profile.js";
import type { Logo } from "../settings/treatment.js";
import { coloursOf } from "./codec-words.js";
import type { ProbedPictures } from "./probe.js";

export type SourcePictures = Omit<ProbedPictures, "index" | "end">;

export interface PictureOptions {
  /** By how much the detail is cut. */
  softening?: number;
  logo?: Logo;
  /** Whether a first picture that comes late is shown from time 0. */
  startsAtZero?: boolean;
  /** For how many seconds the last picture stays. For a still, that is all of its time. */
  holdSeconds?: number;
  /** The part to keep, in seconds of the input. */
  cut?: { start: number; length: number };
}

const HDR_TRANSFERS = ["smpte2084", "arib-std-b67"];
/** Those of BT.601 and BT.709 are so close that players and broadcasters take them as one. These are not. */
const WIDE_PRIMARIES = ["bt2020", "smpte431", "smpte432"];
/** The `scale` filter's name for each matrix. */
const SCALER_MATRICES: Record<string, string> = {
  bt709: "bt709",
  bt470bg: "bt601",
  smpte170m: "bt601",
  smpte240m: "smpte240m",
  fcc: "fcc",
  bt2020nc: "bt2020",
};
/** In cd/m2: HDR's reference white (ITU-R BT.2408), and the peak that most films are graded to. */
const HDR = { white: 203, peak: 1000 };
/** Up to this share of reference white, light is kept as it is. What is above is squeezed into the rest. */
const TONE_MAP_KNEE = 0.5;
/** Pictures that would fill this share of the screen fill it all: 854x480, or SD that counts its blanking. */
const NEARLY_WHOLE = 0.97;
/** As shares of the picture. The margin is that of the graphics safe area (EBU R 95). */
const LOGO = { margin: 0.05, largest: 0.25 };
/**
 * H.264 for SD must state one of these shapes of a pixel (TS 101 154, tables 8 and 10). They leave out a line's blanking,
 * so they are a little wider than 16:9 over the whole width would give.
 */
const H264_PIXEL_SHAPES: Record<string, string> = {
  "720x576": "16/11",
  "544x576": "64/33",
  "480x576": "24/11",
  "720x480": "40/33",
  "544x480": "160/99",
  "480x480": "20/11",
};

function isRgb({ pixelFormat, matrix }: SourcePictures): boolean {
  return matrix === "gbr" || /rgb|bgr|gbr|^pal/.test(pixelFormat);
}

function isHdr({ transfer = "" }: SourcePictures): boolean {
  return HDR_TRANSFERS.includes(transfer);
}

/** Where the file does not say, players go by the size. */
function matrixOf(source: SourcePictures): string {
  const { matrix = "", width, height, isStill, pixelFormat } = source;
  if (matrix in SCALER_MATRICES) return matrix;
  if (isHdr(source) || source.primaries === "bt2020") return "bt2020nc";
  const isJpeg = isStill || pixelFormat.startsWith("yuvj");
  return !isJpeg && (width >= 1280 || height > 576) ? "bt709" : "bt470bg";
}

/** The size first, so that the colours of as few pixels as possible are converted. */
function sizeAndColours(source: SourcePictures, video: VideoProfile): string[] {
  const { matrix } = coloursOf(video);
  const from = isRgb(source) ? matrix : matrixOf(source);
  const fitted = (share: string, whole: number): string =>
    `'if(gt(${share},${NEARLY_WHOLE}),${whole},2*trunc(${share}*${whole / 2}+0.01))'`;
  const size = `${fitted("dar*9/16", video.width)}:${fitted("16/9/dar", video.height)}`;
  const scalerMatrix = SCALER_MATRICES[from];
  const range = source.range === "pc" ? ":in_range=pc" : "";
  const scale = `scale=${size}:in_color_matrix=${scalerMatrix}:out_color_matrix=${scalerMatrix}${range}:out_range=tv`;
  if (isHdr(source)) {
    return [
      `${scale},format=yuv420p10le`,
      `zscale=rin=tv:min=${from}:tin=${source.transfer}:pin=${source.primaries ?? "bt2020"}:t=linear:npl=${HDR.white}`,
      "format=gbrpf32le,zscale=p=bt709",
      `tonemap=mobius:param=${TONE_MAP_KNEE}:desat=0:peak=${(HDR.peak / HDR.white).toFixed(2)}`,
      `zscale=t=bt709:m=${matrix}:r=tv,format=yuv420p`,
    ];
  }
  const primaries = WIDE_PRIMARIES.find((name) => name === source.primaries) ?? "bt709";
  if (scalerMatrix === SCALER_MATRICES[matrix] && primaries === "bt709") return [`${scale},format=yuv420p`];
  const inColours = `ispace=${from}:iprimaries=${primaries}:itrc=bt709:irange=tv`;
  return [`${scale},format=yuv420p`, `colorspace=${inColours}:space=${matrix}:primaries=bt709:trc=bt709:range=tv`];
}

/** The logo's pixels are square, and the picture's may not be. */
function logoFilters({ file, corner }: Logo, video: VideoProfile): string {
  const { width, height } = video;
  const squareWidth = (height * 16) / 9;
  const shrinking = `min(1,${LOGO.largest}*min(${squareWidth}/iw,${height}/ih))`;
  const size = `'max(2,iw*${shrinking}*${width / squareWidth})':'max(2,ih*${shrinking})'`;
  const colours = `out_color_matrix=${SCALER_MATRICES[coloursOf(video).matrix]}:out_range=tv`;
  const x = corner.endsWith("left") ? `W*${LOGO.margin}` : `W*${1 - LOGO.margin}-w`;
  const y = corner.startsWith("top") ? `H*${LOGO.margin}` : `H*${1 - LOGO.margin}-h`;
  // As a source within the graph, it is still there when a recording changes its size and the graph is made again.
  const logo = `movie=${filterText(`file:${file}`)}:f=png_pipe,format=rgba,scale=${size}:${colours},format=yuva420p`;
  return `null[picture];${logo}[logo];[picture][logo]overlay=${x}:${y}`;
}

/** The value of `-vf`. The result is 16:9, with black bars where the source is not. */
export function pictureFilters(source: SourcePictures, video: VideoProfile, options: PictureOptions = {}): string {
  const { softening = 1, logo, startsAtZero, holdSeconds, cut } = options;
  const { width, height, frameRate, isInterlaced } = video;
  // Each field of an interlaced picture is of its own moment.
  const rate = `${frameRate.frames * (isInterlaced ? 2 : 1)}/${frameRate.seconds}`;
  const showsEachField = isInterlaced || frameRate.frames / frameRate.seconds > 30;
  const { matrix, primaries, transfer } = coloursOf(video);
  const filters: string[] = [];
  if (source.isStill) {
    if (/rgba|bgra|argb|abgr|^ya|^yuva|^pal/.test(source.pixelFormat))
      filters.push("format=gbrap,premultiply=inplace=1,format=gbrp");
  } else {
    if (cut) filters.push(`setpts=PTS-${cut.start.toFixed(3)}/TB`);
    filters.push(`yadif=mode=${showsEachField ? "send_field" : "send_frame"}:deint=interlaced`);
    filters.push(`fps=${rate}${holdSeconds ? ":eof_action=pass" : ""}${startsAtZero ? ":start_time=0" : ""}`);
    // Before `fps`, it would drop the picture that is up at the in point, and leave the last to be repeated beyond the out point.
    if (cut) filters.push(`trim=start=0${Number.isFinite(cut.length) ? `:end=${cut.length.toFixed(3)}` : ""}`);
  }
  filters.push(...sizeAndColours(source, video), `pad=${width}:${height}:-1:-1`);
  if (softening > 1) filters.push(`scale=ceil(iw/${softening}):ceil(ih/${softening}),scale=${width}:${height}`);
  filters.push(
    `setparams=field_mode=prog:range=tv:colorspace=${matrix}:color_primaries=${primaries}:color_trc=${transfer}`,
  );
  if (logo) filters.push(logoFilters(logo, video));
  if (source.isStill) filters.push(`trim=end_frame=1,settb=AVTB,setpts=0,loop=1:1,setpts=N/TB,fps=${rate}`);
  if (source.isStill) filters.push(`tpad=stop=-1:stop_mode=clone,trim=duration=${holdSeconds}`);
  else if (holdSeconds) filters.push(`tpad=stop_duration=${holdSeconds}:stop_mode=clone`);
  if (isInterlaced) filters.push("tinterlace=interleave_top:flags=low_pass_filter,setfield=tff");
  const shape = video.codec === "h264" ? H264_PIXEL_SHAPES[`${width}x${height}`] : undefined;
  return [...filters, shape ? `setsar=${shape}:max=999` : "setdar=16/9", "format=yuv420p"].join(",");
}

/** For a live source, which cannot be looked at first: its pictures' own tags say what to convert from. */
export function livePictureFilters(video: VideoProfile): string {
  const { matrix } = coloursOf(video);
  const converted = { width: video.width, height: video.height, pixelFormat: "yuv420p", matrix, isStill: false };
  return `scale=out_color_matrix=${SCALER_MATRICES[matrix]}:out_range=tv,format=yuv420p,${pictureFilters(converted, video)}`;
}
