import { PACKET_SIZE } from "../core/packet.js";
import type { DecoderLimits } from "../media/decoder-limits.js";
import { type Findings, milliseconds } from "./findings.js";
import { BUFFER_INDICATORS } from "./indicators.js";
import { Series } from "./series.js";

const TRANSPORT_BUFFER_SIZE = 512;
/** Ten seconds of the shortest audio frames, and more. */
const MAX_UNITS = 4096;

/** One stream's way through a decoder: packets drain from the transport buffer, and access units leave when due. */
export class BufferModel {
  /** Per cent of the buffer. */
  readonly fullness = new Series("peak");
  peak = 0;
  private transportBytes = 0;
  private transportTime = 0;
  private emptiedAt = 0;
  /** Stream bytes so far, and where each waiting access unit starts among them. */
  private received = 0;
  private readonly starts = new Float64Array(MAX_UNITS);
  private readonly dues = new Float64Array(MAX_UNITS);
  /** Counts of units: those that have left, the one now arriving, and all that are known. */
  private left = 0;
  private arriving = 0;
  private known = 0;
  private latestLate = -1;
  private isOverflowing = false;
  private recentPeak = 0;

  constructor(
    private readonly findings: Findings,
    private readonly pid: number,
    public limits: DecoderLimits,
  ) {
    this.emptiedAt = findings.time;
  }

  /** Forgets the waiting units, when the clock that they were timed by has broken. */
  reset(): void {
    this.left = this.arriving = this.known;
  }

  /**
   * Announces an access unit that starts `ahead` bytes after those received.
   * @param due when it is decoded; NaN if it has no time stamp of its own, so that it leaves with the one before
   */
  addUnit(ahead: number, due: number): void {
    const { findings, limits } = this;
    if (this.known === 0) findings.apply(...BUFFER_INDICATORS);
    if (this.known - this.left === MAX_UNITS) this.arriving = Math.max(this.arriving, ++this.left);
    this.starts[this.known % MAX_UNITS] = this.received + ahead;
    this.dues[this.known++ % MAX_UNITS] = due;
    if (due - findings.time > limits.maxDelay) {
      const waits = `data waits ${milliseconds(due - findings.time)} ms in the decoder, limit ${1000 * limits.maxDelay}`;
      findings.fault(
        "Data_delay_error",
        this.pid,
        `${waits}: the time stamps are too far ahead of the PCR; use tspcrrestamp rather than tspcrstamp`,
      );
    }
  }

  /** Takes the present packet, which holds `bytes` bytes of the stream. */
  addPacket(bytes: number): void {
    this.fillTransportBuffer();
    if (bytes === 0 || this.arriving === this.known) {
      this.received += bytes;
      return;
    }
    const { starts, dues } = this;
    const { time } = this.findings;
    while (this.arriving + 1 < this.known && starts[(this.arriving + 1) % MAX_UNITS] <= this.received) this.arriving++;
    if (time > dues[this.arriving % MAX_UNITS] && this.latestLate !== this.arriving) this.reportLate();
    this.received += bytes;

    while (this.left < this.arriving && !(dues[this.left % MAX_UNITS] > time)) this.left++;
    const held = dues[this.left % MAX_UNITS] > time ? this.received - starts[this.left % MAX_UNITS] : 0;
    if (held > this.recentPeak) this.recentPeak = held;
    const overflows = held > this.limits.bufferSize;
    if (overflows && !this.isOverflowing) {
      const problem = `the decoder's buffer of ${Math.round(this.limits.bufferSize)} bytes overflows`;
      this.findings.fault(
        "Buffer_overflow_error",
        this.pid,
        `${problem}: data is sent too early; mux it at the rate and buffer size it was made for, or remake it with pesvideo2ts or pesaudio2ts`,
      );
    }
    this.isOverflowing = overflows;
  }

  /** Call it about ten times a second of stream. */
  tick(): void {
    const share = (100 * this.recentPeak) / this.limits.bufferSize;
    if (share > 0) this.fullness.add(this.findings.time, share);
    this.peak = Math.max(this.peak, share);
    this.recentPeak = 0;
  }

  private reportLate(): void {
    this.latestLate = this.arriving;
    const late = Math.ceil(1000 * (this.findings.time - this.dues[this.arriving % MAX_UNITS]));
    const cure = "let tsstamp set the clock, or raise the rate given to pesvideo2ts and tscbrmuxer";
    this.findings.fault(
      "Late_access_unit_error",
      this.pid,
      `a frame is still arriving ${late} ms after its decode time: ${cure}`,
    );
  }

  private fillTransportBuffer(): void {
    const { time, packetSeconds: duration } = this.findings;
    const { drainRate } = this.limits;
    const before = Math.max(0, this.transportBytes - (time - this.transportTime) * drainRate);
    this.transportBytes = Math.max(0, before + PACKET_SIZE - duration * drainRate);
    this.transportTime = time + duration;
    if (before === 0) this.emptiedAt = time;
    if (this.transportBytes <= TRANSPORT_BUFFER_SIZE && time - this.emptiedAt <= 1) return;

    const cure = `keep its packets under ${Math.round(8 * drainRate)} bit/s even in bursts, as tscbrmuxer and tsremux do`;
    if (this.transportBytes > TRANSPORT_BUFFER_SIZE) {
      this.findings.fault("Transport_buffer_error", this.pid, `the transport buffer of 512 bytes overflows: ${cure}`);
      this.transportBytes = 0;
    } else {
      this.findings.fault(
        "Empty_buffer_error",
        this.pid,
        `the transport buffer has not been empty for a second: ${cure}`,
      );
    }
    this.emptiedAt = time;
  }
}
