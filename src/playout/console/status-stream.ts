import type { Context } from "hono";
import { streamSSE } from "hono/streaming";
import { now } from "../../io/timer.js";
import type { ConsoleStatus } from "./console-status.js";

/** However many ask, the stream's thread is asked for the status no more often than this. */
const FRESH_MS = 250;
const EVENT_MS = 500;
const MAX_LISTENERS = 50;

interface Reading {
  status: Promise<ConsoleStatus>;
  text?: Promise<string>;
  askedAt: number;
}

/** Gives out the status as JSON: once, or as server-sent events whenever it changes. */
export class StatusStream {
  private latest: Reading | undefined;
  private listeners = 0;

  constructor(private readonly read: () => Promise<ConsoleStatus>) {}

  current(): Promise<ConsoleStatus> {
    return this.refresh().status;
  }

  text(): Promise<string> {
    const latest = this.refresh();
    latest.text ??= latest.status.then((status) => JSON.stringify(status));
    return latest.text;
  }

  /** After a command, whose sender may ask at once what it has done. */
  forget(): void {
    this.latest = undefined;
  }

  listen(context: Context): Response {
    if (this.listeners >= MAX_LISTENERS)
      return context.json({ error: `it has ${MAX_LISTENERS} listeners, and takes no more` }, 503);
    // Hono answers HEAD by running GET and dropping the body, whose writer would then wait for ever.
    if (context.req.raw.method === "HEAD") return context.body(null, 200, { "Content-Type": "text/event-stream" });
    return streamSSE(context, async (stream) => {
      let sent = "";
      this.listeners++;
      try {
        // A write waits for a slow listener, which then misses the states in between.
        while (!stream.aborted) {
          const data = await this.text();
          if (data !== sent) await stream.writeSSE({ event: "status", data });
          sent = data;
          await stream.sleep(EVENT_MS);
        }
      } finally {
        this.listeners--;
      }
    });
  }

  private refresh(): Reading {
    if (!this.latest || now() - this.latest.askedAt > FRESH_MS) this.latest = { status: this.read(), askedAt: now() };
    return this.latest;
  }
}
