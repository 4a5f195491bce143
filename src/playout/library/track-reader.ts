import { ByteQueue } from "../../core/bytes.js";
import { PacketFramer } from "../../core/framer.js";
import { hasPts, PRIVATE_STREAM_1, PTS_OFFSET, readStamp } from "../../core/pes.js";
import { chain, type Sink, type Stage } from "../../core/stage.js";
import { BATCH_SIZE } from "../../io/input.js";
import { AudioPesWriter } from "../../media/audio/to-pes.js";
import { PesSplitter } from "../../media/pes-splitter.js";
import { PidPayloads, pesPayload } from "../../media/unwrap.js";
import { VideoPesWriter } from "../../media/video/to-pes.js";
import { DirectReader, type FileReader, WAITING, type Waiting } from "./file-reader.js";
import type { TrackAddress } from "./media.js";

const NOTHING = new Uint8Array(0);

/** The stream id is set on air, and a frame cut off at the end is no news. */
function audioWriter(name: string, firstPts: number, onFrame?: (position: number) => void): AudioPesWriter {
  return new AudioPesWriter({ name, firstPts, streamId: PRIVATE_STREAM_1, onFrame, warn: () => {} });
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

/** Reads a track as PES packets of one frame each, each lent until the next is asked for. */
export class TrackReader {
  /** How many bytes have been read. */
  position = 0;
  /** Counted as `position` is: from where to where the track's data has been found so far. */
  readonly extent = { start: Number.POSITIVE_INFINITY, end: 0 };
  /** In an elementary stream, where the latest frame began. */
  frameStart: number | undefined;
  private unread: Uint8Array = NOTHING;
  private sliceStart = 0;
  private hasEnded = false;
  private readonly stage: Stage;
  private readonly reframer: AudioReframer;
  private readonly frames = new ByteQueue();
  private readonly sizes: number[] = [];
  private readonly starts: number[] = [];
  private readonly collector: Sink = {
    write: (pes) => {
      this.frames.append(pes);
      this.sizes.push(pes.length);
    },
  };

  constructor(
    { path, kind, pid }: TrackAddress,
    private readonly file: FileReader,
  ) {
    this.reframer = new AudioReframer(path);
    const measure: Stage = {
      push: (bytes, sink) => {
        this.extent.start = Math.min(this.extent.start, this.sliceStart);
        this.extent.end = this.position;
        sink.write(bytes);
      },
    };
    if (pid === undefined) {
      const onFrame = (position: number): number => this.starts.push(position);
      const writer =
        kind === "video" ? new VideoPesWriter({ name: path, onFrame, warn: () => {} }) : audioWriter(path, 0, onFrame);
      this.stage = chain(measure, writer);
    } else {
      const unwrapping = chain(new PacketFramer(() => {}), new PidPayloads(pid), measure, new PesSplitter());
      this.stage = kind === "video" ? unwrapping : chain(unwrapping, this.reframer);
    }
  }

  get latestAudioStamp(): number | undefined {
    return this.reframer.latestStamp;
  }

  get isBusy(): boolean {
    return this.file.isBusy;
  }

  next(): Uint8Array | Waiting | undefined {
    while (this.sizes.length === 0 && !this.hasEnded) {
      if (this.unread.length > 0) {
        this.takeSlice();
        continue;
      }
      const bytes = this.file.read();
      if (bytes === WAITING) return WAITING;
      if (bytes) {
        this.unread = bytes;
      } else {
        this.close();
        this.stage.end?.(this.collector);
      }
    }
    const size = this.sizes.shift();
    this.frameStart = this.starts.shift();
    return size === undefined ? undefined : this.frames.take(size);
  }

  close(): void {
    this.file.close();
    this.unread = NOTHING;
    this.hasEnded = true;
  }

  /** A little at a time, so that few frames wait. */
  private takeSlice(): void {
    const slice = this.unread.subarray(0, BATCH_SIZE);
    this.unread = this.unread.subarray(slice.length);
    this.sliceStart = this.position;
    this.position += slice.length;
    this.stage.push(slice, this.collector);
  }
}

/** For a thread that may wait: passes each frame of a track's first `limit` bytes to `take`. */
export function readFrames(
  track: TrackAddress,
  limit: number,
  take: (pes: Uint8Array, reader: TrackReader) => void,
): TrackReader {
  const reader = new TrackReader(track, new DirectReader({ path: track.path, from: 0, to: limit }));
  try {
    for (let pes = reader.next(); pes instanceof Uint8Array; pes = reader.next()) take(pes, reader);
  } finally {
    reader.close();
  }
  return reader;
}
