/** What ffprobe says of a file. Times are seconds from the file's start. */
import { languageNamed } from "../../io/code-pages.js";
import { inputWords, type RunControl, runFfprobe } from "../../io/ffmpeg.js";
import type { TrackLabel } from "./track-choice.js";

interface ReportedStream {
  index: number;
  codec_type?: string;
  codec_name?: string;
  width?: number;
  height?: number;
  pix_fmt?: string;
  color_range?: string;
  color_space?: string;
  color_transfer?: string;
  color_primaries?: string;
  channels?: number;
  start_time?: string;
  duration?: string;
  disposition?: Record<string, number>;
  tags?: Record<string, string>;
}

interface Report {
  streams?: ReportedStream[];
  programs?: { streams?: { index: number }[] }[];
  format?: { format_name?: string; start_time?: string; duration?: string; tags?: Record<string, string> };
}

interface ProbedTrack {
  /** Among the file's streams. */
  index: number;
  end: number | undefined;
}

/** Its colours have ffmpeg's names, and are absent where the file does not say. */
export interface ProbedPictures extends ProbedTrack {
  width: number;
  height: number;
  pixelFormat: string;
  range?: string;
  matrix?: string;
  transfer?: string;
  primaries?: string;
  /** A picture file, or a song's cover. */
  isStill: boolean;
}

export interface ProbedSound extends ProbedTrack, TrackLabel {
  channels: number;
}

/** What a file says of itself. */
export interface Tags {
  title?: string;
  description?: string;
}

export interface Probe {
  tags: Tags;
  isTransportStream: boolean;
  /** On the file's own clock. A recording starts with its pictures or sound, whatever data came before them. */
  start: number;
  /** How long after the first of any data that is. */
  lead: number;
  seconds: number | undefined;
  pictures: ProbedPictures | undefined;
  sounds: ProbedSound[];
  /** Subtitles that are text. Those for the hard of hearing are `isSpecial`. */
  texts: (TrackLabel & { index: number; isAss: boolean })[];
}

const ENTRIES =
  "format=format_name,start_time,duration:format_tags:program_stream=index:stream_disposition:stream_tags:stream=index,codec_type," +
  "codec_name,width,height,pix_fmt,color_range,color_space,color_transfer,color_primaries,channels,start_time,duration";
const MAX_TAG_LENGTH = 1000;
const TEXT_CODECS = ["subrip", "srt", "ass", "ssa", "webvtt", "mov_text", "text"];
const SPECIAL_DISPOSITIONS = [
  "visual_impaired",
  "descriptions",
  "hearing_impaired",
  "comment",
  "karaoke",
  "clean_effects",
];
/** Many files say it only in the track's title. */
const SPECIAL_TITLES = [
  /commentary|commentaire|kommentar|audio.?des[ck]ri|descriptive|described|hörfilm/i,
  /\b(AD|DVS|SDH)\b/,
];
const PARTIAL_TITLE = /\b(forced|signs)\b/i;

function numberIn(text: string | undefined): number | undefined {
  return Number.isFinite(Number(text)) ? Number(text) : undefined;
}

function tagOf({ tags = {} }: Pick<ReportedStream, "tags">, name: RegExp): string | undefined {
  return Object.entries(tags).find(([key]) => name.test(key))?.[1];
}

function stated(word: string | undefined): string | undefined {
  return word === "unknown" || word === "reserved" ? undefined : word;
}

/** MP4 has a track's title as its name, or as its handler's. */
function titleOf(stream: ReportedStream): string {
  return tagOf(stream, /^title$/i) ?? tagOf(stream, /^name$/i) ?? tagOf(stream, /^handler_name$/i) ?? "";
}

/** AVI has no field for it, so there it is the first word of the title. */
function languageOf(stream: ReportedStream): string | undefined {
  const tag = tagOf(stream, /^language$/i) ?? "und";
  const name = /^[a-z]{4,}/i.exec(tag === "und" ? titleOf(stream) : tag)?.[0];
  return (name && languageNamed(name)) ?? tag;
}

