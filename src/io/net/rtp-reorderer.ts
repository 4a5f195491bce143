import { difference, wrap } from "../../core/clock.js";
import { SYNC_BYTE } from "../../core/packet.js";
import type { Sink } from "../../core/stage.js";
import { MAX_MATRIX_SIZE, type Parity, xorInto } from "./fec.js";
import { payloadOf, type RtpPacket, SEQUENCE_RANGE } from "./rtp.js";

/** How many datagrams may pile up behind a gap. Column parity comes up to two matrices after the loss. */
const PATIENCE = { plain: 32, withFec: 2 * MAX_MATRIX_SIZE + 64 };
/** How far back parity can reach. */
const HISTORY = 1024;
const MAX_PARITIES = 256;
/** RFC 3550, A.1: a larger step is a new sequence, not a loss. */
const MAX_DROPOUT = 3000;

/** Puts RTP datagrams in order, repairs gaps from parity, and writes their payloads. */
export class RtpReorderer {
  lost = 0;
  repaired = 0;
  /** Datagrams by sequence number, which is not wrapped here. */
  private readonly bodies = new Map<number, Uint8Array>();
  private parities: Parity[] = [];
  private source: number | undefined;
  private flags = 0;
  private next = 0;
  private highest = 0;
  private started = false;
  /** Parity is expected until this datagram. */
  private fecUntil = 0;
  private lateInARow = 0;

  constructor(private readonly sink: Sink) {}

  push({ sequence, source, body, flags }: RtpPacket): void {
    let number = this.unwrap(sequence);
    this.lateInARow = this.started && number < this.next ? this.lateInARow + 1 : 0;
    if (source !== this.source || Math.abs(number - this.highest) > MAX_DROPOUT || this.lateInARow > PATIENCE.withFec) {
      this.restart(source, sequence);
      number = sequence;
    }
    if (number < this.next && this.started) return;
    this.flags = flags;
    this.bodies.set(number, body);
    this.next = Math.min(this.next, number);
    this.highest = Math.max(this.highest, number);
    this.release(this.highest < this.fecUntil ? PATIENCE.withFec : PATIENCE.plain);
  }

  pushParity(parity: Parity): void {
    this.fecUntil = this.highest + 4 * PATIENCE.withFec;
    if (this.parities.push(parity) > MAX_PARITIES) this.parities.shift();
    if (!this.started || this.next > this.highest) return;
    this.repair(this.next, this.highest);
    this.release(PATIENCE.withFec);
  }

  /** Stops waiting for datagrams that belong before the first one seen. */
  start(): void {
    if (this.started || this.source === undefined) return;
    this.started = true;
    this.repair(this.next - MAX_MATRIX_SIZE, this.highest);
    while (this.bodies.has(this.next - 1)) this.next--;
    for (const number of this.bodies.keys()) if (number < this.next) this.bodies.delete(number);
    this.release(PATIENCE.withFec);
  }

  /** Gives up on every gap, for when the sender has fallen silent. */
  flush(): void {
    this.start();
    if (!this.started) return;
    this.repair(this.next, this.highest + MAX_MATRIX_SIZE);
    this.release(-1);
  }

  private restart(source: number, sequence: number): void {
    this.flush();
    this.bodies.clear();
    this.parities = [];
    this.source = source;
    this.next = this.highest = sequence;
    this.fecUntil = sequence + 2 * PATIENCE.withFec;
    this.started = false;
    this.lateInARow = 0;
  }

  private unwrap(sequence: number): number {
    return this.highest + difference(sequence, wrap(this.highest, SEQUENCE_RANGE), SEQUENCE_RANGE);
  }

  private release(patience: number): void {
    if (!this.started && this.highest - this.next > patience) this.start();
    for (let tried = false; this.started && this.next <= this.highest; this.bodies.delete(this.next++ - HISTORY)) {
      if (!this.bodies.has(this.next)) {
        if (this.highest - this.next <= patience) return;
        if (!tried) this.repair(this.next, this.highest);
        tried = true;
      }
      const body = this.bodies.get(this.next);
      if (body) this.sink.write(new Uint8Array(payloadOf({ flags: this.flags, body })));
      else this.lost++;
    }
  }

  /** Rebuilds what it can in that range. One repair by a row can allow another by a column, and so on. */
  private repair(lowest: number, highest: number): void {
    for (let before = -1; before !== this.repaired; ) {
      before = this.repaired;
      this.parities = this.parities.filter((parity) => !this.useParity(parity, lowest, highest));
    }
  }

  /** Returns whether the parity is spent. */
  private useParity({ firstSequence, stride, count, length, body }: Parity, lowest: number, highest: number): boolean {
    const first = this.unwrap(firstSequence);
    const members = Array.from({ length: count }, (_, index) => first + index * stride);
    const missing = members.filter((number) => !this.bodies.has(number));
    if (missing.length === 0 || first < this.next - HISTORY) return true;
    if (missing.length > 1 || missing[0] < lowest || missing[0] > highest) return false;

    const rebuilt = new Uint8Array(body);
    let size = length;
    for (const member of members.flatMap((number) => this.bodies.get(number) ?? [])) {
      xorInto(rebuilt, 0, member.subarray(0, rebuilt.length));
      size ^= member.length;
    }
    const repaired = rebuilt.subarray(0, size);
    if (size <= rebuilt.length && payloadOf({ flags: this.flags, body: repaired })[0] === SYNC_BYTE) {
      this.bodies.set(missing[0], repaired);
      this.highest = Math.max(this.highest, missing[0]);
      this.repaired++;
    }
    return true;
  }
}
