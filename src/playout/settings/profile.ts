/** What a service's video and audio are, which every clip must match. */
import { PACKET_BITS, PACKET_SIZE, PAYLOAD_SIZE } from "../../core/packet.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import { type FrameRate, formatFrameRate, framePeriod, STANDARD_RATES } from "../../media/video/frame-rate.js";

export const VIDEO_CODECS = ["mpeg2", "h264", "hevc"] as const;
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
}

export interface AudioTraits {
  codec: (typeof AUDIO_CODECS)[number];
  sampleRate: number;
  /** Bit/s of transport packets. */
  transportRate: number;
}

export interface Profile {
  /** Absent for radio. `rate` is what the encoder is asked for. */
  video?: VideoTraits & { rate: number; sizeIsFixed: boolean };
  audio: AudioTraits & { rate: number };
}

export interface ProfileWishes {
  radio: boolean;
  video?: { preset?: "sd" | "hd"; codec?: VideoTraits["codec"]; size?: string; frame_rate?: FrameRate; rate?: number };
  audio?: { codec: AudioTraits["codec"]; rate: number };
}

const PRESETS = {
  sd: { codec: "mpeg2", size: "720x576", rate: 3.5e6 },
  hd: { codec: "h264", size: "1920x1080", rate: 6e6 },
} as const;
/** Spare rate, which refills the decoder's buffer after a join. */
const HEADROOM = 1.04;
/** That of MPEG-2's Low Level, so every decoder has it. Black filler needs more than some encoders state. */
const LEAST_BUFFER_BITS = 475_136;
const SAMPLES_PER_FRAME = { mp2: 1152, ac3: 1536, eac3: 1536, aac: 1024 };

/** Two packets for each frame's header and tail, and the PCRs. */
function videoOverhead({ frames, seconds }: FrameRate): number {
  return ((2 * frames) / seconds + 1100 / PCR_INTERVAL_MS) * PACKET_BITS;
}

function declaredVideo(wishes: NonNullable<ProfileWishes["video"]>): Profile["video"] {
  const preset = PRESETS[wishes.preset ?? "sd"];
  const {
    codec = preset.codec,
    size = preset.size,
    frame_rate: frameRate = STANDARD_RATES[2],
    rate = preset.rate,
  } = wishes;
  const [width, height] = size.split("x").map(Number);
  const transportRate = Math.ceil((HEADROOM * rate * PACKET_SIZE) / PAYLOAD_SIZE + videoOverhead(frameRate));
  const isMainLevel = width <= 720 && height <= 576 && rate <= 15e6 && framePeriod(frameRate) >= 3000;
  const bufferBits = codec !== "mpeg2" ? Math.min(transportRate, 22e6) : isMainLevel ? 1_835_008 : 7_340_032;
  return { codec, width, height, frameRate, rate, transportRate, bufferBits, sizeIsFixed: wishes.size !== undefined };
}

/** That of the first of the clips, with room for all that are like it. */
function adoptedVideo([first, ...rest]: VideoTraits[]): Profile["video"] {
  const alike = [
    first,
    ...rest.filter(
      (other) => other.codec === first.codec && framePeriod(other.frameRate) === framePeriod(first.frameRate),
    ),
  ];
  // Black filler takes about this much.
  const needed = Math.max(first.codec === "mpeg2" ? 500e3 : 100e3, ...alike.map(({ transportRate }) => transportRate));
  const rate = Math.max(50e3, Math.floor(((needed - videoOverhead(first.frameRate)) * PAYLOAD_SIZE) / PACKET_SIZE));
  const least = first.codec === "mpeg2" ? LEAST_BUFFER_BITS : 0;
  const bufferBits = Math.max(least, ...alike.map((traits) => traits.bufferBits));
  const { codec, width, height, frameRate, aspectRatio } = first;
  return {
    codec,
    width,
    height,
    frameRate,
    aspectRatio,
    bitDepth: Math.max(...alike.map(({ bitDepth = 8 }) => bitDepth)),
    rate,
    transportRate: Math.ceil(HEADROOM * needed),
    bufferBits,
    sizeIsFixed: false,
  };
}

function declaredAudio({ codec, rate }: NonNullable<ProfileWishes["audio"]>, sampleRate: number): Profile["audio"] {
  const framesPerSecond = sampleRate / SAMPLES_PER_FRAME[codec];
  // AAC frames vary in size, and have a header that the rate leaves out.
  const frameSize = Math.ceil((rate / 8 / framesPerSecond) * (codec === "aac" ? 1.2 : 1));
  const transportRate = Math.ceil(
    framesPerSecond * PACKET_BITS * PesPacketizer.packetsFor(frameSize + AUDIO_PES_HEADER_SIZE),
  );
  return { codec, sampleRate, rate, transportRate };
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
export function chooseProfile(
  wishes: ProfileWishes,
  clips: readonly { video?: VideoTraits; audio?: AudioTraits }[],
): Profile {
  const [videos, audios] = [clips.flatMap(({ video }) => video ?? []), clips.flatMap(({ audio }) => audio ?? [])];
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
export function widened(
  profile: Profile,
  wishes: ProfileWishes,
  clip: { video?: VideoTraits; audio?: AudioTraits },
): Profile {
  const { video, audio } = structuredClone(profile);
  if (video && clip.video && !wishes.video && clip.video.transportRate > video.transportRate)
    video.transportRate = Math.ceil(HEADROOM * clip.video.transportRate);
  if (video && clip.video && !wishes.video) video.bufferBits = Math.max(video.bufferBits, clip.video.bufferBits);
  if (clip.audio && !wishes.audio) audio.transportRate = Math.max(audio.transportRate, clip.audio.transportRate);
  return { video, audio };
}

/** Whether all that fits `earlier` fits `later` too, so that a programme can go on without a break. */
export function covers(later: Profile, earlier: Profile): boolean {
  const hasSameTracks = !later.video === !earlier.video;
  return (
    hasSameTracks &&
    misfit(earlier, later) === undefined &&
    (!later.video?.sizeIsFixed || earlier.video?.sizeIsFixed === true)
  );
}

/** Why a clip cannot go on air as it is, if it cannot. */
export function misfit(
  { video, audio }: { video?: VideoTraits; audio?: AudioTraits },
  profile: Profile,
): string | undefined {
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
  const ofAudio =
    audio &&
    (differs("audio", audio.codec, profile.audio.codec) ??
      differs("sample rate", audio.sampleRate, profile.audio.sampleRate) ??
      exceeds("audio rate", audio.transportRate, profile.audio.transportRate));
  return ofVideo ?? ofAudio;
}
