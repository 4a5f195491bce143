import { StreamClock, stampDifference } from "../../core/clock.js";
import { hasPcr, PACKET_SIZE, pcrOf, pidOf, writeDiscontinuity, writePcr } from "../../core/packet.js";
import { decodeTimeOf, findStampedPes } from "../../core/pes.js";
import type { Sink, Stage } from "../../core/stage.js";

/** When the decode time on `pesPid` goes back, the clock on `pcrPid` starts afresh from its next PCR. */
export interface ClockRestart {
  pesPid: number;
  pcrPid: number;
}

/** Keeps each PID's first PCR, and rewrites the later ones from their distance to it in a constant-rate stream. */
export class PcrRestamper implements Stage {
  private readonly clock: StreamClock;
  private readonly anchors = new Map<number, { pcr: number; position: number }>();
  private readonly decodeTimes = new Map<number, number>();
  private readonly restarting = new Set<number>();
  private position = 0;

  constructor(
    rate: number,
    private readonly restarts: readonly ClockRestart[] = [],
  ) {
    this.clock = new StreamClock(rate);
  }

  push(batch: Uint8Array, sink: Sink): void {
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      if (this.restarts.length > 0) this.watchDecodeTime(batch, at);
      if (hasPcr(batch, at)) this.restamp(batch, at);
    }
    this.position += batch.length;
    sink.write(batch);
  }

  private watchDecodeTime(batch: Uint8Array, at: number): void {
    const pes = findStampedPes(batch, at);
    if (pes < 0) return;
    const pid = pidOf(batch, at);
    const time = decodeTimeOf(batch, pes);
    if (stampDifference(time, this.decodeTimes.get(pid) ?? time) < 0) {
      for (const { pesPid, pcrPid } of this.restarts) if (pesPid === pid) this.restarting.add(pcrPid);
    }
    this.decodeTimes.set(pid, time);
  }

  private restamp(batch: Uint8Array, at: number): void {
    const pid = pidOf(batch, at);
    const position = this.position + at;
    let anchor = this.anchors.get(pid);
    const restart = this.restarting.delete(pid);
    if (restart) writeDiscontinuity(batch, at, true);
    if (restart || !anchor) {
      anchor = { pcr: pcrOf(batch, at), position };
      this.anchors.set(pid, anchor);
    }
    writePcr(batch, at, anchor.pcr + this.clock.ticksAt(position - anchor.position));
  }
}
