import { Pacer } from "../../core/pacer.js";
import type { Sink, Source } from "../../core/stage.js";
import { preciseTimer } from "../timer.js";

/** A sink that sends at once if it can, and otherwise needs the event loop to finish. */
export interface NetworkSink extends Sink {
  /** Resolves once all that was written has reached the kernel. */
  drained(): Promise<void>;
  /** Sends what is still held, and closes. */
  close(): Promise<void>;
}

/** Sends a source to its end in real time, in blocks of that many packets. */
export async function sendPaced(source: Source, rate: number, packets: number, sink: NetworkSink): Promise<void> {
  const pacer = new Pacer(rate, packets, preciseTimer());
  for (let batch = source.read(); batch; batch = source.read()) {
    pacer.push(batch, sink);
    await sink.drained();
  }
  pacer.end(sink);
  await sink.close();
}
