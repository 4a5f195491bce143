/** Has ffmpeg encode any media file to a profile. */
import { randomUUID } from "node:crypto";
import { rename, rm } from "node:fs/promises";
import { basename } from "node:path";
import { DataError, type Warn } from "../../core/errors.js";
import { inputWords, MissingFfmpeg, runFfmpeg } from "../../io/ffmpeg.js";
import { Progress } from "../../io/progress.js";
import type { Profile } from "../settings/profile.js";
import { BROADCAST_LOUDNESS, SLIDE_SECONDS, type Treatment } from "../settings/treatment.js";
import { audioCodecWords, videoCodecWords } from "./codec-words.js";
import { levellingFilters, soundFilters } from "./loudness.js";
import { type ClipFiles, isExcerpt } from "./media.js";
import { type PictureOptions, pictureFilters } from "./picture-filters.js";
import { type Probe, type ProbedSound, probeFile, type Tags } from "./probe.js";
import { rankSounds } from "./track-choice.js";

/** By how much the detail is cut at each try. MPEG-2's coarsest quantiser is too fine for noise or confetti. */
const SOFTENINGS = [1, 2, 4, 16];
/** A seek in a recording may land after its aim, so it aims so many seconds early. */
const SEEK_MARGIN = 10;
/** Sound that outlasts the pictures by less than so many seconds is cut with them. */
const LEAST_HOLD = 0.5;

export interface Encoding {
  files: ClipFiles;
  profile: Profile;
  treatment: Treatment;
  /** Whether its pictures are fit for air as they are, and only its sound is to be encoded. */
  keepsPictures: boolean;
  /** If it is known. ffprobe gives a stream of one picture the length of its sound. */
  pictureSeconds: number | undefined;
  target: string;
  /** The reason that the clip needs it, for when there is no ffmpeg. */
  why: string;
  /** Asked about a result for which the encoder could not keep to its rate. */
  fits(path: string): Promise<boolean>;
  /** Told what the file says of itself, before the target is there. */
  keepTags(tags: Tags): Promise<void>;
  warn: Warn;
  /** Cancels it. */
  signal: AbortSignal;
  /** Whether a stream is on air, which comes first. Otherwise a terminal is shown how far it has got. */
  isBackground: boolean;
}

/** All that decides what an encode gives, besides the content of its files. */
export function recipeOf(files: ClipFiles, { video, audio }: Profile, treatment: Treatment): string {
  const { languages, loudness, logo } = treatment;
  const pictures = video && [video.width, video.height, video.frameRate, logo?.corner, ...videoCodecWords(video)];
  const sound = [languages, loudness, audio.channels, ...audioCodecWords(audio)];
  return JSON.stringify([files.in, files.out, files.duration, pictures, sound]);
}

/** The part of a clip between its in and out points. */
class Excerpt {
  readonly from: number;
  private readonly seek: number;
  private readonly to: number;

  /** @param lead as a `Probe`'s, since ffmpeg's seeks count from the first data */
  constructor(
    private readonly files: ClipFiles,
    private readonly lead: number,
  ) {
    this.from = files.in ?? 0;
    this.to = files.out ?? Number.POSITIVE_INFINITY;
    this.seek = Math.max(0, this.from - SEEK_MARGIN);
  }

  /** How much of it a track has that ends then. */
  lengthUpTo(end: number): number {
    return Math.min(end, this.to) - this.from;
  }

  inputWords(path: string): string[] {
    const seek = this.seek > 0 ? ["-ss", (this.lead + this.seek).toFixed(3)] : [];
    const length = Number.isFinite(this.to) ? ["-t", (this.to - this.seek + SEEK_MARGIN).toFixed(3)] : [];
    return [...seek, ...length, ...inputWords(path)];
  }

  /** In seconds of what `inputWords` opens. Undefined if it is the whole clip. */
  get cut(): PictureOptions["cut"] {
    return isExcerpt(this.files) ? { start: this.from - this.seek, length: this.to - this.from } : undefined;
  }

  get soundFilters(): string[] {
    const { cut } = this;
    if (!cut) return [];
    const start = cut.start.toFixed(3);
    const end = Number.isFinite(cut.length) ? `:end=${(cut.start + cut.length).toFixed(3)}` : "";
    return [`atrim=start=${start}${end}`, `asetpts=PTS-${start}/TB`];
  }
}

/** What has been found out about a clip's files. */
interface Material {
  excerpt: Excerpt;
  probe: Probe;
  /** One for each of the service's languages, unless it has no sound. */
  sounds: ProbedSound[];
  /** How long the excerpt's sound is, if that is known. */
  soundSeconds: number | undefined;
}

async function examine({ files, profile, treatment, signal, isBackground }: Encoding): Promise<Material> {
  const { languages } = treatment;
  const probe = await probeFile(files.file, { signal, isBackground });
  const ofSound = files.audio ? await probeFile(files.audio, { signal, isBackground }) : probe;
  const excerpt = new Excerpt(files, probe.lead);
  const sounds = languages.flatMap((language) => rankSounds(ofSound.sounds, language, languages).slice(0, 1));
  if (sounds.length === 0 && !(profile.video && probe.pictures))
    throw new DataError(profile.video ? "it has no video or audio that can be decoded" : "it has no audio");
  const seconds = probe.pictures?.isStill ? ofSound.seconds : probe.seconds;
  if (excerpt.from > 0 && excerpt.from >= (seconds ?? Number.POSITIVE_INFINITY))
    throw new DataError(`its in point is after its end, at ${seconds} s`);
  const soundEnd = sounds.length > 0 ? (sounds[0].end ?? ofSound.seconds) : undefined;
  return { excerpt, probe, sounds, soundSeconds: soundEnd && excerpt.lengthUpTo(soundEnd) };
}