/** The flag `forced` says nothing of sound, whose main track often has it. */
function labelOf(stream: ReportedStream): TrackLabel {
  const { disposition = {}, codec_type } = stream;
  const title = titleOf(stream);
  return {
    language: languageOf(stream),
    isDefault: disposition.default === 1,
    isSpecial:
      SPECIAL_DISPOSITIONS.some((name) => disposition[name] === 1) || SPECIAL_TITLES.some((words) => words.test(title)),
    isPartial: codec_type === "subtitle" && (disposition.forced === 1 || PARTIAL_TITLE.test(title)),
  };
}

/** Matroska has it only as a tag, which may have been copied from a longer file. */
function endOf(
  stream: ReportedStream,
  start: number,
  { format_name, duration }: Report["format"] = {},
): number | undefined {
  const tag = tagOf(stream, /^duration$/i) ?? tagOf(stream, /^duration-/i);
  const tagged = tag?.split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
  if (tagged && format_name?.startsWith("matroska")) return Math.min(tagged, numberIn(duration) ?? tagged) - start;
  const seconds = numberIn(stream.duration);
  return seconds === undefined ? undefined : (numberIn(stream.start_time) ?? start) + seconds - start;
}

/** A track that is declared but has no packets has no size, or no channels. */
function isPlayable({ codec_type, width, channels }: ReportedStream): boolean {
  return Boolean(codec_type === "video" ? width : codec_type === "audio" && channels);
}

/** Ogg has them on the stream. */
function tagsOf(format: Pick<ReportedStream, "tags">, oggStream: ReportedStream = { index: 0 }): Tags {
  const text = (name: RegExp): string | undefined =>
    (tagOf(format, name) ?? tagOf(oggStream, name))?.trim().slice(0, MAX_TAG_LENGTH) || undefined;
  return {
    title: text(/^title$/i)?.replace(/\s+/g, " "),
    description: text(/^description$/i) ?? text(/^(synopsis|summary)$/i) ?? text(/^comment$/i),
  };
}

function readReport({ streams: all = [], programs = [], format = {} }: Report): Probe {
  const formatName = format.format_name ?? "";
  // Of a whole multiplex, the first programme that was recorded.
  const programme = programs
    .map(({ streams = [] }) => all.filter(({ index }) => streams.some((each) => each.index === index)))
    .find((streams) => streams.some(isPlayable));
  const streams = programme ?? all;
  const ofType = (type: string): ReportedStream[] =>
    streams.filter((stream) => stream.codec_type === type && isPlayable(stream));
  const isCover = ({ disposition }: ReportedStream): boolean => disposition?.attached_pic === 1;
  const video = ofType("video").find((stream) => !isCover(stream)) ?? ofType("video").at(0);
  const isTransportStream = formatName === "mpegts";
  const dataStart = numberIn(format.start_time) ?? 0;
  const starts = streams.filter(isPlayable).flatMap(({ start_time }) => numberIn(start_time) ?? []);
  const start = isTransportStream && starts.length > 0 ? Math.min(...starts) : dataStart;
  return {
    tags: tagsOf(format, formatName === "ogg" ? streams.at(0) : undefined),
    isTransportStream,
    start,
    lead: start - dataStart,
    seconds: numberIn(format.duration),
    pictures: video && {
      index: video.index,
      end: endOf(video, start, format),
      width: video.width ?? 0,
      height: video.height ?? 0,
      pixelFormat: video.pix_fmt ?? "",
      range: stated(video.color_range),
      matrix: stated(video.color_space),
      transfer: stated(video.color_transfer),
      primaries: stated(video.color_primaries),
      isStill: isCover(video) || /^image2$|_pipe$/.test(formatName),
    },
    sounds: ofType("audio").map((stream) => ({
      index: stream.index,
      end: endOf(stream, start, format),
      channels: stream.channels ?? 0,
      ...labelOf(stream),
    })),
    texts: streams
      .filter(({ codec_name = "" }) => TEXT_CODECS.includes(codec_name))
      .map((stream) => ({
        index: stream.index,
        isAss: /^(ass|ssa)$/.test(stream.codec_name ?? ""),
        ...labelOf(stream),
      })),
  };
}

export async function probeFile(path: string, control: RunControl): Promise<Probe> {
  return readReport((await runFfprobe(["-show_entries", ENTRIES, ...inputWords(path)], control)) as Report);
}
