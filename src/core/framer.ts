import { ByteQueue } from "./bytes.js";
import { once, type Warn } from "./errors.js";
import { PACKET_SIZE, SYNC_BYTE } from "./packet.js";
import type { Sink, Stage } from "./stage.js";

/** Sync bytes in a row that end a hunt. Random data shows three about once in 16 MB. */
const SYNC_BYTES_TO_LOCK = 3;

export interface PacketLayout {
  size: number;
  /** Where in those bytes the transport packet starts. */
  syncAt: number;
}

export const PLAIN_LAYOUT: PacketLayout = { size: PACKET_SIZE, syncAt: 0 };
export const M2TS_LAYOUT: PacketLayout = { size: 192, syncAt: 4 };
/** With 16 bytes of Reed-Solomon parity, or room for them. */
export const PROTECTED_LAYOUT: PacketLayout = { size: 204, syncAt: 0 };
export const LAYOUTS: readonly PacketLayout[] = [PLAIN_LAYOUT, M2TS_LAYOUT, PROTECTED_LAYOUT];
/** Enough to tell them apart, wherever in a packet a stream starts. */
export const BYTES_TO_TELL_LAYOUT = 6 * PROTECTED_LAYOUT.size;
const SYNC_BYTES_TO_TELL = 8;

/** How packets lie in bytes that start with one, or within one; undefined if they do not. */
export function findLayout(bytes: Uint8Array): PacketLayout | undefined {
  for (let start = 0; start < PROTECTED_LAYOUT.size; start++) {
    for (const layout of LAYOUTS) {
      const { size, syncAt } = layout;
      const present = Math.ceil((bytes.length - start - syncAt) / size);
      const isWhole = start === 0 && present > 0 && bytes.length % size === 0;
      // A short first piece of a plain stream may happen to be as long as a record.
      const isPlainStart = start === 0 && layout === PLAIN_LAYOUT && present > 1;
      if (present <= SYNC_BYTES_TO_LOCK && !isWhole && !isPlainStart) continue;
      let count = 0;
      while (count < SYNC_BYTES_TO_TELL && bytes[start + syncAt + count * size] === SYNC_BYTE) count++;
      if (count >= Math.min(present, SYNC_BYTES_TO_TELL)) return layout;
    }
  }
  return undefined;
}

/** Moves the transport packets of these records together, in place. */
export function stripRecords(records: Uint8Array, { size, syncAt }: PacketLayout): Uint8Array {
  if (size === PACKET_SIZE) return records;
  let filled = 0;
  for (let at = syncAt; at < records.length; at += size, filled += PACKET_SIZE)
    records.copyWithin(filled, at, at + PACKET_SIZE);
  return records.subarray(0, filled);
}

/** Cuts bytes, in pieces of any size, into batches of whole packets, and finds sync again when it is lost. */
export class PacketFramer implements Stage {
  /** Bytes dropped while out of sync. */
  skippedBytes = 0;
  /** If set, a packet with a bad sync byte is kept if the next has a good one; this is told which it was. @internal */
  onBadSyncByte: ((syncIsLost: boolean) => void) | undefined;
  private layout: PacketLayout;
  private position = 0;
  private locked = true;
  private readonly held = new ByteQueue();
  private readonly warn: Warn;

  /**
   * @param given for records that put bytes before (M2TS) or after (Reed-Solomon) each packet, and are wanted whole.
   * Without it, such records are recognised at the start of a stream, and written as 188-byte packets.
   */
  constructor(
    warn: Warn,
    private readonly given?: PacketLayout,
  ) {
    this.layout = given ?? PLAIN_LAYOUT;
    this.warn = once(warn);
  }

  /** @internal */
  get isBetweenPackets(): boolean {
    return this.locked && this.held.length === 0;
  }

  /** The batches that it writes stay valid until the next push. */
  push(bytes: Uint8Array, sink: Sink): void {
    const { held } = this;
    if (held.length > 0) held.append(bytes);
    const joined = held.length > 0 ? held.bytes : bytes;
    const used = this.frame(joined, sink, false);
    if (joined !== bytes) held.drop(used);
    else if (used < bytes.length) held.append(bytes.subarray(used));
  }

  /** Drops a trailing partial packet, and is then ready for another stream. */
  end(sink: Sink): void {
    this.frame(this.held.bytes, sink, true);
    this.held.drop(this.held.length);
    this.position = 0;
    this.locked = true;
  }

  /** Returns how many bytes it is done with. */
  private frame(bytes: Uint8Array, sink: Sink, atEnd: boolean): number {
    if (!this.given && this.position === 0) {
      const found = findLayout(bytes);
      if (!found && !atEnd && bytes.length < BYTES_TO_TELL_LAYOUT) return 0;
      this.layout = found ?? PLAIN_LAYOUT;
    }
    const { size, syncAt } = this.layout;
    const lastStart = bytes.length - size;
    let at = 0;
    while (at <= lastStart) {
      const start = at;
      if (this.locked) {
        while (at <= lastStart && bytes[at + syncAt] === SYNC_BYTE) at += size;
        if (at > start) sink.write(stripRecords(bytes.subarray(start, at), this.given ? PLAIN_LAYOUT : this.layout));
        if (at > lastStart) break;
        if (this.onBadSyncByte) {
          const nextByte = bytes.at(at + size + syncAt);
          if (nextByte === undefined && !atEnd) break;
          const syncIsLost = (nextByte ?? SYNC_BYTE) !== SYNC_BYTE;
          this.onBadSyncByte(syncIsLost);
          if (!syncIsLost) {
            bytes[at + syncAt] = SYNC_BYTE;
            continue;
          }
        }
        this.locked = false;
        this.warn(`no sync byte at offset ${this.position + at}; skipping to the next packet, now and from here on`);
      } else {
        // Near the end of input, fewer packets have to do as evidence, but they must end exactly with it.
        const limit = atEnd ? lastStart : bytes.length - 1 - syncAt - (SYNC_BYTES_TO_LOCK - 1) * size;
        while (at <= limit && !startsPackets(bytes, at, this.layout)) at++;
        this.skippedBytes += at - start;
        if (at > limit) break;
        this.locked = true;
      }
    }
    this.position += at;
    return at;
  }
}

/** Whether so many packets start there, or fewer that end exactly with the bytes. */
export function startsPackets(
  bytes: Uint8Array,
  at: number,
  { size, syncAt }: PacketLayout,
  count: number = SYNC_BYTES_TO_LOCK,
): boolean {
  for (let i = 0, next = at; i < count && next !== bytes.length; i++, next += size) {
    if (bytes[next + syncAt] !== SYNC_BYTE) return false;
  }
  return true;
}
