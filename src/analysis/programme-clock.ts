import { leadOf, PCR_HZ, pcrDifference } from "../core/clock.js";
import { PACKET_BITS } from "../core/packet.js";
import { type Findings, milliseconds, Recurrence } from "./findings.js";
import { Series } from "./series.js";

/** ISO/IEC 13818-1, 2.7.2. TR 101 290 has dropped its older figure of 40 ms. */
const MAX_INTERVAL = 0.1;
/** ISO/IEC 13818-1, 2.4.2.2. */
const MAX_ERROR_NS = 500;
/** PCRs are judged against a line fitted to this many, so that a clock that is merely fast or slow is no fault. */
const WINDOW = 64;
const MIN_WINDOW = 4;
/** The programme's clock and the multiplex's may each be off by 30 ppm. */
const MAX_RATE_ERROR = 60e-6;
const RESTAMP = "follow the muxer with tspcrrestamp, or with tsstamp if it loops files";
const CHECK_PID = "check PCR_PID in the PMT, and that the video is being sent";

function median(values: Float64Array): number {
  return values.toSorted()[values.length >> 1];
}

/** Follows and checks the PCRs of one PID. */
export class ProgrammeClock {
  /** Goes up when the clock breaks, so that what was measured against it is dropped. */
  epoch = 0;
  maxInterval = 0;
  maxErrorNs: number | undefined;
  /** Whether the latest PCRs were too far from any constant rate to be judged. */
  isVariable = false;
  readonly errors = new Series("peak");
  private pcr: number | undefined;
  private recurrence: Recurrence;
  private isMissed = false;
  /** The PCRs waiting to be judged: ticks since the first of them, and where each was. */
  private window: { ticks: number; packet: number; time: number }[] = [];

  /** @param claims whether the stream is meant to have a constant rate, and which, if the user said */
  constructor(
    private readonly findings: Findings,
    readonly pid: number,
    private readonly claims: () => { constant: boolean; rate?: number },
  ) {
    this.recurrence = this.expectPcrs();
  }

  /** Forgets the PCRs so far, for a PID that comes back into use. */
  restart(): void {
    this.judge();
    this.epoch++;
    this.pcr = undefined;
    this.recurrence = this.expectPcrs();
  }

  get hasStarted(): boolean {
    return this.pcr !== undefined;
  }

  /** Seconds from now until this PTS or DTS. */
  leadOf(stamp: number): number {
    return leadOf(stamp, this.pcr ?? 0) / PCR_HZ - (this.findings.time - this.recurrence.latest);
  }

  take(pcr: number, flagged: boolean): void {
    const { findings, recurrence } = this;
    const interval = findings.time - recurrence.latest;
    const step = this.pcr === undefined ? undefined : pcrDifference(pcr, this.pcr) / PCR_HZ;
    const ticks = (this.window.at(-1)?.ticks ?? 0) + pcrDifference(pcr, this.pcr ?? pcr);
    this.pcr = pcr;
    recurrence.occur(
      (gap) =>
        `PCR every ${milliseconds(gap)} ms, limit 100: give pesvideo2ts a shorter interval, as in 25:35, or pass the stream through tsremux`,
    );
    if (step !== undefined) {
      this.maxInterval = Math.max(this.maxInterval, interval);
      findings.apply("PCR_discontinuity_indicator_error");
      if (findings.isTimed) findings.apply("PCR_repetition_error");
      if (!flagged && (step < 0 || step > 1.01 * MAX_INTERVAL)) {
        findings.fault(
          "PCR_discontinuity_indicator_error",
          this.pid,
          `the PCR steps by ${milliseconds(step)} ms with no discontinuity flag: ${RESTAMP}`,
        );
      }
      if (flagged || step < 0 || Math.abs(step - interval) > MAX_INTERVAL) {
        this.epoch++;
        this.judge();
      }
    }
    if (this.window.push({ ticks, packet: findings.packet, time: findings.time }) === WINDOW) this.judge();
  }

  /** Faults a PCR that is overdue. Call it only for a PID that a PMT names. */
  check(): void {
    this.recurrence.check();
  }

  /** For a stream that nothing times, whose time stamps show that a PCR should have come. */
  reportAbsence(): void {
    if (this.hasStarted || this.isMissed) return;
    this.isMissed = true;
    this.findings.fault("PCR_repetition_error", this.pid, `the time stamps run on, but there is no PCR: ${CHECK_PID}`);
  }

  /** Judges the accuracy of the PCRs that have gathered. Medians keep one bad PCR from tilting the line. */
  judge(): void {
    const { findings, window } = this;
    this.window = [];
    if (window.length < MIN_WINDOW) return;
    const half = window.length >> 1;
    const [first] = window;
    const slope = median(
      Float64Array.from(
        { length: half },
        (_, i) => (window[i + half].ticks - window[i].ticks) / (window[i + half].packet - window[i].packet),
      ),
    );
    const offsets = Float64Array.from(
      window,
      ({ ticks, packet }) => ticks - first.ticks - (packet - first.packet) * slope,
    );
    const centre = median(offsets);
    const errorsNs = offsets.map((offset) => ((offset - centre) * 1e9) / PCR_HZ);
    const claims = this.claims();
    this.isVariable = !claims.constant && median(errorsNs.map(Math.abs)) > MAX_ERROR_NS;
    if (this.isVariable) return;

    findings.apply("PCR_accuracy_error");
    const shownRate = (PACKET_BITS * PCR_HZ) / slope;
    const wrongRate = claims.rate !== undefined && Math.abs(shownRate / claims.rate - 1) > MAX_RATE_ERROR;
    const now = { packet: findings.packet, time: findings.time };
    for (const [index, error] of errorsNs.entries()) {
      this.errors.add(window[index].time, error);
      this.maxErrorNs = Math.max(this.maxErrorNs ?? 0, Math.abs(error));
      if (Math.abs(error) <= MAX_ERROR_NS && !wrongRate) continue;
      Object.assign(findings, { packet: window[index].packet, time: window[index].time });
      const problem = wrongRate
        ? `the PCRs run at ${Math.round(shownRate)} bit/s, not ${claims.rate}`
        : `a PCR is ${Math.round(Math.abs(error))} ns off, limit 500`;
      findings.fault("PCR_accuracy_error", this.pid, `${problem}: ${RESTAMP}`);
    }
    Object.assign(findings, now);
  }

  private expectPcrs(): Recurrence {
    const absent = `no PCR for over 100 ms: ${CHECK_PID}`;
    return new Recurrence(this.findings, "PCR_repetition_error", this.pid, MAX_INTERVAL, absent);
  }
}
