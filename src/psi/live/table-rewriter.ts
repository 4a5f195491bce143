import { ByteQueue } from "../../core/bytes.js";
import {
  counterOf,
  hasDiscontinuity,
  hasPcr,
  NULL_PID,
  PACKET_SIZE,
  pcrOf,
  pidOf,
  writeDiscontinuity,
  writeNullPacket,
  writePcrPacket,
} from "../../core/packet.js";
import { SectionAssembler } from "../../core/section-assembler.js";
import { SectionPacketizer } from "../../core/section-packetizer.js";
import type { Sink, Stage } from "../../core/stage.js";

/** A table that has found no null packet for this many packets is put in between the others. */
const MAX_WAIT_PACKETS = 500;

/** Gives the sections to send in place of one, which is lent and whose CRC is unchecked. */
export type Rewrite = (section: Uint8Array) => readonly Uint8Array[];

/**
 * Edits and adds tables in a passing stream. They take the slots of the tables that they replace, and of null
 * packets, so that nothing else moves. Only in a stream with no room are packets added.
 */
export class TableRewriter implements Stage {
  /** How many packets the stream has grown by. */
  addedPackets = 0;
  private readonly rewritten = new Map<number, { assembler: SectionAssembler; sink: Sink }>();
  private readonly packetizers = new Map<number, SectionPacketizer>();
  private readonly waiting = new ByteQueue();
  private readonly queue: Sink = { write: (packets) => this.waiting.append(packets) };
  private waited = 0;
  /** The counter of the latest packet sent on each PID. */
  private readonly counters = new Map<number, number>();

  /** From the next packet on, passes every section of the PID through `rewrite`. */
  rewrite(pid: number, rewrite: Rewrite): void {
    const assembler = this.rewritten.get(pid)?.assembler ?? new SectionAssembler(pid);
    this.rewritten.set(pid, { assembler, sink: { write: (section) => this.send(pid, rewrite(section)) } });
  }

  /** Leaves the PID alone again. */
  release(pid: number): void {
    this.rewritten.delete(pid);
  }

  /** Sends sections once, as soon as there is room. The PID must be unused, or one that is being rewritten. */
  send(pid: number, sections: readonly Uint8Array[]): void {
    const packetizer = this.packetizers.get(pid) ?? new SectionPacketizer(pid, { aligned: true });
    this.packetizers.set(pid, packetizer);
    for (const section of sections) packetizer.push(section, this.queue);
  }

  push(batch: Uint8Array, sink: Sink): void {
    let sent = 0;
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      const pid = pidOf(batch, at);
      const table = this.rewritten.get(pid);
      table?.assembler.pushPacket(batch, at, table.sink);
      if (table && hasPcr(batch, at)) {
        // The PCR keeps its slot, in a packet of its own.
        const jumps = hasDiscontinuity(batch, at);
        writePcrPacket(batch, at, pid, this.counters.get(pid) ?? 15, pcrOf(batch, at));
        writeDiscontinuity(batch, at, jumps);
      } else if (this.waiting.length === 0) {
        if (table) writeNullPacket(batch, at);
      } else if (table || pid === NULL_PID) {
        batch.set(this.waiting.bytes.subarray(0, PACKET_SIZE), at);
        this.counters.set(pidOf(batch, at), counterOf(batch, at));
        this.waiting.drop(PACKET_SIZE);
        if (pid === NULL_PID || this.waiting.length === 0) this.waited = 0;
      } else if (++this.waited > MAX_WAIT_PACKETS) {
        if (at > sent) sink.write(batch.subarray(sent, at));
        sent = at;
        this.end(sink);
      }
    }
    sink.write(batch.subarray(sent));
  }

  end(sink: Sink): void {
    const packets = this.waiting.bytes;
    this.waiting.drop(packets.length);
    for (let at = 0; at < packets.length; at += PACKET_SIZE)
      this.counters.set(pidOf(packets, at), counterOf(packets, at));
    this.waited = 0;
    this.addedPackets += packets.length / PACKET_SIZE;
    if (packets.length > 0) sink.write(packets);
  }
}
