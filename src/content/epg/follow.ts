/** Plays a guide for ever. */
import type { Warn } from "../../core/errors.js";
import { PACKET_BITS } from "../../core/packet.js";
import type { Sink } from "../../core/stage.js";
import { now as monotonic, sleep } from "../../io/timer.js";
import { EitCarousel } from "./eit/carousel.js";
import type { EitEngine } from "./eit/engine.js";
import { neededRate } from "./eit/repetition.js";
import type { FollowedGuide } from "./followed-guide.js";

const TICK = 0.1;
/** Written ahead of time, so that the multiplexer never waits for us. */
const LEAD = 0.5;
/** What a Linux pipe holds. */
const PIPE_BITS = 8 * 65536;

export interface FollowOptions {
  rate: number;
  /** By the clock, little waits in the pipe, so an edit is soon on air. By the reader, any clock can drive the chain. */
  pace: "clock" | "reader";
  /** The time to start from, in Unix seconds, in place of the real one. */
  start?: number;
  timeTables: boolean;
  warn: Warn;
}

export function followGuide(feed: FollowedGuide, engine: EitEngine, options: FollowOptions, sink: Sink): never {
  const { rate, pace, start, timeTables, warn } = options;
  const carousel = new EitCarousel(engine, rate, { timeTables });
  const packetTime = PACKET_BITS / rate;
  const count = Math.max(1, Math.round(TICK / packetTime));
  let [toldRate, toldEnd] = [rate, Number.NaN];
  const checkRate = (time: number): void => {
    const needed = neededRate(engine, time);
    if (needed <= toldRate) return;
    warn(`this guide needs --rate ${needed}; at ${rate}, tables may repeat less often than they should`);
    toldRate = needed;
  };
  checkRate(start ?? Date.now() / 1000);

  const began = monotonic() / 1000;
  let polledAt = began;
  for (let sent = 0; ; sent += count) {
    const position = sent * packetTime;
    const ahead = (): number => position - (monotonic() / 1000 - began);
    const waiting = (): number => (pace === "clock" ? Math.max(0, ahead()) : Math.min(position, PIPE_BITS / rate));
    const airTime = (): number => (start === undefined ? Date.now() / 1000 + waiting() : start + position);
    do {
      if (monotonic() / 1000 - polledAt >= TICK / 2) {
        feed.poll();
        polledAt = monotonic() / 1000;
      }
      // A reload gets half a tick at a time, and hardly any while the stream has to catch up.
      const pauseAt = monotonic() + (pace === "clock" && ahead() < LEAD - TICK ? 1 : 500 * TICK);
      while (feed.isReloading && monotonic() < pauseAt) {
        feed.step(airTime());
        if (!feed.isReloading) checkRate(airTime());
      }
      if (pace === "clock" && !feed.isReloading && ahead() > LEAD) sleep(1000 * Math.min(ahead() - LEAD, 2 * TICK));
    } while (pace === "clock" && ahead() > LEAD + 0.001);
    const time = airTime();
    if (time >= feed.end && toldEnd !== feed.end) {
      warn("the guide has no present or future events");
      toldEnd = feed.end;
    }
    carousel.write(time, count, sink);
  }
}
