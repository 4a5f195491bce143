import { ByteQueue } from "../../core/bytes.js";
import { STAMP_HZ, stampDifference } from "../../core/clock.js";
import { PacketFramer } from "../../core/framer.js";
import { PACKET_SIZE } from "../../core/packet.js";
import { hasPts, PRIVATE_STREAM_1, PTS_OFFSET, readStamp, shiftStamps } from "../../core/pes.js";
import { chain, type Sink, type Stage } from "../../core/stage.js";
import { AudioPesWriter } from "../../media/audio/to-pes.js";
import { PesSplitter } from "../../media/pes-splitter.js";
import { PidPayloads, pesPayload } from "../../media/unwrap.js";
import { VideoPesWriter } from "../../media/video/to-pes.js";
import { DirectReader, type FileReader, WAITING, type Waiting } from "./file-reader.js";
import type { TrackAddress } from "./media.js";

const NOTHING = new Uint8Array(0);
/** Every stage's buffer grows to hold what it is given at a time, and each track of each service has its own stages. */
const SLICE_SIZE = 87 * PACKET_SIZE;
/** Less than this is jitter in the stamps, and no gap in the sound. */
const MAX_AUDIO_SLIP = 0.012 * STAMP_HZ;

/** The stream id is set on air, and a frame cut off at the end is no news. */
function audioWriter(name: string, firstPts: number, onFrame?: (position: number) => void): AudioPesWriter {
  return new AudioPesWriter({ name, firstPts, streamId: PRIVATE_STREAM_1, onFrame, warn: () => {} });
}

/**
 * Gives each frame of a transport stream's audio a PES packet of its own. Its stamps are counted, and are set again
 * from the input's after a gap.
 */
class AudioReframer implements Stage {
  private writer: AudioPesWriter | undefined;
  private position = 0;
  /** The input's stamps, each for the first frame that starts at or after its position. */
  private readonly stamps: { position: number; stamp: number }[] = [];
  /** For each frame that the writer holds, its stamp in the input if it had one. */
  private readonly stated: (number | undefined)[] = [];
  private correction = 0;

  constructor(private readonly name: string) {}

  push(pes: Uint8Array, sink: Sink): void {
    if (hasPts(pes, 0)) {
      const stamp = readStamp(pes, PTS_OFFSET);
      this.writer ??= audioWriter(this.name, stamp, (position) => this.noteFrame(position));
      this.stamps.push({ position: this.position, stamp });
    }
    if (!this.writer) return;
    const payload = pesPayload(pes);
    this.position += payload.length;
    this.writer.push(payload, this.correcting(sink));
  }

  end(sink: Sink): void {
    this.writer?.end(this.correcting(sink));
  }

  private noteFrame(position: number): void {
    let stamp: number | undefined;
    while (this.stamps.length > 0 && this.stamps[0].position <= position) stamp = this.stamps.shift()?.stamp;
    this.stated.push(stamp);
  }

  private correcting(sink: Sink): Sink {
    return {
      write: (pes) => {
        const counted = readStamp(pes, PTS_OFFSET) + this.correction;
        const slip = stampDifference(this.stated.shift() ?? counted, counted);
        if (Math.abs(slip) > MAX_AUDIO_SLIP) this.correction += slip;
        shiftStamps(pes, 0, this.correction);
        sink.write(pes);
      },
    };
  }
}

/** What grows to hold a track's largest frames. */
interface Buffers {
  splitter: PesSplitter;
  frames: ByteQueue;
}

/** Those of pictures are handed on from clip to clip, since growing them afresh makes much garbage. */
const sparePictureBuffers: Buffers[] = [];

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
  private isReadThrough = false;
  private readonly stage: Stage;
  private readonly frames: ByteQueue;
  /** Until they are handed on. */
  private pictureBuffers: Buffers | undefined;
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
    const spare = kind === "video" ? sparePictureBuffers.pop() : undefined;
    const buffers = spare ?? { splitter: new PesSplitter(), frames: new ByteQueue() };
    this.frames = buffers.frames;
    if (kind === "video") this.pictureBuffers = buffers;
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
      const unwrapping = chain(new PacketFramer(() => {}), new PidPayloads(pid), measure, buffers.splitter);
      this.stage = kind === "audio" ? chain(unwrapping, new AudioReframer(path)) : unwrapping;
    }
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
        this.isReadThrough = true;
      }
    }
    const size = this.sizes.shift();
    this.frameStart = this.starts.shift();
    if (size !== undefined) return this.frames.take(size);
    if (this.isReadThrough && this.pictureBuffers) sparePictureBuffers.push(this.pictureBuffers);
    this.pictureBuffers = undefined;
    return undefined;
  }

  close(): void {
    this.file.close();
    this.unread = NOTHING;
    this.hasEnded = true;
  }

  /** A little at a time, so that few frames wait. */
  private takeSlice(): void {
    const slice = this.unread.subarray(0, SLICE_SIZE);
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
