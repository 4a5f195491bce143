/** The work that tscast does in other threads: what must not wait for the main one, and what must not hold it up. */
import { parentPort, workerData } from "node:worker_threads";
import { trySurvey } from "./library/library.js";
import { sendFromRing } from "./output/paced-ring.js";
import type { WorkerTask } from "./worker-start.js";

const job: WorkerTask = workerData;
if (job.task === "survey") parentPort?.postMessage(trySurvey(job.files, job.radio));
else sendFromRing(job, (message) => parentPort?.postMessage(message));
