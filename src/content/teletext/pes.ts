/** Data units in PES packets. EN 300 472, 4.2 and 4.3. */
import { STAMP_HZ, wrapStamp } from "../../core/clock.js";
import { PACKET_BITS, PAYLOAD_SIZE } from "../../core/packet.js";
import { PRIVATE_STREAM_1, pesHeaderSize, streamIdOf, writeStamps } from "../../core/pes.js";
import type { Sink, Stage } from "../../core/stage.js";
import { stuffingUnits, UNIT_SIZE } from "./packets.js";

const EBU_DATA = 0x10;

/** The data units of a PES packet, if it is teletext. */
export function unitsOf(pes: Uint8Array): Uint8Array | undefined {
  const at = pesHeaderSize(pes, 0);
  const isTeletext =
    streamIdOf(pes, 0) === PRIVATE_STREAM_1 && (pes[at] >> 4 === 1 || (pes[at] >= 0x99 && pes[at] <= 0x9b));
  return isTeletext ? pes.subarray(at + 1) : undefined;
}

/** Takes data units, in pieces of any size, and writes PES packets that fill whole transport packets, one to each write. */
export class TeletextPesWriter implements Stage {
  /** The size of each packet. */
  readonly size: number;
  /** The bit/s to mux the packets at. */
  readonly rate: number;
  private readonly packet: Uint8Array;
  private readonly full: number;
  private filled = UNIT_SIZE;

  /** @param pts the first packet's time stamp @param step the 90 kHz ticks from each packet to the next */
  constructor(
    unitsPerPacket: number,
    private pts: number,
    private readonly step: number,
  ) {
    // The header takes as much room as a unit.
    this.packet = stuffingUnits(4 * Math.ceil((unitsPerPacket + 1) / 4));
    this.size = this.packet.length;
    this.rate = ((this.size / PAYLOAD_SIZE) * PACKET_BITS * STAMP_HZ) / step;
    this.full = (unitsPerPacket + 1) * UNIT_SIZE;
    this.packet.set([0, 0, 1, PRIVATE_STREAM_1, (this.size - 6) >> 8, this.size - 6, 0x8f, 0x80, UNIT_SIZE - 10]);
    this.packet[UNIT_SIZE - 1] = EBU_DATA;
  }

  push(units: Uint8Array, sink: Sink): void {
    for (let done = 0; done < units.length; ) {
      const count = Math.min(units.length - done, this.full - this.filled);
      this.packet.set(units.subarray(done, done + count), this.filled);
      this.filled += count;
      done += count;
      if (this.filled < this.full) return;
      writeStamps(this.packet, 0, this.pts);
      this.pts = wrapStamp(this.pts + this.step);
      this.filled = UNIT_SIZE;
      sink.write(this.packet.slice());
    }
  }

  /** Forgets a unit that has been only partly given, and returns how many bytes of it there were. */
  dropPartialUnit(): number {
    const partial = this.filled % UNIT_SIZE;
    this.filled -= partial;
    return partial;
  }
}
