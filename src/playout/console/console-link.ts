import { randomUUID } from "node:crypto";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Worker } from "node:worker_threads";
import { type Condition, explain } from "../../core/condition.js";
import { Conflict, NotFound, UsageError, UserError } from "../../core/errors.js";
import { now } from "../../io/timer.js";
import { startThread } from "../background/thread.js";
import type { Broadcast, Monitor } from "../broadcast.js";
import { Controls } from "../control/controls.js";
import { StatusReader } from "../control/status.js";
import { RETRY_SECONDS } from "../output/output.js";
import { PacketRing } from "../output/packet-ring.js";
import type { Station } from "../station.js";
import type { ConsoleAddress, ConsolePlan, FromConsole, Refusal, ToConsole } from "./messages.js";

/** The ring holds the lead, and so many seconds more. */
const RING_SPARE_SECONDS = 0.7;

function refusalOf(error: unknown): Refusal {
  const message = explain(error);
  if (error instanceof NotFound) return { kind: "not found", message };
  if (error instanceof Conflict) return { kind: "conflict", message };
  return { kind: error instanceof UserError ? "bad request" : "bug", message };
}

/** Runs the console's thread, answers its calls, and gives it the output while someone is watching. */
export class ConsoleLink implements Monitor {
  private worker: Worker | undefined;
  private ring: PacketRing | undefined;
  private isWatched = false;
  private retryAt = Number.POSITIVE_INFINITY;
  private readonly pictureFolder = join(tmpdir(), `tscast-pictures-${randomUUID()}`);
  private readonly controls: Controls;
  private readonly status: StatusReader;
  private readonly condition: Condition;

  constructor(
    private address: ConsoleAddress,
    private readonly station: Station,
    private readonly broadcast: Broadcast,
  ) {
    broadcast.monitor = this;
    this.controls = new Controls(station);
    this.status = new StatusReader(station, broadcast);
    this.condition = station.conditions.open("console", "the console");
  }

  /** Resolves to its URL. Throws a `UsageError` if it cannot listen. */
  open(): Promise<string> {
    const worker = startThread("console-thread", {
      ...this.address,
      plan: this.plan,
      pictureFolder: this.pictureFolder,
    });
    this.worker = worker;
    this.retryAt = Number.POSITIVE_INFINITY;
    return new Promise((resolve, reject) => {
      const hear = (news: FromConsole): void => {
        if (news.kind === "listening") resolve(news.url);
        if (news.kind === "failed") reject(new UsageError(news.why));
        if (this.worker === worker) this.hear(news);
      };
      worker.on("message", hear);
      worker.on("error", (error) => hear({ kind: "failed", why: explain(error) }));
    });
  }

  write(packets: Uint8Array, seconds: number): void {
    if (!this.isWatched || this.ring?.write(packets)) return;
    // A ring that overflows is replaced, so that its gap is not taken for a fault of the output.
    const { rate, pace } = this.station;
    this.ring?.close();
    this.ring = PacketRing.holding(((pace.lead + RING_SPARE_SECONDS) * rate) / 8);
    this.ring.write(packets);
    this.post({
      kind: "stream",
      job: { ring: this.ring.memory, clock: this.broadcast.clock.memory, rate, start: seconds },
    });
  }

  followEdit(): void {
    this.post({ kind: "plan", plan: this.plan });
  }

  tend(): void {
    // A failure is heard as news too.
    if (now() >= this.retryAt) this.open().catch(() => {});
  }

  async close(): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    this.retryAt = Number.POSITIVE_INFINITY;
    this.stopWatching();
    await worker?.terminate();
    // What cannot be removed is the system's to clear.
    await rm(this.pictureFolder, { recursive: true, force: true, maxRetries: 2 }).catch(() => {});
  }

  private get plan(): ConsolePlan {
    const { settings, services, air } = this.station.multiplex;
    const keys = new Map(services.flatMap(({ plan: { id, key } }) => (key ? [[id, key] as const] : [])));
    return { guide: settings.guide, timeZone: air.zone.name, keys };
  }

  private post(message: ToConsole): void {
    this.worker?.postMessage(message);
  }

  private stopWatching(): void {
    this.isWatched = false;
    this.ring?.close();
    this.ring = undefined;
  }

  private hear(news: FromConsole): void {
    switch (news.kind) {
      case "listening":
        // If any free port would do at first, a thread that replaces this one must still have the same.
        this.address = { ...this.address, port: Number(new URL(news.url).port || 80) };
        this.condition.recover("the console is back");
        break;
      case "failed":
        void this.close();
        this.retryAt = now() + 1000 * RETRY_SECONDS;
        if (this.station.isOnAir) this.condition.fail(`the console has stopped: ${news.why}; it is started again`);
        break;
      case "warning":
        this.station.conditions.say("console", news.why);
        break;
      case "watch":
        if (news.isWatched) this.isWatched = true;
        else this.stopWatching();
        break;
      case "call":
        void this.answer(news);
    }
  }

  private async answer({ number, name, operands }: FromConsole & { kind: "call" }): Promise<void> {
    try {
      if (name !== "status" && !this.station.isOnAir) throw new Conflict("it is not on air yet");
      const result =
        name === "status" ? this.status.read() : Reflect.apply(this.controls[name], this.controls, operands);
      this.post({ kind: "answer", number, result: await result });
    } catch (error) {
      this.post({ kind: "answer", number, refusal: refusalOf(error) });
    }
  }
}
