/** What a service's video and audio are, which every clip must match. */
import { PACKET_BITS, PACKET_SIZE, PAYLOAD_SIZE } from "../../core/packet.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import { receiverFor, VIDEO_RECEIVERS, type VideoReceiver } from "../../media/receivers.js";
import { type FrameRate, formatFrameRate, framePeriod, STANDARD_RATES } from "../../media/video/frame-rate.js";
import { levelLimits } from "../../media/video/levels.js";

export const VIDEO_CODECS = ["mpeg2", "h264", "hevc"] as const;
export const CODEC_NAMES = { mpeg2: "MPEG-2", h264: "H.264", hevc: "HEVC" } as const;
export const AUDIO_CODECS = ["mp2", "ac3", "eac3", "aac"] as const;
export const SAMPLE_RATES = [32000, 44100, 48000];
export const PCR_INTERVAL_MS = 35;
export const AUDIO_PES_HEADER_SIZE = 14;

export interface VideoTraits {
  codec: (typeof VIDEO_CODECS)[number];
  width: number;
  height: number;
  frameRate: FrameRate;
  /** Bit/s of transport packets. */
  transportRate: number;
  bufferBits: number;
  /** By default 16:9 and 8, as all that is encoded. */
  aspectRatio?: number;
  bitDepth?: number;
  isHdr?: boolean;
  /** That of the least able DVB receiver that decodes it, where its size and frame rate alone do not say. */
  level?: string;
}

export interface AudioTraits {
  codec: (typeof AUDIO_CODECS)[number];
  sampleRate: number;
  /** Bit/s of transport packets. */
  transportRate: number;
}

/** `rate` is what the encoder is asked for. */
export type VideoProfile = VideoTraits & { rate: number; sizeIsFixed: boolean; isInterlaced?: boolean };
/** `channels` is the most that what is encoded keeps: by default 2. */
export type AudioProfile = AudioTraits & { rate: number; channels?: number };

export interface Profile {
  /** Absent for radio. */
  video?: VideoProfile;
  /** Of each language. */
  audio: AudioProfile;
}

export interface ProfileWishes {
  radio: boolean;
  video?: {
    preset?: "sd" | "hd";
    codec?: VideoTraits["codec"];
    size?: string;
    frame_rate?: FrameRate;
    rate?: number;
    interlaced?: boolean;
  };
  audio?: { codec: AudioTraits["codec"]; rate: number; channels?: number };
}

export interface ClipTraits {
  video?: VideoTraits;
  sounds: readonly AudioTraits[];
}

const PRESETS = {
  sd: { codec: "mpeg2", size: "720x576", rate: 3.5e6 },
  hd: { codec: "h264", size: "1920x1080", rate: 6e6 },
} as const;
/** Spare rate, which refills the decoder's buffer after a join. */
const HEADROOM = 1.04;
/** Every decoder has it. Black filler needs more than some encoders state. */
const LEAST_BUFFER_BITS = levelLimits({ codec: "MPEG-2", profile: "Main", level: "Low" }).maxBufferBits;
const LOWEST_LEVELS = { mpeg2: "Low", h264: "1", hevc: "1" };
/** What pictures that no DVB receiver decodes are encoded at, if a service is told to have them. */
const HIGHEST_LEVELS = { mpeg2: "High", h264: "5.2", hevc: "6.2" };
/** A service whose first clip is too large for receivers gets the first of these that is not. */
const FALLBACK_SIZES = [
  { width: 3840, height: 2160 },
  { width: 1920, height: 1080 },
  { width: 1280, height: 720 },
];
/** In 50 Hz countries, standard definition has 576 lines. */
const SD_SIZE_AT_60_HZ = "720x480";
const SAMPLES_PER_FRAME = { mp2: 1152, ac3: 1536, eac3: 1536, aac: 1024 };

/** Two packets for each frame's header and tail, and the PCRs. */
function videoOverhead({ frames, seconds }: FrameRate): number {
  return ((2 * frames) / seconds + 1100 / PCR_INTERVAL_MS) * PACKET_BITS;
}

type PictureDemands = Pick<VideoTraits, "codec" | "width" | "height" | "frameRate" | "bitDepth" | "isHdr" | "level">;

/** The least able receiver for such pictures, if there is one. */
export function receiverOf(video: PictureDemands): VideoReceiver | undefined {
  const { codec, width, height, frameRate, bitDepth = 8, isHdr, level = LOWEST_LEVELS[codec] } = video;
  const kind = { codec: CODEC_NAMES[codec], profile: "Main", chroma: "4:2:0" } as const;
  return receiverFor({ ...kind, level, bitDepth, isHdr, width, height, frameRate });
}

