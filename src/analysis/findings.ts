import type { Indicator } from "./indicators.js";

export interface Fault {
  pid: number | null;
  /** The service that it concerns, where its PID does not tell. */
  serviceId?: number;
  count: number;
  /** Where it first happened. The time is null in a stream that has no clock. */
  firstPacket: number;
  firstSeconds: number | null;
  /** What was wrong the first time, then a colon and the cure. */
  message: string;
}

export type FaultListener = (indicator: Indicator, fault: Fault, message: string) => void;

/** Faults beyond this many for one check are counted with their PID's, whatever their service. */
const MAX_SERVICE_FAULTS = 1000;

/** Where the analysis has got to, and what it has found. */
export class Findings {
  packet = 0;
  /** Seconds of stream. It stands still while `isTimed` is false. */
  time = 0;
  /** How long the present packet lasts. */
  packetSeconds = 0;
  isTimed = false;
  private readonly faults = new Map<Indicator, Map<string, Fault>>();
  private readonly applied = new Set<Indicator>();

  constructor(private readonly listener?: FaultListener) {}

  /** Notes that a check has had something to judge. */
  apply(...indicators: readonly Indicator[]): void {
    for (const indicator of indicators) this.applied.add(indicator);
  }

  isApplied(indicator: Indicator): boolean {
    return this.applied.has(indicator);
  }

  /** @param kind tells apart the faults that one check can find on one PID and service, so that each is listed */
  fault(indicator: Indicator, pid: number | null, message: string, service?: number, kind = ""): Fault {
    const known = this.faults.get(indicator) ?? new Map<string, Fault>();
    const ownKey = `${pid} ${service} ${kind}`;
    const hasRoom = known.size < MAX_SERVICE_FAULTS || known.has(ownKey);
    const key = hasRoom ? ownKey : String(pid);
    const firstSeconds = this.isTimed ? Math.round(1e6 * this.time) / 1e6 : null;
    const serviceId = hasRoom ? service : undefined;
    const fault = known.get(key) ?? { pid, serviceId, count: 0, firstPacket: this.packet, firstSeconds, message };
    this.faults.set(indicator, known.set(key, fault));
    fault.count++;
    this.listener?.(indicator, fault, message);
    return fault;
  }

  faultsOf(indicator: Indicator): Fault[] {
    return [...(this.faults.get(indicator)?.values() ?? [])];
  }
}

export function milliseconds(seconds: number): number {
  // The nudge keeps an exact half from rounding either way, as the input happens to be cut up.
  return Math.round(1000 * seconds + 1e-6);
}

/** A table sent at exactly its limit still moves by a few slots. */
export const TOLERANCE = 1.01;

/** Something that must recur. It is faulted as soon as it is overdue, and only once for each gap. */
export class Recurrence {
  latest: number;
  private overdue: Fault | undefined;

  constructor(
    private readonly findings: Findings,
    private readonly indicator: Indicator,
    private readonly pid: number,
    /** Seconds. */
    readonly limit: number,
    private readonly whenAbsent: string,
    private readonly serviceId?: number,
  ) {
    this.latest = findings.time;
  }

  get isOverdue(): boolean {
    return this.findings.time - this.latest > TOLERANCE * this.limit;
  }

  /** @param describeGap says what a gap above the limit means, now that its length is known */
  occur(describeGap: (seconds: number) => string): void {
    const gap = this.findings.time - this.latest;
    if (this.overdue?.count === 1) this.overdue.message = describeGap(gap);
    else if (!this.overdue && this.isOverdue) this.report(describeGap(gap));
    this.restart();
  }

  /** Counts from now, and forgives the time since the last. */
  restart(): void {
    this.overdue = undefined;
    this.latest = this.findings.time;
  }

  check(): void {
    if (!this.overdue && this.isOverdue) this.overdue = this.report(this.whenAbsent);
  }

  private report(message: string): Fault {
    return this.findings.fault(this.indicator, this.pid, message, this.serviceId);
  }
}
