/** Damages a stream in one way, during one stretch of its time. */
import { pcrOf, writePcr } from "../../src/core/packet.js";
import { findStampedPes, shiftStamps } from "../../src/core/pes.js";
import { decodeSection, encodeSection } from "../../src/psi/index.js";
import { counterFixer } from "../../src/stages/filters/counters.js";
import { pcr, runStage } from "./streams.js";

export const NULL = 8191;
const NULL_PACKET = Buffer.concat([Buffer.of(0x47, 0x1f, 0xff, 0x10)], 188);

export const hasPcr = (packet) => pcr(packet) !== undefined;
export const blank = (packet) => packet.set(NULL_PACKET);
const sectionIn = (packet) => packet.subarray(5, 8 + (packet.readUInt16BE(6) & 0xfff));

/** Its tables must each fit one packet. */
export class Damage {
  bytes: Buffer;
  private losesPackets = false;

  constructor(
    good: Buffer,
    readonly rate: number,
    readonly from: number,
    readonly to: number,
  ) {
    this.bytes = Buffer.from(good);
  }

  /** Calls `change` with each packet of those PIDs in the stretch, and its time. */
  each(pids, change, [from, to] = [this.from, this.to]) {
    const { bytes } = this;
    const wanted = [pids].flat();
    const perSecond = this.rate / 1504;
    for (let index = Math.ceil(from * perSecond); index < Math.min(to * perSecond, bytes.length / 188); index++) {
      if (wanted.includes(bytes.readUInt16BE(188 * index + 1) & 0x1fff))
        change(bytes.subarray(188 * index, 188 * index + 188), index / perSecond);
    }
  }

  /** `each`, but only for the second packet that passes the test: the first of a stream has none to differ from. */
  one(pid, change, test = (_packet) => true) {
    let count = 0;
    this.each(pid, (packet) => test(packet) && ++count === 2 && change(packet));
  }

  /** Leaves no break in the counters. */
  drop(pid, test = (_packet) => true) {
    this.each(pid, (packet) => test(packet) && blank(packet));
    this.losesPackets = true;
  }

  /** Puts a table in the place of null packets, so many seconds apart. */
  insert(pid, table, seconds) {
    let due = 0;
    this.each(NULL, (packet, time) => {
      if (time < due) return;
      due = time + seconds;
      packet.fill(0xff).set([0x47, 0x40 | (pid >> 8), pid, 0x10, 0, ...encodeSection(table)]);
    });
    this.losesPackets = true;
  }

  /** Adds packets with no payload, which only a transport buffer sees. */
  crowd(pid, test) {
    this.each([NULL, pid], (packet, time) => {
      const isNull = packet[1] === 0x1f;
      if (test(isNull, time) && isNull) packet.fill(0xff).set([0x47, pid >> 8, pid, 0x20, 183, 0]);
    });
    this.losesPackets = true;
  }

  /** Edits the sections with that table_id, and gives them another version unless told not to. */
  table(pid, tableId, edit, step = 16) {
    this.each(pid, (packet) => {
      if (packet[5] !== tableId) return;
      const table = decodeSection(sectionIn(packet));
      edit(table);
      if (table.version_number !== undefined) table.version_number = (table.version_number + step) % 32;
      packet.fill(0xff, 5).set(encodeSection(table), 5);
    });
  }

  shiftStamps(pids, seconds, stretch = undefined) {
    const shift = (packet, time) => {
      const pes = findStampedPes(packet, 0);
      if (pes >= 0) shiftStamps(packet, pes, Math.round(90000 * seconds(time - this.from)));
    };
    this.each(pids, shift, stretch);
  }

  shiftPcrs(pid, ticks, stretch = undefined) {
    this.each(pid, (packet) => hasPcr(packet) && writePcr(packet, 0, pcrOf(packet, 0) + ticks), stretch);
  }

  finish(): Buffer {
    return this.losesPackets ? runStage(counterFixer(), this.bytes) : this.bytes;
  }
}
