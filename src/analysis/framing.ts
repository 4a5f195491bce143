import { ByteQueue } from "../core/bytes.js";
import { DataError, type Warn } from "../core/errors.js";
import {
  LAYOUTS,
  PacketFramer,
  type PacketLayout,
  PLAIN_LAYOUT,
  PROTECTED_LAYOUT,
  startsPackets,
  stripRecords,
} from "../core/framer.js";
import type { Sink, Stage } from "../core/stage.js";

/** TR 101 290, 5.2.1 suggests five. */
const SYNC_BYTES_TO_START = 5;
const MAX_SEARCH_BYTES = 1 << 20;

/** Finds whether packets take 188, 192 or 204 bytes, and writes them as 188. */
export class AnyFraming implements Stage {
  layout: PacketLayout | undefined;
  private framer: PacketFramer | undefined;
  private readonly opening = new ByteQueue();
  private searched = 0;

  constructor(
    private readonly name: string,
    private readonly onBadSyncByte: (syncIsLost: boolean) => void,
    private readonly warn: Warn,
  ) {}

  push(bytes: Uint8Array, sink: Sink): void {
    if (this.framer) {
      this.framer.push(bytes, this.stripping(sink));
    } else {
      this.opening.append(bytes);
      this.search(false, sink);
    }
  }

  end(sink: Sink): void {
    if (!this.framer) this.search(true, sink);
    this.framer?.end(this.stripping(sink));
  }

  private search(atEnd: boolean, sink: Sink): void {
    const { bytes } = this.opening;
    const limit = atEnd ? bytes.length : bytes.length - SYNC_BYTES_TO_START * PROTECTED_LAYOUT.size;
    for (; this.searched < Math.min(limit, MAX_SEARCH_BYTES); this.searched++) {
      this.layout = LAYOUTS.find((layout) => startsStream(bytes, this.searched, layout));
      if (!this.layout) continue;
      if (this.searched > 0) this.warn(`${this.name}: skipped ${this.searched} bytes before the first packet`);
      this.framer = new PacketFramer(() => {}, this.layout);
      this.framer.onBadSyncByte = this.onBadSyncByte;
      this.push(bytes.subarray(this.searched), sink);
      return;
    }
    if (bytes.length === 0 && atEnd) throw new DataError(`${this.name} is empty`);
    if (atEnd || this.searched === MAX_SEARCH_BYTES) {
      throw new DataError(
        `${this.name} is not a transport stream: no run of 188, 192 or 204-byte packets in its first ${this.searched} bytes`,
      );
    }
  }

  private stripping(sink: Sink): Sink {
    return { write: (records) => sink.write(stripRecords(records, this.layout ?? PLAIN_LAYOUT)) };
  }
}

/** A file of fewer packets counts only if they make up all of it. */
function startsStream(bytes: Uint8Array, at: number, layout: PacketLayout): boolean {
  const hasEnough = at === 0 || at + (SYNC_BYTES_TO_START - 1) * layout.size < bytes.length;
  return hasEnough && startsPackets(bytes, at, layout, SYNC_BYTES_TO_START);
}
