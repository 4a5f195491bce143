import { PCR_HZ } from "../core/clock.js";
import { once, type Warn } from "../core/errors.js";
import { PACKET_BITS, PACKET_SIZE } from "../core/packet.js";
import { PcrIntervals } from "../core/pcr-intervals.js";
import { type Sink, type Source, through } from "../core/stage.js";
import { ClockFiller } from "./clock-filler.js";
import type { RemuxInput } from "./input.js";

/** A file is read this far ahead of the output, which covers the longest interval between PCRs. */
export const RECORDING_DELAY = 1.1 * PCR_HZ;
const MAX_UNTIMED_BYTES = 4 << 20;
/** An SDT is due every 2 s. */
const TABLE_PATIENCE = 2.1 * PCR_HZ;
const UNTIMED_RATE = 1e6;

/** Plays a recording into an input, as if it arrived live at the pace that its PCRs tell. */
export class RecordedInput {
  ended = false;
  /** When the next packet arrives. Starting one delay early makes the first leave at once. */
  private time = -RECORDING_DELAY;
  private readonly intervals: PcrIntervals;
  private readonly clocked: Sink = through(new ClockFiller(), { write: (batch) => this.intervals.push(batch) });

  constructor(
    private readonly source: Source,
    readonly input: RemuxInput,
    warn: Warn,
  ) {
    const warnOnce = once(warn);
    this.intervals = new PcrIntervals(MAX_UNTIMED_BYTES, (packets, pace) => {
      if (!pace) warnOnce(`${input.name} has no PCRs to time it by, so it is played at ${UNTIMED_RATE} bit/s`);
      const ticksEach = pace ? pace.ticks / pace.packets : (PACKET_BITS * PCR_HZ) / UNTIMED_RATE;
      input.push(packets, this.time, ticksEach);
      this.time += (ticksEach * packets.length) / PACKET_SIZE;
    });
  }

  /** Reads until the tables have come, or should have. */
  survey(): void {
    const { input } = this;
    const isKnown = (): boolean => input.isDescribed && input.tables.originalNetworkId !== undefined;
    while (!this.ended && !input.isFull && !isKnown() && this.time < TABLE_PATIENCE - RECORDING_DELAY) this.readBatch();
  }

  readUntil(time: number): void {
    while (!this.ended && this.time <= time) this.readBatch();
    if (this.ended) for (const clock of this.input.clocks) clock.isFinished = true;
  }

  private readBatch(): void {
    const batch = this.source.read();
    this.ended = !batch;
    if (batch) this.clocked.write(batch);
    else this.intervals.end();
  }
}