/** What is encoded keeps to the level of the receivers that its service is announced for. */
export function encodingLevel(video: PictureDemands): string {
  return receiverOf(video)?.level ?? HIGHEST_LEVELS[video.codec];
}

/** Why the receivers that a service's type stands for do not decode a clip of the service's codec, if they do not. */
export function beyondServiceType(clip: VideoTraits, service: VideoTraits): string | undefined {
  const own = receiverOf(clip);
  const announced = receiverOf(service);
  if (!own || !announced || own.serviceType === announced.serviceType) return undefined;
  if (VIDEO_RECEIVERS.indexOf(own) < VIDEO_RECEIVERS.indexOf(announced)) return undefined;
  return `its video is for ${own.name} receivers, and its service for ${announced.name} ones`;
}

/** That of the least able receiver that takes those pictures at that rate. */
function levelFor(pictures: PictureDemands, rate: number): string | undefined {
  const codec = CODEC_NAMES[pictures.codec];
  const least = receiverOf(pictures);
  const able = least
    ? VIDEO_RECEIVERS.slice(VIDEO_RECEIVERS.indexOf(least)).filter((each) => each.codec === codec)
    : [];
  const takesRate = ({ level }: VideoReceiver): boolean =>
    rate <= levelLimits({ codec, profile: "Main", level }).maxRate;
  return (able.find(takesRate) ?? able.at(-1))?.level;
}

function declaredVideo(wishes: NonNullable<ProfileWishes["video"]>): Profile["video"] {
  const preset = PRESETS[wishes.preset ?? "sd"];
  const { codec = preset.codec, frame_rate: frameRate = STANDARD_RATES[2], rate = preset.rate } = wishes;
  const size = wishes.size ?? (preset === PRESETS.sd && !is50HzFamily(frameRate) ? SD_SIZE_AT_60_HZ : preset.size);
  const [width, height] = size.split("x").map(Number);
  const transportRate = Math.ceil((HEADROOM * rate * PACKET_SIZE) / PAYLOAD_SIZE + videoOverhead(frameRate));
  const pictures = { codec, width, height, frameRate };
  const level = levelFor(pictures, rate);
  const { maxBufferBits } = levelLimits({
    codec: CODEC_NAMES[codec],
    profile: "Main",
    level: level ?? HIGHEST_LEVELS[codec],
  });
  const bufferBits = codec === "mpeg2" ? maxBufferBits : Math.min(transportRate, maxBufferBits);
  const sizeIsFixed = wishes.size !== undefined;
  return { ...pictures, level, rate, transportRate, bufferBits, sizeIsFixed, isInterlaced: wishes.interlaced };
}

export function is50HzFamily({ frames, seconds }: FrameRate): boolean {
  return (frames / seconds) % 25 === 0;
}

/** That of the first of the clips, with room for all that are like it. It is HDR only if the first is. */
function adoptedVideo([first, ...rest]: VideoTraits[]): Profile["video"] {
  const alike = [
    first,
    ...rest
      .filter((other) => other.codec === first.codec && framePeriod(other.frameRate) === framePeriod(first.frameRate))
      .filter((other) => first.isHdr || !other.isHdr),
  ];
  // Black filler takes about this much.
  const needed = Math.max(first.codec === "mpeg2" ? 500e3 : 100e3, ...alike.map(({ transportRate }) => transportRate));
  const rate = Math.max(50e3, Math.floor(((needed - videoOverhead(first.frameRate)) * PAYLOAD_SIZE) / PACKET_SIZE));
  const least = first.codec === "mpeg2" ? LEAST_BUFFER_BITS : 0;
  const bufferBits = Math.max(least, ...alike.map((traits) => traits.bufferBits));
  const { codec, frameRate, aspectRatio, isHdr } = first;
  const { width, height } =
    [first, ...FALLBACK_SIZES].find(({ width, height }) => receiverOf({ codec, frameRate, width, height })) ?? first;
  const receivers = alike.flatMap((clip) => (clip.level === undefined ? [] : (receiverOf(clip) ?? [])));
  return {
    codec,
    width,
    height,
    frameRate,
    aspectRatio,
    isHdr,
    level: VIDEO_RECEIVERS.findLast((receiver) => receivers.includes(receiver))?.level,
    bitDepth: Math.max(...alike.map(({ bitDepth = 8 }) => bitDepth)),
    rate,
    transportRate: Math.ceil(HEADROOM * needed),
    bufferBits,
    sizeIsFixed: false,
  };
}

