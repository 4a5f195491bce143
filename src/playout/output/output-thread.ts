/** The program of an output's thread. */
import { parentPort, workerData } from "node:worker_threads";
import { explain } from "../../core/condition.js";
import { ReaderGone } from "../../io/output.js";
import { sendDatagrams } from "./datagram-sender.js";
import type { OutputJob, OutputNews, OutputTask } from "./output-job.js";
import { PacketRing } from "./packet-ring.js";

const job: OutputJob = workerData;

function post(news: OutputNews): void {
  parentPort?.postMessage(news);
}

/** A radio sets the pace by blocking. */
async function transmit({ modulation, radio }: OutputTask & { kind: "radio" }): Promise<void> {
  const { openTransmitter } = await import("../../rf/transmitter.js");
  // Opening a FIFO waits for its reader, and meanwhile the ring fills.
  const opening = radio.kind === "iq" ? undefined : await openTransmitter(modulation, radio);
  post({ kind: "ready" });
  const transmitter = opening ?? (await openTransmitter(modulation, radio));
  post({ kind: "opened", part: 0 });
  const ring = new PacketRing(job.ring);
  try {
    for (let batch = ring.read(); batch; batch = ring.read()) transmitter.write(batch);
  } finally {
    await transmitter.close();
  }
}

const { task } = job;
(task.kind === "radio" ? transmit(task) : sendDatagrams(job, task.destinations, post)).catch((error) =>
  post({ kind: "failed", why: error instanceof ReaderGone ? error.message : explain(error) }),
);
