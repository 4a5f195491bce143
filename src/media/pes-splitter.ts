import { ByteQueue } from "../core/bytes.js";
import { DataError } from "../core/errors.js";
import { isPesStart, pesLengthOf } from "../core/pes.js";
import type { Sink, Stage } from "../core/stage.js";
import { findStartCodes } from "./start-code.js";

/** Only a packet of unstated length can be this large. An intra-coded UHD picture takes about 3 MB. */
export const MAX_PES_SIZE = 16 << 20;

/** The first `00 00 01 id` of a PES packet at or after `from`, or -1. */
function findPesStart(bytes: Buffer, from: number): number {
  return isPesStart(bytes, from) ? from : (findStartCodes(bytes, from, 0xbc, 1)[0] ?? -1);
}

/** Cuts a PES file into packets, one to each write. It skips what lies between them; the last may be cut short. */
export class PesSplitter implements Stage {
  private readonly queue = new ByteQueue();
  /** How much of the queued packet is known not to hold the next one's start. */
  private searched = 0;

  push(bytes: Uint8Array, sink: Sink): void {
    this.queue.append(bytes);
    const queued = this.queue.bytes;
    let at = 0;
    for (;;) {
      const start = findPesStart(queued, at);
      at = start < 0 ? Math.max(at, queued.length - 3) : start;
      const end = start < 0 ? -1 : this.findEnd(queued, start);
      if (end < 0) break;
      this.searched = 0;
      sink.write(queued.subarray(start, end));
      at = end;
    }
    this.queue.drop(at);
    if (this.queue.length > MAX_PES_SIZE) throw new DataError(`a PES packet is larger than ${MAX_PES_SIZE} bytes`);
  }

  /** Writes the last packet, and is then ready for another file. */
  end(sink: Sink): void {
    const rest = this.queue.bytes;
    this.queue.drop(rest.length);
    this.searched = 0;
    if (rest.length >= 6) sink.write(rest);
  }

  private findEnd(queued: Buffer, start: number): number {
    const size = queued.length - start;
    if (size < 6) return -1;
    const length = pesLengthOf(queued, start);
    if (length > 0) return size >= 6 + length ? start + 6 + length : -1;
    // The header's own bytes can look like a start code, so the search begins behind it.
    if (size < 9) return -1;
    const next = findPesStart(queued, start + Math.max(9 + queued[start + 8], this.searched));
    this.searched = size - 3;
    return next;
  }
}
