import { leadOf, PCR_HZ, pcrDifference, STAMP_HZ, stampDifference, TICKS_PER_STAMP, wrapPcr } from "../core/clock.js";
import {
  counterOf,
  hasPcr,
  NULL_PID,
  PACKET_SIZE,
  PID_COUNT,
  pcrOf,
  pidOf,
  removePcr,
  writePcrPacket,
} from "../core/packet.js";
import { decodeTimeOf, findStampedPes } from "../core/pes.js";
import type { Sink, Stage } from "../core/stage.js";
import { kindOf } from "../psi/live/stream-kind.js";
import { type Pmt, StreamTables } from "../psi/live/stream-tables.js";

/** PCRs further apart than this cannot time a stream: a live one would wait for them too long. */
const SPARSE_STEP = 0.3 * PCR_HZ;
/** How much may be stamped with no PCR between, before none is expected. A stream with many may fill its buffer in a burst. */
const PATIENCE = { unknown: 0.8 * STAMP_HZ, dense: 3 * STAMP_HZ };
const DENSE_PCRS_TO_TRUST = 5;
/** How long before its decode time a frame is sent, as ffmpeg does it, unless the stream's own PCRs tell. */
const LEAD = { usual: 0.7 * PCR_HZ, least: 0.2 * PCR_HZ, most: PCR_HZ };
/** Made PCRs are no further apart than this, where frames are. */
const LONGEST_STEP = 0.5 * PCR_HZ;
const MAX_FRAME_STEP = 10 * PCR_HZ;

/** The stream whose time stamps can stand in for a programme's clock. */
function leaderOf({ PCR_PID, stream_loop }: Pmt): number | undefined {
  const ofKind = (kind: string): number[] =>
    stream_loop.filter((stream) => kindOf(stream).kind === kind).map(({ elementary_PID }) => elementary_PID);
  const pids = [...ofKind("video"), ...ofKind("audio")];
  return pids.includes(PCR_PID) ? PCR_PID : pids.at(0);
}

/** Where a programme's PCRs are, once a `ClockFiller` has made any that it lacks. */
export function clockPidOf(pmt: Pmt): number {
  return pmt.PCR_PID === NULL_PID ? (leaderOf(pmt) ?? NULL_PID) : pmt.PCR_PID;
}

class Programme {
  state: "unknown" | "dense" | "filled";
  /** The continuity counter of the clock's PID, or -1. */
  counter = -1;
  private pcr: number | undefined;
  private densePcrs = 0;
  private stamp: number | undefined;
  /** How far the time stamps have run since the latest PCR. */
  private span = 0;
  private lead = LEAD.usual;
  private made: number | undefined;

  constructor(
    readonly clockPid: number,
    readonly leader: number,
    hasClock: boolean,
  ) {
    this.state = hasClock ? "unknown" : "filled";
  }

  takePcr(pcr: number): void {
    const step = this.pcr === undefined ? Number.NaN : pcrDifference(pcr, this.pcr);
    this.densePcrs = step > 0 && step <= SPARSE_STEP ? this.densePcrs + 1 : 0;
    if (this.densePcrs >= (this.state === "filled" ? DENSE_PCRS_TO_TRUST : 1)) this.state = "dense";
    else if (this.state === "unknown" && step > SPARSE_STEP && step <= PCR_HZ) this.fillFrom(this.pcr);
    this.pcr = pcr;
    if (this.state !== "filled") this.stamp = undefined;
    this.span = 0;
  }

  /** Returns the PCRs to put before the frame. */
  takeStamp(stamp: number): number[] {
    if (this.stamp !== undefined)
      this.span += Math.min(PATIENCE.unknown, Math.max(0, stampDifference(stamp, this.stamp)));
    else if (this.pcr !== undefined) this.lead = leadOf(stamp, this.pcr);
    this.stamp = stamp;
    if (this.state !== "filled" && this.span >= PATIENCE[this.state]) this.fillFrom(this.pcr);
    if (this.state !== "filled") return [];
    if (this.lead < LEAD.least || this.lead > LEAD.most) this.lead = LEAD.usual;
    const pcr = wrapPcr(stamp * TICKS_PER_STAMP - this.lead);
    const step = this.made === undefined ? MAX_FRAME_STEP : pcrDifference(pcr, this.made);
    // Pictures that have no decode time of their own come out of order.
    if (step <= 0 && step > -LONGEST_STEP) return [];
    this.made = pcr;
    const count = step > 0 && step < MAX_FRAME_STEP ? Math.ceil(step / LONGEST_STEP) : 1;
    return Array.from({ length: count }, (_, i) => wrapPcr(pcr - Math.round(((count - 1 - i) * step) / count)));
  }

  private fillFrom(pcr: number | undefined): void {
    this.state = "filled";
    this.made = pcr;
  }
}

/** Gives a programme whose PCRs are far apart, or absent, a clock made from its time stamps. Others pass untouched. */
export class ClockFiller implements Stage {
  private readonly tables = new StreamTables();
  private revision = -1;
  private programmes: Programme[] = [];
  private readonly byPid = new Array<Programme | undefined>(PID_COUNT).fill(undefined);
  private readonly packet = new Uint8Array(PACKET_SIZE);

  push(batch: Uint8Array, sink: Sink): void {
    let sent = 0;
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      const pid = pidOf(batch, at);
      const programme = this.byPid[pid];
      if (!programme) {
        if (this.tables.pushPacket(batch, at, pid) && this.tables.revision !== this.revision) this.followTables();
        continue;
      }
      if (pid === programme.clockPid && hasPcr(batch, at)) {
        programme.takePcr(pcrOf(batch, at));
        if (programme.state === "filled") removePcr(batch, at);
      }
      const pes = pid === programme.leader ? findStampedPes(batch, at) : -1;
      if (pes >= 0) {
        const first = pid === programme.clockPid ? counterOf(batch, at) - 1 : 0;
        for (const pcr of programme.takeStamp(decodeTimeOf(batch, pes))) {
          if (at > sent) sink.write(batch.subarray(sent, at));
          sent = at;
          writePcrPacket(this.packet, 0, programme.clockPid, programme.counter < 0 ? first : programme.counter, pcr);
          sink.write(this.packet);
        }
      }
      if (pid === programme.clockPid) programme.counter = counterOf(batch, at);
    }
    sink.write(sent === 0 ? batch : batch.subarray(sent));
  }

  private followTables(): void {
    const earlier = this.programmes;
    this.revision = this.tables.revision;
    this.programmes = [];
    this.byPid.fill(undefined);
    for (const { pmt, pmtPid } of this.tables.services) {
      const leader = pmt && leaderOf(pmt);
      if (!pmt || leader === undefined) continue;
      const clockPid = clockPidOf(pmt);
      if (this.byPid[clockPid] || this.byPid[leader] || clockPid === pmtPid) continue;
      const programme =
        earlier.find((each) => each.clockPid === clockPid && each.leader === leader) ??
        new Programme(clockPid, leader, pmt.PCR_PID !== NULL_PID);
      this.programmes.push(programme);
      this.byPid[clockPid] = programme;
      this.byPid[leader] = programme;
    }
  }
}
