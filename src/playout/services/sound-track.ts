import { STAMP_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import { PRIVATE_STREAM_1, writeStamps } from "../../core/pes.js";
import type { ClipReader, SoundFrame } from "../library/clip-reader.js";
import { WAITING, type Waiting } from "../library/file-reader.js";
import { silentFrame } from "../library/filler.js";
import { audioHeaderOf } from "../library/media.js";
import type { AudioTraits } from "../settings/profile.js";
import type { Music } from "./music.js";
import type { PesTrack } from "./pes-track.js";

/** A frame has all arrived as long before it sounds as half the smallest audio buffer lasts, within these bounds. */
const LEAD = { bits: 8 * 1792, least: 0.02 * STAMP_HZ, most: 0.08 * STAMP_HZ };
/** Time stamps are whole ticks, and frames at 44.1 kHz are not. */
const ROUNDING = 2;

/** A programme's sound in one language: each clip's frames at their own times, and silence wherever a whole frame of it fits. */
export class SoundTrack {
  private readonly silence: Uint8Array;
  private readonly silenceDuration: number;
  private readonly streamId: number;
  private lead = 0;
  private source: { reader: ClipReader; shift: number; from: number } | undefined;
  private hasMusic = false;
  /** The source's next frame, in the multiplex's time. */
  private held: SoundFrame | undefined;

  /**
   * @param place that of its language among the service's
   * @param end when the sound sent so far stops, in 90 kHz ticks
   */
  constructor(
    private readonly output: PesTrack,
    private readonly place: number,
    readonly music: Music,
    traits: AudioTraits,
    public end: number,
  ) {
    this.silence = silentFrame(traits);
    this.silenceDuration = ((audioHeaderOf(this.silence)?.samples ?? 0) * STAMP_HZ) / traits.sampleRate;
    this.streamId = traits.codec.endsWith("ac3") ? PRIVATE_STREAM_1 : 0xc0;
    this.retune(traits);
  }

  retune({ transportRate }: AudioTraits): void {
    this.lead = Math.min(LEAD.most, Math.max(LEAD.least, (LEAD.bits * STAMP_HZ) / transportRate));
  }

  /** Takes its frames from another clip, leaving out those before `from`. */
  play(reader: ClipReader, shift: number, from: number): void {
    this.source = { reader, shift, from };
    this.held = undefined;
  }

  /** Takes its frames from the music, which goes on from where it was. */
  playMusic(): void {
    this.hasMusic = true;
  }

  stop(): void {
    this.hasMusic = false;
    this.source = undefined;
    this.held = undefined;
  }

  /** Sends every frame that stops sounding by `limit`. Returns false if it has to wait for the disk first. */
  fill(limit: number): boolean {
    for (;;) {
      const own = this.hasMusic ? this.peekMusic() : this.peek();
      if (own === WAITING) return false;
      const isOwnNext = own !== undefined && own.start < this.end + this.silenceDuration - ROUNDING;
      const { pes, start, end } = isOwnNext
        ? own
        : { pes: this.silence, start: this.end, end: this.end + this.silenceDuration };
      if (end > limit + ROUNDING) return true;
      const duration = end - start;
      pes[3] = this.streamId;
      writeStamps(pes, 0, Math.round(start));
      this.output.send(pes, (start - this.lead - duration) * TICKS_PER_STAMP, duration * TICKS_PER_STAMP);
      this.end = end;
      if (isOwnNext) this.held = undefined;
      if (isOwnNext && this.hasMusic) this.music.take();
    }
  }

  private peekMusic(): SoundFrame | Waiting | undefined {
    const frame = this.music.peek();
    if (frame === WAITING || !frame) return frame;
    return { pes: frame.pes, start: this.end, end: this.end + (frame.end - frame.start) };
  }

  private peek(): SoundFrame | Waiting | undefined {
    while (this.source) {
      const { reader, shift, from } = this.source;
      if (this.held && this.held.start >= Math.max(this.end, from) - ROUNDING) return this.held;
      this.held = undefined;
      const frame = reader.nextSound(this.place);
      if (frame === WAITING) return WAITING;
      if (frame) this.held = { pes: frame.pes, start: frame.start + shift, end: frame.end + shift };
      else this.stop();
    }
    return undefined;
  }
}
