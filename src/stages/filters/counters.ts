import { BatchContinuity, ContinuityChecker } from "../../core/continuity.js";
import {
  counterOf,
  hasDiscontinuity,
  hasPayload,
  hasPcr,
  NULL_PID,
  PACKET_SIZE,
  PID_COUNT,
  pidOf,
  writeCounter,
  writeDiscontinuity,
} from "../../core/packet.js";
import type { Stage } from "../../core/stage.js";

/** Counts each PID's packets afresh, with no regard for duplicates. */
export class PlainCounters {
  private readonly latest = new Int8Array(PID_COUNT).fill(-1);

  /** @param first the counter for the first packet of a PID */
  renumber(batch: Uint8Array, at: number, first: number): void {
    const pid = pidOf(batch, at);
    this.latest[pid] = this.latest[pid] < 0 ? first : (this.latest[pid] + (hasPayload(batch, at) ? 1 : 0)) & 15;
    writeCounter(batch, at, this.latest[pid]);
  }
}

export function counterFixer(): Stage {
  const counters = new PlainCounters();
  return {
    push(batch, sink) {
      for (let at = 0; at < batch.length; at += PACKET_SIZE) counters.renumber(batch, at, 0);
      sink.write(batch);
    },
  };
}

/** Writes a line of text for each continuity error. */
export function continuityReport(): Stage {
  const checkers = new Array<ContinuityChecker | undefined>(PID_COUNT).fill(undefined);
  const continuity = new BatchContinuity();
  let index = 0;
  return {
    push(batch, sink) {
      let lines = "";
      for (let at = 0; at < batch.length; at += PACKET_SIZE, index++) {
        const pid = pidOf(batch, at);
        if (pid === NULL_PID) continue;
        checkers[pid] ??= new ContinuityChecker();
        if (continuity.check(checkers[pid], batch, at) !== "error") continue;
        lines += `cc warning at pid ${pid} packet: ${index}, expected ${checkers[pid].expected}, found ${counterOf(batch, at)}\n`;
      }
      continuity.leaveBatch(batch);
      if (lines) sink.write(Buffer.from(lines));
    },
  };
}

/** Sets discontinuity_indicator on the stream's first PCR, and clears it on every packet without one. */
export function discontinuityMarker(report: (line: string) => void): Stage {
  let index = 0;
  let marked = false;
  const note = (batch: Uint8Array, at: number, text: string): void =>
    report(`PID: ${pidOf(batch, at)}, Pos: ${index}  - ${text}`);
  return {
    push(batch, sink) {
      for (let at = 0; at < batch.length; at += PACKET_SIZE, index++) {
        if (!marked && hasPcr(batch, at)) {
          marked = true;
          writeDiscontinuity(batch, at, true);
          note(batch, at, "discontinuity set on the first PCR");
        } else if (hasDiscontinuity(batch, at)) {
          writeDiscontinuity(batch, at, hasPcr(batch, at));
          note(batch, at, hasPcr(batch, at) ? "discontinuity kept on a PCR" : "discontinuity with no PCR cleared");
        }
      }
      sink.write(batch);
    },
  };
}
