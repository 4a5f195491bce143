import { PACKET_SIZE, PID_COUNT, pidOf, writePid } from "../../core/packet.js";
import type { Stage } from "../../core/stage.js";

/** Keeps only the listed PIDs, or all but them. Nothing takes the place of a dropped packet. */
export function pidFilter(pids: readonly number[], action: "keep" | "drop"): Stage {
  const kept = new Uint8Array(PID_COUNT).fill(action === "keep" ? 0 : 1);
  for (const pid of pids) kept[pid] = action === "keep" ? 1 : 0;
  return {
    push(batch, sink) {
      let filled = 0;
      for (let at = 0; at < batch.length; at += PACKET_SIZE) {
        const start = at;
        while (at < batch.length && kept[pidOf(batch, at)]) at += PACKET_SIZE;
        if (at > start && filled < start) batch.copyWithin(filled, start, at);
        filled += at - start;
      }
      if (filled > 0) sink.write(batch.subarray(0, filled));
    },
  };
}

/** Rewrites each packet's PID once, so swaps work. The last rule for a PID wins. */
export function pidMapper(rules: readonly (readonly [from: number, to: number])[]): Stage {
  const mapped = new Uint16Array(PID_COUNT).map((_, pid) => pid);
  for (const [from, to] of rules) mapped[from] = to;
  return {
    push(batch, sink) {
      for (let at = 0; at < batch.length; at += PACKET_SIZE) writePid(batch, at, mapped[pidOf(batch, at)]);
      sink.write(batch);
    },
  };
}
