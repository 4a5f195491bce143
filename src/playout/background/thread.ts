import { Worker } from "node:worker_threads";
import { packageFile } from "../../io/package-file.js";

/** Starts one of the programs that the build makes from the files of those names. */
export function startThread(name: "job-thread" | "output-thread" | "console-thread", workerData?: unknown): Worker {
  // A small young generation keeps the thread's memory and its pauses short.
  return new Worker(packageFile(`dist/assets/${name}.cjs`), {
    workerData,
    // The flags of a program that embeds a multiplex, such as --eval or a loader, are not for our threads.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
}
