import { stampDifference } from "../../core/clock.js";
import { ContinuityChecker } from "../../core/continuity.js";
import { DataError, type Warn } from "../../core/errors.js";
import { findLayout, PacketFramer } from "../../core/framer.js";
import { PACKET_SIZE, payloadStart, pidOf, startsUnit } from "../../core/packet.js";
import { hasPts, isPesStart, PTS_OFFSET, readStamp } from "../../core/pes.js";
import { HEAD_SIZE, mismatch } from "../../media/identify.js";
import { PesSplitter } from "../../media/pes-splitter.js";
import { PageDecoder, type ReceivedPage } from "./decoder.js";
import { UNIT_ID, UNIT_SIZE } from "./packets.js";
import { TeletextPesWriter, unitsOf } from "./pes.js";

/** A larger step in the time stamps is a break in the clock. */
const MAX_STEP = 3600 * 90000;
const SNIFF_SIZE = 4 * PACKET_SIZE;
const MAX_SEARCH = 256 << 20;

/** One teletext PES stream. Its pages are timed in 90 kHz ticks from its first packet. */
class Track {
  readonly continuity = new ContinuityChecker();
  readonly decoder: PageDecoder;
  time = 0;
  found = false;
  private readonly splitter = new PesSplitter();
  private stamp: number | undefined;

  constructor(take: (page: ReceivedPage) => void) {
    this.decoder = new PageDecoder(take);
  }

  push(bytes: Uint8Array): void {
    this.splitter.push(bytes, this);
  }

  write(pes: Uint8Array): void {
    const units = unitsOf(pes);
    if (!units) return;
    this.found = true;
    if (hasPts(pes, 0)) {
      const stamp = readStamp(pes, PTS_OFFSET);
      const step = stampDifference(stamp, this.stamp ?? stamp);
      if (step > 0 && step < MAX_STEP) this.time += step;
      this.stamp = stamp;
    }
    this.decoder.push(units, this.time);
  }

  end(): void {
    this.splitter.end(this);
    this.decoder.end();
  }
}

export interface StreamReaderOptions {
  name: string;
  /** By default, every PID that carries teletext is read. */
  pid: number | undefined;
  warn: Warn;
  take(page: ReceivedPage, pid: number | undefined): void;
}

/** Finds the teletext pages in a transport stream, a PES file or a file of data units. */
export class TeletextReader {
  private readonly tracks = new Map<number | undefined, Track>();
  private readonly framer: PacketFramer;
  private head: Uint8Array = new Uint8Array(0);
  private feed: ((bytes: Uint8Array) => void) | undefined;
  private searched = 0;

  constructor(private readonly options: StreamReaderOptions) {
    this.framer = new PacketFramer((message) => options.warn(`${options.name}: ${message}`));
  }

  push(bytes: Uint8Array): void {
    if (this.feed) this.feed(bytes);
    else {
      this.head = Buffer.concat([this.head, bytes]);
      if (this.head.length >= SNIFF_SIZE) this.recognise();
    }
    this.searched += bytes.length;
    if (this.searched > MAX_SEARCH) this.requireTeletext();
  }

  /** Returns the time at which the stream ends. */
  end(): number {
    if (!this.feed) this.recognise();
    for (const track of this.tracks.values()) track.end();
    this.requireTeletext();
    return Math.max(...[...this.tracks.values()].map(({ time }) => time));
  }

  private requireTeletext(): void {
    if ([...this.tracks.values()].some(({ found }) => found)) return;
    const { name, pid } = this.options;
    const isStream = this.head[0] === 0x47 || isPesStart(this.head, 0);
    if (isStream) throw new DataError(`${name} has no teletext${pid === undefined ? "" : ` on PID ${pid}`}`);
    throw new DataError(mismatch(name, "a stream with teletext", this.head.subarray(0, HEAD_SIZE)));
  }

  private recognise(): void {
    const { head } = this;
    const hasSync = (at: number): boolean => [0, 1, 2].every((i) => (head[at + i * PACKET_SIZE] ?? 0x47) === 0x47);
    const isUnits = Object.values(UNIT_ID).includes(head[0]) && head[1] === UNIT_SIZE - 2;
    if (isUnits) {
      const track = this.addTrack(undefined);
      // A unit file has no clock. At one unit to a packet, this is the usual 15 to a field.
      const writer = new TeletextPesWriter(1, 0, 120);
      this.feed = (bytes) => writer.push(bytes, track);
    } else if (
      !isPesStart(head, 0) &&
      (findLayout(head) || head.subarray(0, PACKET_SIZE).some((_, at) => hasSync(at)))
    ) {
      this.feed = (bytes) => this.framer.push(bytes, { write: (batch) => this.demultiplex(batch) });
    } else {
      const track = this.addTrack(undefined);
      this.feed = (bytes) => track.push(bytes);
    }
    this.feed(head);
  }

  private addTrack(pid: number | undefined): Track {
    const track = new Track((page) => this.options.take(page, pid));
    this.tracks.set(pid, track);
    return track;
  }

  private demultiplex(batch: Uint8Array): void {
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      const pid = pidOf(batch, at);
      let track = this.tracks.get(pid);
      if (!track && !(startsUnit(batch, at) && pid === (this.options.pid ?? pid))) continue;
      const payload = batch.subarray(payloadStart(batch, at), at + PACKET_SIZE);
      if (!track && isPesStart(payload, 0) && unitsOf(payload)) track = this.addTrack(pid);
      if (track && track.continuity.check(batch, at) !== "duplicate") track.push(payload);
    }
  }
}
