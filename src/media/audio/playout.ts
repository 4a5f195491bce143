/** The playlist of pesaudio2ts: `.length` files, settings read from the frames, and the sync report. */
import { existsSync } from "node:fs";
import { DataError, once, UserError, type Warn } from "../../core/errors.js";
import { pesHeaderSize } from "../../core/pes.js";
import type { Sink } from "../../core/stage.js";
import type { Input } from "../../io/input.js";
import { report } from "../../io/messages.js";
import { readTextFile } from "../../io/text-file.js";
import { AUDIO_STREAMS } from "../pes-reader.js";
import { formatStamp } from "../pes-report.js";
import { type ClipPlayer, isRereadable, surveyFile } from "../playlist.js";
import { pesPayload } from "../unwrap.js";
import { readAudioHeader } from "./header.js";
import { AudioScheduler } from "./scheduler.js";

/** Whatever is undefined is read from the frames. */
export interface AudioSettings {
  pid: number;
  samplesPerFrame: number | undefined;
  sampleRate: number | undefined;
  frameSize: number | undefined;
  videoStep: number;
}

const MAX_LENGTH_FILE = 1 << 16;
/** A week. Anything longer is a mistake that would bring null packets for ever. */
const MAX_CLIP_TICKS = 7 * 86400 * 90000;

/** The number on the last line: esvideo2pes writes any warnings above it. */
function readLength(path: string, warn: Warn): number | undefined {
  if (!existsSync(path)) return undefined;
  try {
    const line =
      readTextFile(path, MAX_LENGTH_FILE, { warn() {} })
        .trim()
        .split("\n")
        .at(-1) ?? "";
    const ticks = /^\s*\d+$/.test(line) ? Number(line) : 0;
    if (ticks > 0 && ticks <= MAX_CLIP_TICKS) return ticks;
    throw new DataError(`${path} does not hold a duration in 90 kHz ticks`);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(`${error.message}; going on as if it were absent`);
    return undefined;
  }
}

export class AudioPlayout implements ClipPlayer {
  private scheduler: AudioScheduler | undefined;
  private readonly warnings: Map<string, Warn>;

  constructor(
    private readonly settings: AudioSettings,
    private readonly paths: readonly string[],
    private readonly warn: Warn,
  ) {
    this.warnings = new Map(paths.map((path) => [path, once(warn)]));
  }

  startClip(path: string, input: Input, firstPes: Uint8Array): void {
    if (this.scheduler) {
      const { nextStart, lastEnd } = this.scheduler.startClip();
      report(
        `pesaudio2ts sync: ${path} new presented audio frame will be at ${formatStamp(nextStart)}, ` +
          `last presented audio frame was at ${formatStamp(lastEnd)}`,
      );
    }
    this.scheduler ??= this.makeScheduler(path, firstPes);
    // Beside a FIFO, the file still describes the clip before.
    if (input.size !== undefined) this.takeLength(path);
  }

  push(pes: Uint8Array, sink: Sink): void {
    this.scheduler?.push(pes, sink);
  }

  endClip(path: string, input: Input): void {
    // If the name has been repointed meanwhile, the length beside it is that of another clip.
    if (input.size === undefined || input.isFileAt(path)) this.takeLength(path);
  }

  private takeLength(path: string): void {
    this.scheduler?.setClipLength(readLength(`${path}.length`, this.warnings.get(path) ?? this.warn));
  }

  private makeScheduler(path: string, pes: Uint8Array): AudioScheduler {
    const { settings, warn } = this;
    const header = readAudioHeader(pesPayload(pes), 0);
    const samplesPerFrame = settings.samplesPerFrame ?? header?.samples;
    const sampleRate = settings.sampleRate ?? header?.sampleRate;
    if (!samplesPerFrame || !sampleRate) {
      throw new DataError(`${path} does not start with an audio frame that auto can read; give the numbers`);
    }
    let pesSize = pesHeaderSize(pes, 0) + (settings.frameSize ?? 0);
    if (settings.frameSize === undefined) {
      const files = new Set(this.paths.filter(isRereadable));
      if (!files.has(path) && header?.codec.startsWith("AAC")) {
        throw new DataError(`${path}: AAC frames vary in size and a pipe cannot be read ahead; give the largest size`);
      }
      const unpadded = sampleRate % 11025 === 0 && header?.padding === 0;
      pesSize = pes.length + (unpadded ? 4 : 0);
      for (const file of files) {
        surveyFile(file, AUDIO_STREAMS, (packet) => {
          pesSize = Math.max(pesSize, packet.length);
        });
      }
      // One byte less can take one transport packet more.
      if (pesSize % 184 === 0 && unpadded) pesSize++;
    }
    const scheduler = new AudioScheduler({ ...settings, samplesPerFrame, sampleRate, pesSize, warn });
    warn(`mux this stream at ${scheduler.rate} bit/s`);
    return scheduler;
  }
}
