import { statSync } from "node:fs";
import { stat } from "node:fs/promises";
import { setTimeout } from "node:timers/promises";
import { SYSTEM_CLOCK } from "../../core/condition.js";
import { openLiveSource } from "../../io/live-source.js";
import { encodeClip } from "../library/encoder.js";
import { BackgroundReader, DirectReader } from "../library/file-reader.js";
import type { Host } from "./host.js";
import { JobPool } from "./job-pool.js";
import { runJob } from "./jobs.js";

/** For a stream that is made at full speed, where waiting costs nothing: all is done in the caller's thread. */
export function directHost(): Host {
  return {
    clock: SYSTEM_CLOCK,
    run: (name, order, warn = () => {}) => runJob(name, order, warn),
    stat: async (path) => statSync(path),
    openFile: (stretch) => new DirectReader(stretch),
    encode: encodeClip,
    openLiveSource,
    pause: setTimeout,
    patience: (milliseconds) => setTimeout(milliseconds, undefined, { ref: false }),
    close: async () => {},
  };
}

/** For real time: nothing that may block is done in the caller's thread. */
export function backgroundHost(): Host {
  const pool = new JobPool();
  return {
    ...directHost(),
    run: (name, order, warn = () => {}) => pool.run(name, order, warn),
    stat,
    openFile: (stretch) => new BackgroundReader(stretch),
    close: () => pool.close(),
  };
}
