import {
  leadOf,
  PCR_HZ,
  pcrDifference,
  STAMP_HZ,
  stampDifference,
  TICKS_PER_STAMP,
  wrapStamp,
} from "../../core/clock.js";
import { isAudioStreamId, isVideoStreamId } from "../../core/pes.js";

/** ISO/IEC 13818-1, 2.7.4 allows 0.7 s between the stamps of audio or video; subtitles and data may pause. */
const MAX_STEP = 0.7 * STAMP_HZ;
const LEAD_TOLERANCE = 0.005 * PCR_HZ;

/** The decode times of one PID, made continuous across the jumps of a looped input. */
export class Timeline {
  /** The first decode time's lead over a clock that counts from 0 at the start of the stream, in ticks. */
  readonly firstLead: number;
  /** What is being added to its stamps. */
  offset = 0;
  private step = 0;
  private previous: number;
  /** The least and greatest lead of the first pass, relative to `firstLead`. */
  private lowestLead = 0;
  private highestLead = 0;
  /** The lead to keep where a pass starts, relative to `firstLead`; settled at the first jump. */
  private passLead: number | undefined;

  /** @param arrival when the packet arrived, in ticks from the start of the stream */
  constructor(
    private readonly firstTime: number,
    arrival: number,
  ) {
    this.previous = firstTime;
    this.firstLead = leadOf(firstTime, arrival);
  }

  /** What to add to the stamps of a PES packet. Leads matter only in a stream that `hasClock`. */
  offsetFor(time: number, streamId: number, arrival: number, hasClock: boolean): number {
    const elapsed = stampDifference(time, this.previous);
    this.previous = time;
    if (elapsed < 0 || (elapsed > MAX_STEP && (isAudioStreamId(streamId) || isVideoStreamId(streamId)))) {
      this.offset = wrapStamp(this.offset - elapsed + this.step);
      if (hasClock) this.restoreLead(time, arrival);
    } else {
      if (elapsed > 0) this.step = elapsed;
      if (this.passLead === undefined) {
        const lead = this.relativeLead(time, arrival);
        this.lowestLead = Math.min(this.lowestLead, lead);
        this.highestLead = Math.max(this.highestLead, lead);
      }
    }
    return this.offset;
  }

  private restoreLead(time: number, arrival: number): void {
    const lead = this.relativeLead(time, arrival);
    // A stream joined in mid-pass has not shown the lead that a pass starts with. One like those seen is believed.
    const joinedLate = stampDifference(time, this.firstTime) < 0;
    const familiar = lead >= this.lowestLead - LEAD_TOLERANCE && lead <= this.highestLead + LEAD_TOLERANCE;
    this.passLead ??= joinedLate && familiar ? lead : 0;
    const drift = lead - (time === this.firstTime ? 0 : this.passLead);
    if (Math.abs(drift) > LEAD_TOLERANCE) this.offset = wrapStamp(this.offset - Math.round(drift / TICKS_PER_STAMP));
  }

  private relativeLead(time: number, arrival: number): number {
    return pcrDifference(leadOf(time + this.offset, arrival), this.firstLead);
  }
}
