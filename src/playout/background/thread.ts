import { Worker } from "node:worker_threads";
import { packageFile } from "../../io/package-file.js";

/** Starts one of the programs that the build makes from the files of those names. */
export function startThread(name: "job-thread" | "output-thread", workerData?: unknown): Worker {
  // A small young generation keeps the thread's memory and its pauses short.
  return new Worker(packageFile(`dist/assets/${name}.cjs`), {
    workerData,
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
}
