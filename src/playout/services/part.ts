import { viewOf } from "../../core/bytes.js";
import { NULL_PID, PACKET_SIZE, pidOf } from "../../core/packet.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import { Lane } from "../../multiplexer/lane.js";
import { PidQueue } from "../../multiplexer/pid-queue.js";
import { Demand } from "../../multiplexer/scheduler.js";
import type { TableInputNamed } from "../../psi/index.js";

export type StreamEntry = NonNullable<TableInputNamed<"program_map_section">["stream_loop"]>[number];

/** Something that puts packets into the multiplex. Its times are 27 MHz ticks of the multiplex, which is every PCR's clock too. */
export interface Part {
  /** Queues every packet that is due before `until`. */
  advance(until: number): void;
  close?(): void;
}

/** The multiplex's clock, and the wall's. */
export interface Clock {
  /** The ticks of the next packet to leave. */
  now(): number;
  /** The ticks that real time has reached, which `now` trails while this process is held up. */
  arrival(): number;
  /** The Unix time, in seconds, at which that tick goes on air. */
  unixAt(ticks: number): number;
}

/** Where a part puts the packets of one PID. It outlives its parts, so that the continuity counter runs on. */
export class Outlet {
  readonly queue: PidQueue;
  private readonly packetizer: PesPacketizer;
  private readonly packet = new Uint8Array(PACKET_SIZE);
  private readonly packetView = viewOf(this.packet);

  /** @param end the tick by which a PES packet must be whole, in a stream that stops */
  constructor(
    readonly pid: number,
    readonly end: number,
  ) {
    this.queue = new PidQueue(pid, 0);
    this.packetizer = new PesPacketizer(pid);
  }

  /** Drops what an earlier part had queued. */
  restart(): void {
    this.queue.clear();
    this.queue.rejoin();
  }

  /** Spreads a PES packet evenly over `duration` ticks. */
  sendPes(pes: Uint8Array, start: number, duration: number): void {
    if (start + duration > this.end) return;
    const spacing = duration / PesPacketizer.packetsFor(pes.length);
    const view = viewOf(pes);
    for (let done = 0, time = start; done < pes.length; time += spacing) {
      done = this.packetizer.writePacket(view, done, this.packet, this.packetView, 0);
      this.queue.addTimed(this.packetView, 0, time);
    }
  }

  /** Sends the packets of a constant-rate stream, less its null packets. */
  sendPackets(packets: Uint8Array, start: number, spacing: number): void {
    for (let at = 0; at < packets.length; at += PACKET_SIZE) {
      const from = at;
      while (at < packets.length && pidOf(packets, at) !== NULL_PID) at += PACKET_SIZE;
      if (at > from) this.queue.addRun(packets.subarray(from, at), start + (from / PACKET_SIZE) * spacing, spacing);
    }
  }
}

/** All the outlets of a multiplex. */
export class Outlets extends Demand {
  private readonly byPid = new Map<number, Outlet>();

  constructor(private readonly end: number) {
    super();
    this.lanes = [new Lane(0)];
  }

  /** Hands a PID to a new part. */
  open(pid: number): Outlet {
    const outlet = this.byPid.get(pid) ?? new Outlet(pid, this.end);
    if (!this.byPid.has(pid)) this.lanes[0].queues.push(outlet.queue);
    this.byPid.set(pid, outlet);
    outlet.restart();
    return outlet;
  }
}