/** For how long the last picture stays up. */
function holdOf(
  { files, pictureSeconds }: Encoding,
  { excerpt, probe: { pictures }, soundSeconds }: Material,
): number | undefined {
  if (pictures?.isStill) return files.duration ?? soundSeconds ?? SLIDE_SECONDS.usual;
  const end = pictureSeconds !== undefined && pictureSeconds < LEAST_HOLD ? pictureSeconds : pictures?.end;
  if (end === undefined || soundSeconds === undefined) return undefined;
  const excess = soundSeconds - excerpt.lengthUpTo(end);
  return excess > LEAST_HOLD ? excess : undefined;
}

function pictureWords(encoding: Encoding, material: Material, softening: number): string[] {
  const { profile, treatment, keepsPictures } = encoding;
  const { excerpt, probe } = material;
  const { pictures } = probe;
  if (!profile.video || !pictures) return [];
  const map = ["-map", `0:${pictures.index}`];
  if (keepsPictures) return [...map, "-c:v", "copy"];
  const filters = pictureFilters(pictures, profile.video, {
    softening,
    logo: treatment.logo,
    // A recording starts with its first whole picture, and its filters are made again whenever its size changes.
    startsAtZero: !probe.isTransportStream,
    holdSeconds: holdOf(encoding, material),
    cut: excerpt.cut,
  });
  return [...map, "-vf", filters, ...videoCodecWords(profile.video)];
}

/** Each track is measured once, however many languages it stands in for. */
async function soundWords(encoding: Encoding, { excerpt, sounds }: Material): Promise<string[]> {
  const { files, profile, treatment, signal, isBackground } = encoding;
  const loudness = treatment.loudness === false ? undefined : (treatment.loudness ?? BROADCAST_LOUDNESS);
  const chains = new Map<ProbedSound, string>();
  for (const sound of new Set(sounds)) {
    const filters = [...excerpt.soundFilters, ...soundFilters(profile.audio, sound.channels)];
    const source = { inputWords: excerpt.inputWords(files.audio ?? files.file), index: sound.index, filters };
    const levelling =
      loudness === undefined
        ? []
        : await levellingFilters(source, loudness, profile.audio.sampleRate, { signal, isBackground });
    chains.set(sound, [...filters, ...levelling].join(","));
  }
  const tracks = sounds.flatMap((sound, place) => [
    ...["-map", `${files.audio ? 1 : 0}:${sound.index}`, `-filter:a:${place}`, chains.get(sound) as string],
    ...[`-metadata:s:a:${place}`, `language=${treatment.languages[place]}`, `-disposition:a:${place}`, "0"],
  ]);
  return sounds.length > 0 ? [...tracks, ...audioCodecWords(profile.audio, loudness)] : [];
}

function secondsIn(text: string, label: string): number | undefined {
  const found = [...text.matchAll(new RegExp(`${label}(\\d+):(\\d+):([\\d.]+)`, "g"))].at(-1);
  return found && 3600 * Number(found[1]) + 60 * Number(found[2]) + Number(found[3]);
}

/** Returns false if the result does not fit the service. */
async function tryEncoding(encoding: Encoding, words: string[], seconds: number | undefined): Promise<boolean> {
  const { files, target, fits, signal, isBackground } = encoding;
  const partial = `${target}.${process.pid}.${randomUUID()}.part`;
  const progress = isBackground ? undefined : new Progress(`encoding ${basename(files.file)}`);
  let hasOverrun = false;
  try {
    await runFfmpeg([...words, "-max_muxing_queue_size", "4096", "-f", "mpegts", `file:${partial}`], {
      signal,
      isBackground,
      onLine(line) {
        hasOverrun ||= /(rc buffer|VBV) underflow/.test(line);
        const done = secondsIn(line, "time=");
        if (done && seconds) progress?.update(done / seconds);
      },
    });
    if (hasOverrun && !(await fits(partial))) return false;
    await rename(partial, target);
    return true;
  } finally {
    progress?.finish();
    await rm(partial, { force: true });
  }
}

/** Returns false if even the softest pictures do not fit. */
async function encodeAsSharpAsFits(encoding: Encoding): Promise<boolean> {
  const { files, warn } = encoding;
  const material = await examine(encoding);
  const { excerpt, probe } = material;
  if (probe.tags.title ?? probe.tags.description) await encoding.keepTags(probe.tags);
  const isPictureFile = probe.pictures?.isStill && probe.sounds.length === 0;
  const inputs = [
    ...(isPictureFile ? inputWords(files.file) : excerpt.inputWords(files.file)),
    ...(files.audio ? excerpt.inputWords(files.audio) : []),
  ];
  const sound = await soundWords(encoding, material);
  for (const softening of SOFTENINGS) {
    if (softening === SOFTENINGS[1])
      warn(`${files.file} has too much detail for its service's rate, so it is encoded softer`);
    const words = [...inputs, ...pictureWords(encoding, material, softening), ...sound];
    if (await tryEncoding(encoding, words, probe.seconds && excerpt.lengthUpTo(probe.seconds))) return true;
  }
  return false;
}

/** Writes `target`, whole or not at all. */
export async function encodeClip(encoding: Encoding): Promise<void> {
  const { files, why } = encoding;
  const hasFitted = await encodeAsSharpAsFits(encoding).catch((error) => {
    if (error instanceof MissingFfmpeg)
      throw new MissingFfmpeg(`${files.file} needs encoding, because ${why}, but ${error.message}`);
    throw error instanceof DataError
      ? new DataError(`${files.file}: ffmpeg cannot encode it: ${error.message}`)
      : error;
  });
  if (!hasFitted) throw new DataError(`${files.file} has too much detail for its service; raise the video's rate`);
}
