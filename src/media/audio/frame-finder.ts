import { ByteQueue } from "../../core/bytes.js";
import { AUDIO_HEADER_SIZE, type AudioHeader, readAudioHeader } from "./header.js";

/** Steps from one audio frame's header to the next as packets pass, without keeping the frames. */
export class AudioFrameFinder {
  header: AudioHeader | undefined;
  isMultichannelAac = false;
  private readonly undecided = new ByteQueue();
  private skip = 0;
  private due = Number.NaN;
  /** A PES packet's time, which belongs to the first frame that starts in it, and how many older bytes precede it. */
  private stamp: { due: number; olderBytes: number } | undefined;

  /** @param onFrame is told where a frame starts, from the start of the bytes just pushed, and when it is due */
  constructor(private readonly onFrame: (offset: number, due: number) => void) {}

  startPes(due: number): void {
    // A frame of silence can be too short to tell by itself, so its stamp waits with it for the next packet.
    const isAwaited = this.stamp !== undefined && this.stamp.olderBytes >= 0;
    if (!Number.isNaN(due) && !isAwaited) this.stamp = { due, olderBytes: this.undecided.length };
  }

  /** After lost packets or a broken clock. */
  reset(): void {
    this.undecided.drop(this.undecided.length);
    this.skip = 0;
    this.due = Number.NaN;
    this.stamp = undefined;
  }

  push(batch: Uint8Array, start: number, end: number): void {
    if (this.skip >= end - start) {
      this.skip -= end - start;
      return;
    }
    const base = this.skip - this.undecided.length;
    this.undecided.append(batch.subarray(start + this.skip, end));
    const { bytes } = this.undecided;
    let at = 0;
    while (at + AUDIO_HEADER_SIZE <= bytes.length) {
      const header = readAudioHeader(bytes, at, this.header);
      // A hunt for sync settles only on the codec already known, or at the start of a PES packet.
      const trusted =
        header && header.size > 0 && (header.codec === this.header?.codec || at === this.stamp?.olderBytes);
      if (trusted) this.takeFrame(header, bytes, at, base + at);
      at += trusted ? header.size : 1;
    }
    if (this.stamp) this.stamp.olderBytes -= at;
    this.skip = Math.max(0, at - bytes.length);
    this.undecided.drop(at);
  }

  private takeFrame(header: AudioHeader, bytes: Uint8Array, at: number, offset: number): void {
    this.header = header;
    // The channel configuration of LATM is not read, so it gets the larger buffer.
    const channels = ((bytes[at + 2] & 1) << 2) | (bytes[at + 3] >> 6);
    this.isMultichannelAac =
      header.codec === "AAC LATM" || (header.codec === "AAC ADTS" && channels !== 1 && channels !== 2);
    if (header.continues) return;
    if (this.stamp && at >= this.stamp.olderBytes) {
      this.due = this.stamp.due;
      this.stamp = undefined;
    }
    this.onFrame(offset, this.due);
    this.due += header.samples / header.sampleRate;
  }
}
