import { setTimeout } from "node:timers/promises";
import type { Worker } from "node:worker_threads";
import { type Condition, explain } from "../../core/condition.js";
import { DataError, UsageError } from "../../core/errors.js";
import { PACKET_SIZE } from "../../core/packet.js";
import { BATCH_SIZE } from "../../io/input.js";
import { now } from "../../io/timer.js";
import { startThread } from "../background/thread.js";
import { placeOf } from "./destination.js";
import { leadAt, type Output, type OutputSettings, RETRY_SECONDS } from "./output.js";
import type { OutputJob, OutputNews, OutputTask } from "./output-job.js";
import { PacketRing } from "./packet-ring.js";

/** What a ring holds, as a multiple of the lead. A radio may take some seconds to start. */
const RING_LEADS = { datagrams: 1.33, services: 1.33, server: 2, radio: 3.7 };
/** A radio that has run this long without a fault has recovered. */
const WELL_MS = 5000;

interface Running {
  worker: Worker;
  ring: PacketRing;
  exited: Promise<unknown>;
  /** In monotonic milliseconds. */
  since: number;
}

/** By place. */
function namesOf(task: OutputTask): Map<string, string> {
  if (task.kind === "radio") return new Map([["radio", task.radio.kind === "iq" ? task.radio.path : task.radio.kind]]);
  if (task.kind === "server") return new Map([["server", `the server on port ${task.port}`]]);
  const destinations = task.kind === "datagrams" ? task.destinations : task.routes.map(({ to }) => to);
  return new Map(destinations.map((to) => [placeOf(to), to.name]));
}

/** An output that has a thread: the multiplex's network addresses, those of its services, the server, or one radio. */
export class ThreadOutput implements Output {
  readonly name: string;
  readonly pushesBack = true;
  failure: Error | undefined;
  isLost = false;
  droppedPackets = 0;
  /** Settles when its thread is ready, or has failed. */
  started: Promise<void> = Promise.resolve();
  private running: Running | undefined;
  private retryAt = Number.POSITIVE_INFINITY;
  private readonly condition: Condition;
  private readonly overflow: Condition;
  private readonly parts = new Map<string, Condition>();
  /** Why each address that is not open is not. */
  private readonly unopened = new Map<string, string>();

  constructor(
    public task: OutputTask,
    private readonly settings: OutputSettings,
  ) {
    this.name = task.kind === "services" ? "the services' outputs" : [...namesOf(task).values()].join(", ");
    this.condition = settings.conditions.open("output", this.name);
    this.overflow = settings.conditions.open("output", this.name);
    this.followParts();
  }

  get partNames(): string[] {
    return [...namesOf(this.task).values()];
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
    const ring = PacketRing.holding((leadAt(settings.rate) * RING_LEADS[task.kind] * settings.rate) / 8);
    const job: OutputJob = {
      task,
      ring: ring.memory,
      clock: settings.clock.memory,
      rate: settings.rate,
      start: settings.written(),
    };
    const worker = startThread("output-thread", job);
    const running = { worker, ring, exited: new Promise((resolve) => worker.on("exit", resolve)), since: now() };
    this.running = running;
    this.retryAt = Number.POSITIVE_INFINITY;
    this.started = new Promise((resolve) => {
      const hear = (news: OutputNews): void => {
        if (this.running === running) this.hear(news);
        if (news.kind === "ready" || news.kind === "failed") resolve();
      };
      worker.on("message", hear);
      worker.on("error", (error) => hear({ kind: "failed", why: explain(error) }));
    });
    return this.started;
  }

  /** Hands the thread an edited task. */
  follow(task: OutputTask): void {
    if (JSON.stringify(task) === JSON.stringify(this.task)) return;
    this.task = task;
    this.followParts();
    this.running?.worker.postMessage(task);
  }

  write(packets: Uint8Array): void {
    if (this.running?.ring.write(packets)) return;
    this.droppedPackets += packets.length / PACKET_SIZE;
    if (this.running) this.overflow.incident(`${this.name} does not keep up, so packets for it are dropped`);
  }

  tend(): void {
    if (now() >= this.retryAt) void this.open();
    for (const [part, why] of this.unopened) this.parts.get(part)?.fail(`${why}; trying again until it works`);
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

  private followParts(): void {
    const { parts } = this;
    const names = namesOf(this.task);
    for (const [part, condition] of parts) {
      if (names.has(part)) continue;
      condition.recover();
      parts.delete(part);
      this.unopened.delete(part);
    }
    for (const [part, name] of names)
      if (!parts.has(part)) parts.set(part, this.settings.conditions.open("output", name));
  }

  private hear(news: OutputNews): void {
    if (news.kind === "failed") this.fail(news.why);
    const condition = "part" in news ? this.parts.get(news.part) : undefined;
    if (!condition) return;
    if (news.kind === "unsent") condition.incident(news.why);
    if (news.kind === "disconnected") condition.fail(`${news.why}; trying again until it works`);
    if (news.kind === "opened") {
      this.unopened.delete(news.part);
      condition.recover(`${condition.name} takes the stream`);
      this.failure = undefined;
    }
    if (news.kind === "unopened") {
      this.unopened.set(news.part, news.why);
      if (this.unopened.size === this.parts.size) this.failure = new UsageError(news.why);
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
