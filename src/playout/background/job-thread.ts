/** The program of a `JobPool`'s threads. */
import { getPriority, setPriority } from "node:os";
import { parentPort } from "node:worker_threads";
import { DataError, UserError } from "../../core/errors.js";
import type { JobReply, JobRequest } from "./job-pool.js";
import { runJob } from "./jobs.js";

/** A large cycle of a carousel is handed over, because copying it would hold up the thread that receives it. */
const HAND_OVER_BYTES = 1 << 20;

async function answer({ name, order }: JobRequest): Promise<JobReply> {
  const warnings: string[] = [];
  try {
    return {
      outcome: "done",
      result: await runJob(name, order as never, (warning) => warnings.push(warning)),
      warnings,
    };
  } catch (error) {
    if (error instanceof UserError)
      return { outcome: error instanceof DataError ? "data" : "usage", message: error.message, warnings };
    return { outcome: "bug", message: (error as Error).stack ?? String(error), warnings };
  }
}

// On Linux this lowers only this thread, so that what is on air comes first.
if (process.platform === "linux") setPriority(Math.min(19, getPriority() + 3));

parentPort?.on("message", async (request: JobRequest) => {
  const reply = await answer(request);
  const { cycle } = ((reply.outcome === "done" && reply.result) || {}) as { cycle?: Uint8Array };
  parentPort?.postMessage(reply, cycle && cycle.length > HAND_OVER_BYTES ? [cycle.buffer as ArrayBuffer] : []);
});
