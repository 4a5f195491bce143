import { ByteQueue } from "../../core/bytes.js";
import type { Warn } from "../../core/errors.js";
import { PacketFramer } from "../../core/framer.js";
import { hasPts, PRIVATE_STREAM_1, PTS_OFFSET, readStamp } from "../../core/pes.js";
import { chain, type Sink, type Stage } from "../../core/stage.js";
import { BATCH_SIZE, Input } from "../../io/input.js";
import { AudioPesWriter } from "../../media/audio/to-pes.js";
import { PesSplitter } from "../../media/pes-splitter.js";
import { PidPayloads, pesPayload } from "../../media/unwrap.js";
import { VideoPesWriter } from "../../media/video/to-pes.js";

/** The video or the audio of a clip. */
export interface Track {
  path: string;
  kind: "video" | "audio";
  /** Absent for an elementary stream. */
  pid?: number;
}

/** Gives each frame of a transport stream's audio a PES packet of its own, counting on from the first stamp. */
class AudioReframer implements Stage {
  private writer: AudioPesWriter | undefined;
  /** The latest time stamp of the input, to compare with the count. */
  latestStamp: number | undefined;

  constructor(private readonly name: string) {}

  push(pes: Uint8Array, sink: Sink): void {
    if (hasPts(pes, 0)) {
      this.latestStamp = readStamp(pes, PTS_OFFSET);
      this.writer ??= audioWriter(this.name, this.latestStamp);
    }
    this.writer?.push(pesPayload(pes), sink);
  }

  end(sink: Sink): void {
    this.writer?.end(sink);
  }
}

/** The stream id is set on air, and a frame cut off at the end is no news. */
function audioWriter(name: string, firstPts: number): AudioPesWriter {
  return new AudioPesWriter({ name, firstPts, streamId: PRIVATE_STREAM_1, warn: () => {} });
}

/** Read buffers are handed on from clip to clip, so that short clips make no garbage. */
const spareBuffers: Uint8Array[] = [];

/** Reads a track as PES packets of one frame each, each lent until the next is asked for. */
export class TrackReader {
  /** The bytes of the file read so far. */
  position: number;
  private buffer: Uint8Array | undefined = spareBuffers.pop() ?? new Uint8Array(BATCH_SIZE);
  private readonly input: Input;
  private readonly stage: Stage;
  private readonly reframer: AudioReframer;
  private readonly frames = new ByteQueue();
  private readonly sizes: number[] = [];
  private readonly collector: Sink = {
    write: (pes) => {
      this.frames.append(pes);
      this.sizes.push(pes.length);
    },
  };

  /** @param from where in a transport stream to start */
  constructor({ path, kind, pid }: Track, warn: Warn, from = 0) {
    this.input = new Input(path, this.buffer);
    this.input.seek(from);
    this.position = from;
    this.reframer = new AudioReframer(path);
    if (pid === undefined) {
      this.stage = kind === "video" ? new VideoPesWriter({ name: path, warn }) : audioWriter(path, 0);
    } else {
      const unwrapping = chain(
        new PacketFramer((message) => warn(`${path}: ${message}`)),
        new PidPayloads(pid),
        new PesSplitter(),
      );
      this.stage = kind === "video" ? unwrapping : chain(unwrapping, this.reframer);
    }
  }

  get latestAudioStamp(): number | undefined {
    return this.reframer.latestStamp;
  }

  next(): Uint8Array | undefined {
    while (this.sizes.length === 0 && this.buffer) {
      const bytes = this.input.read();
      this.position += bytes?.length ?? 0;
      if (bytes) {
        this.stage.push(bytes, this.collector);
      } else {
        this.close();
        this.stage.end?.(this.collector);
      }
    }
    const size = this.sizes.shift();
    return size === undefined ? undefined : this.frames.take(size);
  }

  close(): void {
    this.input.close();
    if (this.buffer) spareBuffers.push(this.buffer);
    this.buffer = undefined;
  }
}
