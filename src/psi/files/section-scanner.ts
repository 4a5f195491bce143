/** Finds each distinct section in a transport stream or a section file. */
import { ByteQueue } from "../../core/bytes.js";
import { crc32 } from "../../core/crc.js";
import { DataError, once, type Warn } from "../../core/errors.js";
import { BYTES_TO_TELL_LAYOUT, findLayout, PacketFramer } from "../../core/framer.js";
import {
  hasTransportError,
  isScrambled,
  NULL_PID,
  PACKET_SIZE,
  PID_COUNT,
  payloadStart,
  pidOf,
  startsUnit,
} from "../../core/packet.js";
import { hasCrc, SectionSplitter } from "../../core/section.js";
import { SectionAssembler } from "../../core/section-assembler.js";
import type { Sink, Stage } from "../../core/stage.js";
import type { FoundSection } from "./versions.js";

/** Sections are remembered in two generations of this many, so that memory stays flat on a live stream. */
const GENERATION = 100_000;
/** Those below carry nothing but PSI and SI. */
const FIRST_FREE_PID = 0x20;

/** Carousels and encapsulated IP: data rather than tables. */
function isBulkData(tableId: number): boolean {
  return tableId >= 0x3a && tableId <= 0x3e && tableId !== 0x3d;
}

interface Follower extends Sink {
  assembler: SectionAssembler;
}

export class SectionScanner {
  /** PIDs that were passed over because they carry DSM-CC data. */
  readonly dataPids = new Set<number>();
  private readonly start = new ByteQueue();
  private cutter: { stage: Stage; sink: Sink } | undefined;
  private readonly followers: (Follower | undefined)[] = Array(PID_COUNT).fill(undefined);
  private recent = new Set<string>();
  private older = new Set<string>();
  private readonly warnOfCrc: Warn;
  private sawPacket = false;

  /**
   * @param name what errors call the input; `.ts` and `.sec` say what it is, and otherwise its content does
   * @param found takes each new section, and may keep it
   * @param pids the only PIDs to read; by default, all that carry tables
   */
  constructor(
    private readonly name: string,
    private readonly found: (section: FoundSection) => void,
    private readonly warn: Warn,
    private readonly pids: readonly number[] = [],
  ) {
    this.warnOfCrc = once(warn);
    for (const pid of pids) this.follow(pid);
  }

  push(bytes: Uint8Array): void {
    if (this.cutter) {
      this.cutter.stage.push(bytes, this.cutter.sink);
      return;
    }
    this.start.append(bytes);
    if (this.start.length >= BYTES_TO_TELL_LAYOUT) this.begin();
  }

  end(): void {
    const { stage, sink } = this.cutter ?? this.begin();
    stage.end?.(sink);
    if (stage instanceof PacketFramer && !this.sawPacket && this.start.length > 0) {
      throw new DataError(`${this.name} is not a transport stream of 188-byte packets`);
    }
  }

  private begin(): { stage: Stage; sink: Sink } {
    const { bytes } = this.start;
    if (/\.ts$/i.test(this.name) || (!/\.sec$/i.test(this.name) && findLayout(bytes))) {
      const stage = new PacketFramer((message) => this.warn(`${this.name}: ${message}`));
      this.cutter = { stage, sink: { write: (batch) => this.sortPackets(batch) } };
    } else {
      if (this.pids.length > 0) this.warn(`${this.name} is a section file, which has no PIDs to choose from`);
      this.cutter = {
        stage: new SectionSplitter(this.name),
        sink: { write: (section) => this.offer(undefined, section, true) },
      };
    }
    this.push(bytes);
    return this.cutter;
  }

  private sortPackets(batch: Uint8Array): void {
    const { followers } = this;
    const searches = this.pids.length === 0;
    this.sawPacket = true;
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      let follower = followers[pidOf(batch, at)];
      if (follower === undefined && searches && startsUnit(batch, at)) follower = this.consider(batch, at);
      follower?.assembler.pushPacket(batch, at, follower);
    }
  }

  /** Judges a PID by its content, not by the PAT, so that tables before the first PAT or absent from it are found. */
  private consider(batch: Uint8Array, at: number): Follower | undefined {
    const pid = pidOf(batch, at);
    const pointer = payloadStart(batch, at);
    const start = pointer + 1 + batch[pointer];
    if (pid === NULL_PID || isScrambled(batch, at) || hasTransportError(batch, at) || !(start < at + PACKET_SIZE))
      return undefined;
    if (pid < FIRST_FREE_PID) return this.follow(pid);
    // A PES packet starts 00 00 01, which reads as a short section, so this passes it over too.
    if (start + 1 < at + PACKET_SIZE && !hasCrc(batch.subarray(start, start + 2))) return undefined;
    if (!isBulkData(batch[start])) return this.follow(pid);
    this.dataPids.add(pid);
    return undefined;
  }

  private follow(pid: number): Follower {
    const isTrusted = this.pids.length > 0 || pid < FIRST_FREE_PID;
    const write = (section: Uint8Array): void => {
      if (isTrusted || (hasCrc(section) && !isBulkData(section[0]))) this.offer(pid, section, isTrusted);
    };
    this.followers[pid] = { assembler: new SectionAssembler(pid), write };
    return this.followers[pid];
  }

  private offer(pid: number | undefined, section: Uint8Array, isTrusted: boolean): void {
    const size = section.length;
    const checked = hasCrc(section);
    // The header and the CRC stand for the content, so a repeat costs no pass over its bytes.
    const sum = checked
      ? (section[size - 4] << 24) | (section[size - 3] << 16) | (section[size - 2] << 8) | section[size - 1]
      : crc32(section);
    const key = String.fromCharCode(
      pid ?? PID_COUNT,
      size,
      sum >>> 16,
      sum,
      (section[0] << 8) | section[3],
      (section[4] << 8) | section[5],
      (section[6] << 8) | section[7],
    );
    if (this.recent.has(key)) return;
    const isNew = !this.older.has(key);
    if (isNew && checked && crc32(section) !== 0) {
      if (isTrusted)
        this.warnOfCrc(
          `${this.name}: dropped a section${pid === undefined ? "" : ` on PID ${pid}`} whose CRC is wrong; any more go unreported`,
        );
      return;
    }
    if (this.recent.size === GENERATION) [this.older, this.recent] = [this.recent, new Set()];
    this.recent.add(key);
    if (isNew) this.found({ pid, section: new Uint8Array(section) });
  }
}
