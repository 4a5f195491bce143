import { availableParallelism } from "node:os";
import type { Worker } from "node:worker_threads";
import { DataError, UsageError, type Warn } from "../../core/errors.js";
import { now } from "../../io/timer.js";
import type { JobName, JobOrder, JobResult } from "./jobs.js";
import { startThread } from "./thread.js";

/** A job that has waited this long for a thread gets one more, so that slow jobs do not hold up quick ones. */
const QUEUE_PATIENCE_MS = 300;
const MAX_WORKING = 4;
/** While the queue moves, a further thread gains time only if it has a processor, and the stream needs one too. */
const MAX_WORKING_WHILE_MOVING = Math.min(MAX_WORKING, availableParallelism() - 1);
/** A job that has run this long may be stuck on a dead disk, and stops counting against those. */
const LONG_JOB_MS = 3000;
const MAX_THREADS = 24;
/** Ending a thread is what returns its memory. One that was added for a rush of jobs goes soon after it. */
const IDLE_MS = { first: 10_000, added: 300 };
/** The reading of a large guide or carousel leaves much garbage, so a thread that has worked so long is ended at once. */
const HEAVY_JOB_MS = 1000;
const CHECK_MS = 100;

export interface JobRequest {
  name: JobName;
  order: unknown;
}

export type JobReply = { warnings: string[] } & (
  | { outcome: "done"; result: unknown }
  | { outcome: "usage" | "data" | "bug"; message: string }
);

interface Job extends JobRequest {
  queuedAt: number;
  settle(reply: JobReply): void;
}

interface Thread {
  worker: Worker;
  job: Job | undefined;
  /** When it took its job, or finished its last. */
  since: number;
}

function errorOf({ outcome, message }: { outcome: string; message: string }): Error {
  if (outcome === "usage") return new UsageError(message);
  if (outcome === "data") return new DataError(message);
  return Object.assign(new Error(message), { stack: message });
}

/** Runs jobs in other threads. It has none while there is nothing to do, and more when a job is slow. */
export class JobPool {
  private readonly queue: Job[] = [];
  private readonly threads = new Set<Thread>();
  private readonly timer = setInterval(() => this.review(), CHECK_MS).unref();
  private ended: Promise<unknown> = Promise.resolve();
  private latestStart = 0;
  private isClosed = false;

  run<Name extends JobName>(name: Name, order: JobOrder<Name>, warn: Warn): Promise<JobResult<Name>> {
    return new Promise((resolve, reject) => {
      function settle(reply: JobReply): void {
        for (const warning of reply.warnings) warn(warning);
        if (reply.outcome === "done") resolve(reply.result as JobResult<Name>);
        else reject(errorOf(reply));
      }
      this.queue.push({ name, order, settle, queuedAt: now() });
      this.dispatch();
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearInterval(this.timer);
    for (const thread of this.threads) this.end(thread);
    await this.ended;
  }

  private dispatch(): void {
    if (this.isClosed) return;
    if (this.queue.length > 0 && this.needsThread()) this.start();
    for (const thread of this.threads) {
      const job = thread.job ? undefined : this.queue.shift();
      if (!job) continue;
      thread.job = job;
      thread.since = now();
      thread.worker.postMessage({ name: job.name, order: job.order } satisfies JobRequest);
    }
  }

  private needsThread(): boolean {
    const threads = [...this.threads];
    if (threads.length === 0) return true;
    if (threads.length === MAX_THREADS || threads.some(({ job }) => !job)) return false;
    const working = threads.filter(({ since }) => now() - since < LONG_JOB_MS).length;
    const hasWaited = now() - Math.max(this.queue[0].queuedAt, this.latestStart) > QUEUE_PATIENCE_MS;
    const isMoving = threads.some(({ since }) => now() - since < QUEUE_PATIENCE_MS);
    return working === 0 || (hasWaited && working < (isMoving ? MAX_WORKING_WHILE_MOVING : MAX_WORKING));
  }

  private start(): void {
    const thread: Thread = { worker: startThread("job-thread"), job: undefined, since: now() };
    this.threads.add(thread);
    this.latestStart = now();
    thread.worker.on("message", (reply: JobReply) => {
      const { job, since } = thread;
      thread.job = undefined;
      thread.since = now();
      if (now() - since > HEAVY_JOB_MS) this.end(thread);
      job?.settle(reply);
      this.dispatch();
    });
    thread.worker.on("error", (error) => {
      this.end(thread);
      thread.job?.settle({ outcome: "bug", message: error.stack ?? error.message, warnings: [] });
      this.dispatch();
    });
  }

  private review(): void {
    const idle = [...this.threads].filter(({ job }) => !job);
    for (const [place, thread] of idle.entries())
      if (now() - thread.since > (place === 0 ? IDLE_MS.first : IDLE_MS.added)) this.end(thread);
    this.dispatch();
  }

  private end(thread: Thread): void {
    this.threads.delete(thread);
    const ending = thread.worker.terminate();
    this.ended = this.ended.then(() => ending);
  }
}
