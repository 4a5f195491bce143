import { setTimeout } from "node:timers/promises";
import type { Worker } from "node:worker_threads";
import { type Condition, explain } from "../../core/condition.js";
import { DataError, UsageError } from "../../core/errors.js";
import { PACKET_SIZE } from "../../core/packet.js";
import { BATCH_SIZE } from "../../io/input.js";
import { now, preciseTimer } from "../../io/timer.js";
import { startThread } from "../background/thread.js";
import { LEAD_SECONDS, type Output, type OutputSettings, RETRY_SECONDS } from "./output.js";
import type { OutputJob, OutputNews, OutputTask } from "./output-job.js";
import { PacketRing } from "./packet-ring.js";

/** What a ring holds beyond the lead. A radio may take some seconds to start. */
const SPARE_SECONDS = { datagrams: 0.5, radio: 4 };
/** A radio that has run this long without a fault has recovered. */
const WELL_MS = 5000;

interface Running {
  worker: Worker;
  ring: PacketRing;
  exited: Promise<unknown>;
  /** In monotonic milliseconds. */
  since: number;
}

function namesOf(task: OutputTask): string[] {
  if (task.kind === "datagrams") return task.destinations.map(({ kind, host, port }) => `${kind}://${host}:${port}`);
  return [task.radio.kind === "iq" ? task.radio.path : task.radio.kind];
}

/** An output whose work blocks, and so has a thread: all the UDP and RTP addresses, or one radio. */
export class ThreadOutput implements Output {
  readonly name: string;
  readonly pushesBack = true;
  failure: Error | undefined;
  isLost = false;
  droppedPackets = 0;
  private running: Running | undefined;
  private retryAt = Number.POSITIVE_INFINITY;
  private readonly condition: Condition;
  private readonly overflow: Condition;
  private readonly parts: Condition[];
  /** Why each address that is not open is not. */
  private readonly unopened = new Map<number, string>();

  constructor(
    readonly task: OutputTask,
    private readonly settings: OutputSettings,
  ) {
    const names = namesOf(task);
    this.name = names.join(", ");
    this.condition = settings.conditions.open("output", this.name);
    this.overflow = settings.conditions.open("output", this.name);
    this.parts = names.map((name) => settings.conditions.open("output", name));
  }

  get isFull(): boolean {
    return this.running !== undefined && this.running.ring.room < BATCH_SIZE;
  }

  /** How many seconds of the stream its thread has taken; undefined while it has none. */
  get taken(): number | undefined {
    const { rate, written } = this.settings;
    return this.running && written() - (8 * this.running.ring.backlog) / rate;
  }

  open(): Promise<void> {
    const { task, settings } = this;
    const ring = PacketRing.holding(((LEAD_SECONDS + SPARE_SECONDS[task.kind]) * settings.rate) / 8);
    const job: OutputJob = {
      task,
      ring: ring.memory,
      clock: settings.clock.memory,
      rate: settings.rate,
      start: settings.written(),
    };
    // A thread takes its timer's precision from the one that starts it.
    if (task.kind === "datagrams") preciseTimer();
    const worker = startThread("output-thread", job);
    const running = { worker, ring, exited: new Promise((resolve) => worker.on("exit", resolve)), since: now() };
    this.running = running;
    this.retryAt = Number.POSITIVE_INFINITY;
    return new Promise((resolve) => {
      const hear = (news: OutputNews): void => {
        if (this.running === running) this.hear(news);
        if (news.kind === "ready" || news.kind === "failed") resolve();
      };
      worker.on("message", hear);
      worker.on("error", (error) => hear({ kind: "failed", why: explain(error) }));
    });
  }

  write(packets: Uint8Array): void {
    if (this.running?.ring.write(packets)) return;
    this.droppedPackets += packets.length / PACKET_SIZE;
    if (this.running) this.overflow.incident(`${this.name} does not keep up, so packets for it are dropped`);
  }

  tend(): void {
    if (now() >= this.retryAt) void this.open();
    for (const [part, why] of this.unopened) this.parts[part].fail(`${why}; trying again until it works`);
    if (!this.running || now() - this.running.since < WELL_MS) return;
    this.condition.recover(`${this.name} takes the stream again`);
  }

  async close(how: "drain" | "stop" | "abandon"): Promise<void> {
    const { running } = this;
    this.retryAt = Number.POSITIVE_INFINITY;
    if (!running) return;
    running.ring.close();
    if (how === "drain") await running.exited;
    // A radio is given a moment to stop in good order.
    else if (this.task.kind === "radio") await Promise.race([running.exited, setTimeout(100)]);
    this.running = undefined;
    await running.worker.terminate();
  }

  private hear(news: OutputNews): void {
    if (news.kind === "unsent") this.parts[news.part].incident(news.why);
    if (news.kind === "failed") this.fail(news.why);
    if (news.kind === "opened") {
      this.unopened.delete(news.part);
      this.parts[news.part].recover(`${this.parts[news.part].name} takes the stream`);
      this.failure = undefined;
    }
    if (news.kind === "unopened") {
      this.unopened.set(news.part, news.why);
      if (this.unopened.size === this.parts.length) this.failure = new UsageError(news.why);
    }
  }

  private fail(why: string): void {
    const { isRealTime, isBounded, written } = this.settings;
    void this.running?.worker.terminate();
    this.running = undefined;
    this.failure = new DataError(why);
    this.isLost = !isRealTime || (isBounded && this.task.kind === "radio");
    if (this.isLost) return;
    this.retryAt = now() + 1000 * RETRY_SECONDS;
    if (written() > 0) this.condition.fail(`${why}; trying again until it works`);
  }
}
