import { ByteQueue } from "../../core/bytes.js";
import { PACKET_SIZE } from "../../core/packet.js";
import { sectionSize } from "../../core/section.js";
import { SectionPacketizer } from "../../core/section-packetizer.js";
import type { Sink } from "../../core/stage.js";
import { DATA_TABLE_ID } from "./download.js";

/** Where a DDB's section has its module and block number. */
const MODULE_AT = 20;
const BLOCK_AT = 24;

/** A cycle's sections end to end, in memory of their own, which can be handed to another thread. */
export function joinSections(sections: Iterable<Uint8Array>): Uint8Array {
  const all = [...sections];
  const cycle = new Uint8Array(all.reduce((size, section) => size + section.length, 0));
  let at = 0;
  for (const section of all) {
    cycle.set(section, at);
    at += section.length;
  }
  return cycle;
}

/** Orders the blocks of a cycle: by module, and then by number. It is -1 for a control message. */
function rankOf(cycle: Uint8Array, at: number): number {
  if (cycle[at] !== DATA_TABLE_ID) return -1;
  const module = (cycle[at + MODULE_AT] << 8) | cycle[at + MODULE_AT + 1];
  return module * 0x10000 + ((cycle[at + BLOCK_AT] << 8) | cycle[at + BLOCK_AT + 1]);
}

/** Sends a carousel round and round. A changed one goes on from where it was, so every block has its turn. */
export class CarouselLoop {
  private readonly packetizer: SectionPacketizer;
  private readonly packets = new ByteQueue();
  private readonly collector: Sink = { write: (packets) => this.packets.append(packets) };
  private at = 0;
  /** The rank of the furthest block sent in this round. */
  private reached = -1;
  /** Set while a new cycle's control messages go out: where to go on after them. */
  private resumeAt: number | undefined;

  /** @param cycle from `joinSections` */
  constructor(
    pid: number,
    private cycle: Uint8Array,
  ) {
    this.packetizer = new SectionPacketizer(pid);
  }

  /** Receivers need the new DSI and DIIs to make sense of new blocks, so those come first. */
  replace(cycle: Uint8Array): void {
    let at = 0;
    while (at < cycle.length && rankOf(cycle, at) <= this.reached) at += sectionSize(cycle, at);
    this.cycle = cycle;
    this.at = 0;
    this.resumeAt = at;
  }

  /** The next packets, lent until the next call. */
  take(count: number): Uint8Array {
    while (this.packets.length < count * PACKET_SIZE) this.packetizer.push(this.nextSection(), this.collector);
    return this.packets.take(count * PACKET_SIZE);
  }

  private nextSection(): Uint8Array {
    const { cycle } = this;
    if (this.resumeAt !== undefined && (this.at === cycle.length || cycle[this.at] === DATA_TABLE_ID)) {
      this.at = this.resumeAt;
      this.resumeAt = undefined;
    }
    if (this.at === cycle.length) {
      this.at = 0;
      this.reached = -1;
    }
    const start = this.at;
    this.at += sectionSize(cycle, start);
    this.reached = Math.max(this.reached, rankOf(cycle, start));
    return cycle.subarray(start, this.at);
  }
}
