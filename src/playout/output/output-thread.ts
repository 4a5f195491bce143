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
  post({ kind: "opened", part: "radio" });
  const ring = new PacketRing(job.ring);
  try {
    for (let batch = ring.read(); batch; batch = ring.read()) transmitter.write(batch);
  } finally {
    await transmitter.close();
  }
}

function followEdits<Task extends OutputTask>(follow: (task: Task) => void): void {
  parentPort?.on("message", follow).unref();
}

async function sendServices({ routes }: OutputTask & { kind: "services" }): Promise<void> {
  const { ServiceSender } = await import("./service-sender.js");
  const sender = new ServiceSender(post);
  await sender.follow(routes);
  followEdits((task: OutputTask & { kind: "services" }) => sender.follow(task.routes));
  post({ kind: "ready" });
  await sender.run(job);
}

async function serve({ host, port, services }: OutputTask & { kind: "server" }): Promise<void> {
  const { IptvServer } = await import("../iptv/server.js");
  const server = new IptvServer();
  server.follow(services);
  followEdits((task: OutputTask & { kind: "server" }) => server.follow(task.services));
  await server.listen(host, port);
  post({ kind: "ready" });
  await server.run(job);
}

function work(task: OutputTask): Promise<void> {
  switch (task.kind) {
    case "datagrams":
      return sendDatagrams(job, task.destinations, post);
    case "services":
      return sendServices(task);
    case "server":
      return serve(task);
    case "radio":
      return transmit(task);
  }
}

work(job.task).catch((error) =>
  post({ kind: "failed", why: error instanceof ReaderGone ? error.message : explain(error) }),
);