function declaredAudio(
  { codec, rate, channels }: NonNullable<ProfileWishes["audio"]>,
  sampleRate: number,
): Profile["audio"] {
  const framesPerSecond = sampleRate / SAMPLES_PER_FRAME[codec];
  // AAC frames vary in size, and have a header that the rate leaves out.
  const frameSize = Math.ceil((rate / 8 / framesPerSecond) * (codec === "aac" ? 1.2 : 1));
  const transportRate = Math.ceil(
    framesPerSecond * PACKET_BITS * PesPacketizer.packetsFor(frameSize + AUDIO_PES_HEADER_SIZE),
  );
  return { codec, sampleRate, rate, channels, transportRate };
}

function adoptedAudio([first, ...rest]: AudioTraits[]): Profile["audio"] {
  const needed = Math.max(
    ...[first, ...rest].filter((other) => other.codec === first.codec).map(({ transportRate }) => transportRate),
  );
  const options = [192e3, 128e3, 96e3, 64e3].map((rate) =>
    declaredAudio({ codec: first.codec, rate }, first.sampleRate),
  );
  const chosen = options.find(({ transportRate }) => transportRate <= needed) ?? options[options.length - 1];
  return { ...chosen, transportRate: Math.max(needed, chosen.transportRate) };
}

/** @param clips what the service's transport and elementary streams are */
export function chooseProfile(wishes: ProfileWishes, clips: readonly ClipTraits[]): Profile {
  const videos = clips.flatMap(({ video }) => video ?? []);
  const audios = clips.flatMap(({ sounds }) => sounds);
  const audio =
    wishes.audio || audios.length === 0
      ? declaredAudio(wishes.audio ?? { codec: "mp2", rate: 192e3 }, 48000)
      : adoptedAudio(audios);
  if (wishes.radio) return { audio };
  return {
    audio,
    video: wishes.video || videos.length === 0 ? declaredVideo(wishes.video ?? {}) : adoptedVideo(videos),
  };
}

/** The same format with room for one more clip, where the rates were not given. What is encoded stays the same. */
export function widened(profile: Profile, wishes: ProfileWishes, clip: ClipTraits): Profile {
  const { video, audio } = structuredClone(profile);
  if (video && clip.video && !wishes.video && clip.video.transportRate > video.transportRate)
    video.transportRate = Math.ceil(HEADROOM * clip.video.transportRate);
  if (video && clip.video && !wishes.video) video.bufferBits = Math.max(video.bufferBits, clip.video.bufferBits);
  if (!wishes.audio)
    audio.transportRate = Math.max(audio.transportRate, ...clip.sounds.map((each) => each.transportRate));
  return { video, audio };
}

/** Whether all that fits `earlier` fits `later` too, so that a programme can go on without a break. */
export function covers(later: Profile, earlier: Profile): boolean {
  const hasSameTracks = !later.video === !earlier.video;
  return (
    hasSameTracks &&
    misfit({ video: earlier.video, sounds: [earlier.audio] }, later) === undefined &&
    (!later.video?.sizeIsFixed || earlier.video?.sizeIsFixed === true)
  );
}

/** Why a clip cannot go on air as it is, if it cannot. */
export function misfit({ video, sounds }: ClipTraits, profile: Profile): string | undefined {
  const differs = (what: string, own: unknown, wanted: unknown): string | undefined =>
    own === wanted ? undefined : `its ${what} is ${own}, not ${wanted}`;
  const exceeds = (what: string, own: number, limit: number): string | undefined =>
    own <= limit ? undefined : `its ${what} needs ${Math.ceil(own)}, above the service's ${limit}`;
  const wanted = profile.video;
  const ofVideo =
    video &&
    wanted &&
    (differs("video", video.codec, wanted.codec) ??
      differs("frame rate", formatFrameRate(video.frameRate), formatFrameRate(wanted.frameRate)) ??
      (wanted.sizeIsFixed
        ? differs("size", `${video.width}x${video.height}`, `${wanted.width}x${wanted.height}`)
        : undefined) ??
      exceeds("video rate", video.transportRate, wanted.transportRate) ??
      exceeds("video buffer", Math.min(video.bufferBits, video.transportRate), wanted.bufferBits));
  const ofSound = (audio: AudioTraits): string | undefined =>
    differs("audio", audio.codec, profile.audio.codec) ??
    differs("sample rate", audio.sampleRate, profile.audio.sampleRate) ??
    exceeds("audio rate", audio.transportRate, profile.audio.transportRate);
  return ofVideo ?? sounds.map(ofSound).find(Boolean);
}
