import { LoopStamper } from "../../src/stages/mux/loop-stamper.js";
import { decodeTime, PCR_RANGE, pcr } from "./streams.js";

/** Stamps three days of a looped source, and compares the lead that each pass starts with to the first pass's. */
export function leadsOverDays(source, rate, framesPerPass) {
  const result = { wraps: 0, wrongPcrs: 0, worstDriftMs: 0 };
  const pids = new Map(Object.entries(framesPerPass).map(([pid, frames]) => [Number(pid), { frames, seen: 0 }]));
  let position = 0;
  let anchor: { value: number; position: number } | undefined;
  let latest = 0;

  function inspect(packet, pid) {
    const value = pcr(packet);
    if (value !== undefined) {
      anchor ??= { value, position };
      const elapsed = Number((BigInt(position - anchor.position) * 216_000_000n) / BigInt(rate));
      if (value !== (anchor.value + elapsed) % PCR_RANGE) result.wrongPcrs++;
      if (value < latest) result.wraps++;
      latest = value;
    }
    const state = pids.get(pid);
    const time = decodeTime(packet);
    if (time === undefined || state.seen++ % state.frames !== 0) return;
    const lead = time * 300 - (position * 216e6) / rate;
    state.firstLead ??= lead;
    const drift = lead - state.firstLead;
    result.worstDriftMs = Math.max(
      result.worstDriftMs,
      Math.abs(drift - Math.round(drift / PCR_RANGE) * PCR_RANGE) / 27000,
    );
  }

  const judge = {
    write(batch) {
      for (let at = 0; at < batch.length; at += 188, position += 188) {
        const pid = ((batch[at + 1] & 0x1f) << 8) | batch[at + 2];
        const worthALook = batch[at + 1] & 0x40 || batch[at + 3] & 0x20;
        if (worthALook && pids.has(pid)) inspect(Buffer.from(batch.buffer, batch.byteOffset + at, 188), pid);
      }
    },
  };
  const stamper = new LoopStamper(rate);
  while (position < (3 * 86400 * rate) / 8) stamper.push(source.read(), judge);
  return result;
}
