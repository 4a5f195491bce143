import { DataError, once, type Warn } from "../../core/errors.js";
import type { Sink } from "../../core/stage.js";
import { BATCH_SIZE, Input, PacketReader } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { sleep } from "../../io/timer.js";
import { FileJoiner } from "./joiner.js";

/** A file that is being rewritten in place is empty until its writer has started up. */
const REWRITE_GRACE = { rounds: 100, pauseMs: 10 };

/** Plays files in order until one cannot be opened, or none of them holds a packet. */
export function loopFiles(paths: readonly string[], sink: Sink): never {
  const joiner = new FileJoiner();
  const buffer = new Uint8Array(BATCH_SIZE);
  const warnings = paths.map(() => once(warn));

  function play(path: string, warnOnce: Warn): boolean {
    const reader = new PacketReader(new Input(path, buffer), warnOnce);
    let played = false;
    try {
      for (let batch = reader.read(); batch; batch = reader.read()) {
        joiner.push(batch, sink);
        played = true;
      }
    } catch (error) {
      if (played || !reader.lostSync) throw error;
    }
    joiner.end();
    return played;
  }

  for (let patience = 0; ; ) {
    if (paths.map((path, index) => play(path, warnings[index])).includes(true)) patience = REWRITE_GRACE.rounds;
    else if (patience-- > 0) sleep(REWRITE_GRACE.pauseMs);
    else throw new DataError(`no whole transport packet in ${paths.join(", ")}`);
  }
}
