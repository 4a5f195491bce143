import { copyBytes, viewOf } from "./bytes.js";
import { PACKET_SIZE, PAYLOAD_SIZE, writeHeader } from "./packet.js";
import { PacketBatch, type Sink, type Stage } from "./stage.js";

/**
 * Packs PES packets, one to each push, onto a PID. A remainder of 183 bytes takes two transport packets, as in
 * OpenCaster, whose users have worked their mux rates out with that extra packet.
 */
export class PesPacketizer implements Stage {
  /** Made when first needed: those who schedule packets themselves need none. */
  private output: PacketBatch | undefined;
  /** The continuity counter of the latest packet. */
  counter = 15;

  constructor(readonly pid: number) {}

  /** How many transport packets a PES packet of that size takes. */
  static packetsFor(size: number): number {
    return Math.ceil(size / PAYLOAD_SIZE) + (size % PAYLOAD_SIZE === PAYLOAD_SIZE - 1 ? 1 : 0);
  }

  push(pes: Uint8Array, sink: Sink): void {
    const view = viewOf(pes);
    this.output ??= new PacketBatch();
    for (let done = 0; done < pes.length; ) {
      done = this.writePacket(view, done, this.output.bytes, this.output.view, this.output.add(sink));
    }
    this.output.flush(sink);
  }

  /** `writePacket` for a run of packets. Moving bytes inside one array is twice as fast as copying between two. @internal */
  writeRun(pes: DataView, done: number, count: number, batch: Uint8Array, batchView: DataView, at: number): number {
    const full = Math.min(count, Math.floor((pes.byteLength - done) / PAYLOAD_SIZE));
    const staged = at + full * (PACKET_SIZE - PAYLOAD_SIZE);
    batch.set(new Uint8Array(pes.buffer, pes.byteOffset + done, full * PAYLOAD_SIZE), staged);
    for (let i = 0; i < full; i++) {
      const packet = at + i * PACKET_SIZE;
      batch.copyWithin(packet + 4, staged + i * PAYLOAD_SIZE, staged + (i + 1) * PAYLOAD_SIZE);
      this.counter = (this.counter + 1) & 15;
      writeHeader(batch, packet, this.pid, this.counter, done + i === 0);
    }
    let written = done + full * PAYLOAD_SIZE;
    for (let i = full; i < count; i++) written = this.writePacket(pes, written, batch, batchView, at + i * PACKET_SIZE);
    return written;
  }

  /** For stages that schedule packets themselves: writes the one that follows `done` bytes, and returns the new count. @internal */
  writePacket(pes: DataView, done: number, batch: Uint8Array, batchView: DataView, at: number): number {
    const left = pes.byteLength - done;
    const size = left >= PAYLOAD_SIZE ? PAYLOAD_SIZE : Math.min(left, PAYLOAD_SIZE - 2);
    const payload = at + PACKET_SIZE - size;
    this.counter = (this.counter + 1) & 15;
    writeHeader(batch, at, this.pid, this.counter, done === 0);
    if (size < PAYLOAD_SIZE) {
      batch[at + 3] |= 0x20;
      batch[at + 4] = PAYLOAD_SIZE - 1 - size;
      batch[at + 5] = 0;
      batch.fill(0xff, at + 6, payload);
    }
    copyBytes(pes, done, batchView, payload, size);
    return done + size;
  }
}
