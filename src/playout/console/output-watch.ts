import { Analyser } from "../../analysis/analyser.js";
import { servicesText } from "../../analysis/output/service-names.js";
import { makeReport } from "../../analysis/report.js";
import { now } from "../../io/timer.js";
import type { RingJob } from "../output/output-job.js";
import { playRing } from "../output/ring-player.js";
import type { Verdict } from "./console-status.js";
import type { ConsolePlan } from "./messages.js";
import { Pictures } from "./pictures.js";

const INTERVAL_MS = 100;
/** The output is looked at for this long after the last request that needed it. */
const LINGER_MS = 10_000;
/** A check starts afresh after so many seconds, so that a fault which has been mended does not stand for ever. */
const CHECK_SECONDS = 600;
const MAX_FAULTS = 20;

/** Checks the real output and takes pictures from it, while someone is watching. */
export class OutputWatch {
  readonly pictures: Pictures;
  private analyser: Analyser | undefined;
  private job: RingJob | undefined;
  private wantedAt: number | undefined;

  /** @param ask asks for the output, or says that it is no longer wanted */
  constructor(
    keys: ConsolePlan["keys"],
    pictureFolder: string,
    private readonly ask: (isWatched: boolean) => void,
  ) {
    this.pictures = new Pictures(keys, pictureFolder, () => this.analyser?.tables.services ?? []);
  }

  /** Call it for each request that needs the output. */
  want(): void {
    if (this.wantedAt === undefined) this.ask(true);
    this.wantedAt = now();
  }

  get verdict(): Verdict {
    if (!this.analyser) return { verdict: "unknown", seconds: 0, faults: [] };
    const { verdict, seconds, checks } = makeReport(this.analyser, true);
    const faults = checks.flatMap(({ indicator, faults: found }) =>
      found.map(({ count, message, services }) => ({
        indicator,
        count,
        message: [servicesText(services), message].filter(Boolean).join(": "),
      })),
    );
    return { verdict, seconds: Math.floor(seconds ?? 0), faults: faults.slice(0, MAX_FAULTS) };
  }

  async play(job: RingJob): Promise<void> {
    this.job = job;
    this.analyser = undefined;
    await playRing(job, {
      intervalMs: INTERVAL_MS,
      holdsClock: false,
      take: (packets) => this.job === job && this.take(packets),
      tend: () => this.stopIfUnwatched(),
    });
    if (this.job === job) this.analyser = undefined;
  }

  private take(packets: Uint8Array): void {
    if (!this.analyser || this.analyser.findings.time > CHECK_SECONDS)
      this.analyser = new Analyser({ name: "the output", rate: this.job?.rate, warn() {} });
    this.analyser.push(packets);
    this.pictures.push(packets);
  }

  private stopIfUnwatched(): void {
    if (this.wantedAt === undefined || now() - this.wantedAt < LINGER_MS) return;
    this.wantedAt = undefined;
    this.ask(false);
  }
}
