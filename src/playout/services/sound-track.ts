import { STAMP_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import { PRIVATE_STREAM_1, writeStamps } from "../../core/pes.js";
import type { ClipPlayer, Frame } from "../library/clip-player.js";
import { silentFrame } from "../library/filler.js";
import { audioHeaderOf } from "../library/survey.js";
import type { Profile } from "../settings/profile.js";
import type { Outlet } from "./part.js";

/** A frame has all arrived as long before it sounds as half the smallest audio buffer lasts, within these bounds. */
const LEAD = { bits: 8 * 1792, least: 0.02 * STAMP_HZ, most: 0.08 * STAMP_HZ };
/** Time stamps are whole ticks, and frames at 44.1 kHz are not. */
const ROUNDING = 2;

/** A programme's sound: each clip's frames at their own times, and silence wherever a whole frame of it fits. */
export class SoundTrack {
  private readonly silence: Uint8Array;
  private readonly silenceDuration: number;
  private readonly streamId: number;
  private readonly lead: number;
  private source: { player: ClipPlayer; shift: number; from: number } | undefined;
  private waiting: Frame | undefined;

  /** @param end when the sound sent so far stops, in 90 kHz ticks */
  constructor(
    private readonly outlet: Outlet,
    profile: Profile["audio"],
    public end: number,
  ) {
    this.silence = silentFrame(profile);
    this.silenceDuration = ((audioHeaderOf(this.silence)?.samples ?? 0) * STAMP_HZ) / profile.sampleRate;
    this.lead = Math.min(LEAD.most, Math.max(LEAD.least, (LEAD.bits * STAMP_HZ) / profile.transportRate));
    this.streamId = profile.codec.endsWith("ac3") ? PRIVATE_STREAM_1 : 0xc0;
  }

  /** Takes its frames from another clip, leaving out those before `from`. */
  play(player: ClipPlayer, shift: number, from: number): void {
    this.source = { player, shift, from };
    this.waiting = undefined;
  }

  /** Sends every frame that stops sounding by `limit`. */
  fill(limit: number): void {
    for (;;) {
      const frame = this.nextFrame();
      const shift = this.source?.shift ?? 0;
      const isNext = frame && frame.pts + shift < this.end + this.silenceDuration - ROUNDING;
      const [start, end] = isNext
        ? [frame.pts + shift, frame.dts + shift]
        : [this.end, this.end + this.silenceDuration];
      if (end > limit + ROUNDING) return;
      const pes = isNext ? frame.pes : this.silence;
      pes[3] = this.streamId;
      writeStamps(pes, 0, Math.round(start));
      this.outlet.sendPes(pes, (2 * start - end - this.lead) * TICKS_PER_STAMP, (end - start) * TICKS_PER_STAMP);
      this.end = end;
      if (isNext) this.waiting = undefined;
    }
  }

  private nextFrame(): Frame | undefined {
    while (
      this.source &&
      !(this.waiting && this.waiting.pts + this.source.shift >= Math.max(this.end, this.source.from) - ROUNDING)
    ) {
      this.waiting = this.source.player.nextSound();
      if (!this.waiting) this.source = undefined;
    }
    return this.waiting;
  }
}
