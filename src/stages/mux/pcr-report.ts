import { PCR_HZ, pcrDifference } from "../../core/clock.js";
import { hasPcr, PACKET_SIZE, PCR_BYTE, pcrOf, pidOf } from "../../core/packet.js";
import type { Sink, Stage } from "../../core/stage.js";

/** As C's printf does it: an exact tie goes to the even digit, where `toFixed` takes the larger. */
function fixed(value: number, decimals: number): string {
  if (!Number.isFinite(value)) return "inf";
  if (!Number.isInteger(value * 2 ** (decimals + 1))) return value.toFixed(decimals);
  const exact = value.toFixed(decimals + 1);
  return /[02468]5$/.test(exact) ? exact.slice(0, -1) : value.toFixed(decimals);
}

/** Writes a line of text for each PCR, comparing its step with its distance from the one before. */
export class PcrReport implements Stage {
  private readonly latest = new Map<number, { pcr: number; position: number }>();
  private position = 0;

  constructor(private readonly rate: number) {}

  push(batch: Uint8Array, sink: Sink): void {
    let lines = "";
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      if (hasPcr(batch, at)) lines += this.describe(pidOf(batch, at), pcrOf(batch, at), this.position + at + PCR_BYTE);
    }
    this.position += batch.length;
    if (lines) sink.write(Buffer.from(lines));
  }

  private describe(pid: number, pcr: number, position: number): string {
    const previous = this.latest.get(pid);
    this.latest.set(pid, { pcr, position });
    const line = `${position}: pid ${pid}, new pcr is ${pcr} (${fixed(pcr / PCR_HZ, 6)} sec)`;
    if (!previous) return `${line}\n`;
    const ticks = pcrDifference(pcr, previous.pcr);
    const bytes = position - previous.position;
    return (
      `${line}, pcr delta is ${ticks}, (${fixed((ticks * 1000) / PCR_HZ, 6)} ms), ` +
      `indices delta is ${bytes} bytes,( ${fixed((bytes * 8000) / this.rate, 6)} ms), ` +
      `pcr accuracy is ${fixed(ticks / PCR_HZ - (bytes * 8) / this.rate, 10)}, ` +
      `instant ts bit rate is ${fixed((bytes * 8 * PCR_HZ) / ticks, 10)}\n`
    );
  }
}
