/** Brings sound to a loudness (EBU R 128) by one gain for the whole clip, so that its dynamics stay as they were mixed. */
import { type RunControl, runFfmpeg } from "../../io/ffmpeg.js";
import type { AudioProfile } from "../settings/profile.js";

/** The meter's absolute gate, in LUFS. What is no louder is silence, or too short to measure. */
const SILENCE = -70;
/** In dBFS. It is below R 128's -1 dBTP, since coding raises peaks. */
const CEILING = -3;
/** A true peak is seldom more than so many dB above the highest sample. */
const INTERSAMPLE_MARGIN = 3;
const OVERSAMPLING = 4;
const LIMITER = `alimiter=limit=${(10 ** (CEILING / 20)).toFixed(3)}:attack=2:release=60:level=0`;
/** Limiting takes some loudness away, which is measured and made up so many times, by so many dB in all. */
const MAKE_UP = { rounds: 3, most: 18, tolerance: 0.4, leastShare: 0.5 };

/** One track of a file, with the filters that it goes through first. */
export interface SoundSource {
  inputWords: string[];
  /** Among the file's streams. */
  index: number;
  filters: string[];
}

/**
 * Filters that give any sound a profile's rate and layout, and fill its gaps. They may be made again in mid-stream,
 * when a recording changes its layout, so they must not count from the clip's start.
 * @param channels the source's
 */
export function soundFilters({ sampleRate, channels: most = 2 }: AudioProfile, channels: number): string[] {
  const layout = most > 2 && channels > 2 ? "5.1(side)" : "stereo";
  return [`aresample=${sampleRate}:async=1:rematrix_maxval=1`, `aformat=sample_fmts=fltp:channel_layouts=${layout}`];
}

interface Level {
  /** Integrated, in LUFS. */
  loudness: number;
  /** Of the samples, in dBFS. */
  peak: number;
}

async function measure(source: SoundSource, more: string[], control: RunControl): Promise<Level> {
  const filters = [...source.filters, ...more, "ebur128=peak=sample:framelog=verbose"].join(",");
  // The meter is made again, and reports, at each change of layout. Each part counts by how long it lasted.
  const parts: { loudness: number; end: number }[] = [];
  let time = 0;
  let peak = Number.NEGATIVE_INFINITY;
  const marks = "asetnsamples=n=48000:p=0,ashowinfo";
  await runFfmpeg(
    [...source.inputWords, "-map", `0:${source.index}`, "-af", `${filters},${marks}`, "-f", "null", "-"],
    {
      ...control,
      onLine(line) {
        time += Number(/ rate:(\d+) nb_samples:(\d+)/.exec(line)?.[2] ?? 0);
        const loudness = /^(?:\[info\])?\s+I:\s+(\S+) LUFS/.exec(line)?.[1];
        if (loudness) parts.push({ loudness: Number(loudness), end: time });
        peak = Math.max(peak, Number(/^(?:\[info\])?\s+Peak:\s+(-?[\d.]+) dBFS/.exec(line)?.[1] ?? peak));
      },
    },
  );
  const audible = parts
    .map(({ loudness, end }, index) => ({ loudness, length: Math.max(1, end - (parts[index - 1]?.end ?? 0)) }))
    .filter(({ loudness }) => loudness > SILENCE);
  const length = audible.reduce((sum, part) => sum + part.length, 0);
  const energy = audible.reduce((sum, part) => sum + part.length * 10 ** (part.loudness / 10), 0);
  return { loudness: length > 0 ? 10 * Math.log10(energy / length) : SILENCE, peak };
}

function gainFilters(gain: number, peak: number, sampleRate: number): string[] {
  const volume = `volume=${gain.toFixed(2)}dB`;
  if (peak + gain + INTERSAMPLE_MARGIN <= CEILING) return [volume];
  return [volume, `aresample=${OVERSAMPLING * sampleRate}`, LIMITER, `aresample=${sampleRate}`];
}

/** Measures the sound, and returns the filters that bring it to `target` LUFS. */
export async function levellingFilters(
  source: SoundSource,
  target: number,
  sampleRate: number,
  control: RunControl,
): Promise<string[]> {
  const { loudness, peak } = await measure(source, [], control);
  if (loudness <= SILENCE) return gainFilters(0, peak, sampleRate);
  const plainGain = target - loudness;
  let gain = plainGain;
  // The latest gain whose result is known. Up to this one, nothing is limited.
  let known = { gain: CEILING - peak, loudness: loudness + CEILING - peak };
  for (let round = 0; round < MAKE_UP.rounds && gain > known.gain + MAKE_UP.tolerance; round++) {
    // Oversampling hardly changes the loudness, and would take most of the time.
    const limited = await measure(source, [`volume=${gain.toFixed(2)}dB`, LIMITER], control);
    const shortfall = target - limited.loudness;
    if (shortfall < -MAKE_UP.tolerance) return gainFilters(gain + shortfall, peak, sampleRate);
    // No more than all of a further gain gets through the limiter, and seldom less than half.
    const share = Math.max(MAKE_UP.leastShare, (limited.loudness - known.loudness) / (gain - known.gain));
    known = { gain, loudness: limited.loudness };
    gain = Math.min(plainGain + MAKE_UP.most, gain + shortfall / share);
  }
  return gainFilters(gain, peak, sampleRate);
}
