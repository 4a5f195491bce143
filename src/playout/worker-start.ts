import { Worker } from "node:worker_threads";
import { packageFile } from "../io/package-file.js";
import type { ClipFiles } from "./library/survey.js";
import type { PacedJob } from "./output/paced-ring.js";

export type WorkerTask = { task: "survey"; files: ClipFiles; radio: boolean } | ({ task: "send" } & PacedJob);

/** Runs a task of worker.ts in a thread of its own. */
export function startWorker(task: WorkerTask): Worker {
  // A small young generation keeps the thread's memory and its pauses short.
  return new Worker(packageFile("dist/assets/playout-worker.cjs"), {
    workerData: task,
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
}
