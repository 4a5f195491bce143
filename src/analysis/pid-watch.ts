import { STAMP_HZ, stampDifference } from "../core/clock.js";
import { findDescriptor } from "../psi/index.js";
import type { PmtStream } from "../psi/live/stream-kind.js";
import { type Findings, milliseconds, Recurrence } from "./findings.js";

/** TR 101 290, 1.6 leaves this to the user, and advises at most 5 s for video and audio. */
const MAX_SILENCE = 5;
/** ISO/IEC 13818-1, 2.7.4. */
const MAX_PTS_INTERVAL = 0.7;
/** Data may be sent this long before it is due, so where a file ends, one stream may stop that much before another. */
const MAX_LEAD = 1;
/** Time stamps that have gone on this long show that a PCR is overdue, even in a stream that nothing else times. */
const UNCLOCKED_SECONDS = 2;

/** Still pictures, and sound such as audio description, need not be continuous. TR 101 290, 1.6 and 2.5. */
export function mayPause({ element_info_descriptor_loop: loop }: PmtStream): boolean {
  return Boolean(
    findDescriptor(loop, "ISO_639_language_descriptor")?.languages.some(({ audio_type }) => audio_type > 0) ||
      findDescriptor(loop, "video_stream_descriptor")?.still_picture_flag ||
      findDescriptor(loop, "AVC_video_descriptor")?.AVC_still_present ||
      findDescriptor(loop, "HEVC_video_descriptor")?.HEVC_still_present_flag,
  );
}

/** Watches that video, audio or a clock which a PMT names keeps coming, and that video and audio keep their stamps. */
export class PidWatch {
  hasCome = false;
  private readonly presence: Recurrence;
  /** From the first packet that is not scrambled. */
  private stamps: Recurrence | undefined;
  private firstStamp: number | undefined;
  private stampedSeconds = 0;

  /** @param isMedia whether it is video or audio, and not a clock alone */
  constructor(
    private readonly findings: Findings,
    private readonly pid: number,
    readonly isMedia: boolean,
  ) {
    const absent =
      "a PMT names this PID, but it has been missing for over 5 s: add it to the muxer, or correct the PMT";
    this.presence = new Recurrence(findings, "PID_error", pid, MAX_SILENCE, absent);
  }

  /** Whether its stamps show that a clock should have been seen by now. */
  get needsClock(): boolean {
    return this.stampedSeconds > UNCLOCKED_SECONDS;
  }

  takeStamp(stamp: number): void {
    this.firstStamp ??= stamp;
    this.stampedSeconds = stampDifference(stamp, this.firstStamp) / STAMP_HZ;
    if (!this.findings.isTimed || !this.isMedia) return;
    if (this.stamps) this.findings.apply("PTS_error");
    this.expectStamps().occur(
      (gap) =>
        `PTS every ${milliseconds(gap)} ms, limit 700: stamp every frame, as esvideo2pes and esaudio2pes do, and leave no gaps in a playlist`,
    );
  }

  /** Call it about ten times a second of stream. @param what has come since the last call */
  tick(what: "nothing" | "clear" | "scrambled"): void {
    const { findings, presence } = this;
    this.hasCome ||= what !== "nothing";
    if (!findings.isTimed) return;
    if (what !== "nothing") {
      findings.apply("PID_error");
      presence.occur(
        (gap) => `a PMT names this PID, but it pauses for ${milliseconds(gap)} ms, limit 5000: keep its source fed`,
      );
    }
    presence.check();
    if (what === "scrambled") this.stamps = undefined;
    else if (what === "clear" && this.isMedia) this.expectStamps().check();
    else if (this.stamps && findings.time - this.stamps.latest > MAX_PTS_INTERVAL + MAX_LEAD) this.stamps.check();
  }

  private expectStamps(): Recurrence {
    const absent =
      "no PTS for over 700 ms: keep its source fed, and stamp every frame, as esvideo2pes and esaudio2pes do";
    this.stamps ??= new Recurrence(this.findings, "PTS_error", this.pid, MAX_PTS_INTERVAL, absent);
    return this.stamps;
  }
}
