/** Takes an input to a transmitter, checking its rate, and padding it if asked. */
import { setImmediate } from "node:timers/promises";
import { DataError } from "../core/errors.js";
import { type Sink, type Source, type Stage, through } from "../core/stage.js";
import type { Input } from "../io/input.js";
import { warn } from "../io/messages.js";
import { withProgress } from "../io/progress.js";
import { now } from "../io/timer.js";
import { CarrierKeeper } from "./carrier-keeper.js";
import { Padder } from "./padder.js";
import { isLive, readLive } from "./playback.js";
import { RateCheck, rateComplaint } from "./rate-check.js";

export interface Sending {
  /** The modulation's transport rate. */
  rate: number;
  /** The input's rate according to the user. */
  statedRate?: number;
  padding: boolean;
  /** Whether the sink is a radio, which must never run dry. */
  onAir: boolean;
}

/** As `pump`, but signal handlers get their turn between batches. */
async function pumpInTurns(source: Source, stage: Stage, sink: Sink): Promise<void> {
  for (let batch = source.read(); batch; batch = source.read()) {
    stage.push(batch, sink);
    await setImmediate();
  }
  stage.end?.(sink);
}

async function sendLive(input: Input, stage: Stage, sink: Sink, rate: number): Promise<void> {
  const keeper = new CarrierKeeper(rate, sink, now, warn);
  await readLive(input, through(stage, keeper), () => keeper.idle());
  stage.end?.(keeper);
}

/**
 * An input that is to be padded, but does not fit, is an error: at once, or at its end if it is on air.
 * @param packets those of `input`, for when it is not live
 */
export async function send(input: Input, packets: Source, sink: Sink, sending: Sending): Promise<void> {
  const { rate, statedRate, padding, onAir } = sending;
  const complaint = !padding && statedRate && rateComplaint(statedRate, rate);
  if (complaint) warn(`-r says ${complaint}`);
  let hasOverflowed = false;
  const overflow = (message: string): void => {
    if (!onAir) throw new DataError(message);
    warn(message);
    hasOverflowed = true;
  };
  const stage = padding ? new Padder(rate, warn, overflow, statedRate) : new RateCheck(rate, warn);
  if (onAir && isLive(input)) await sendLive(input, stage, sink, rate);
  else await pumpInTurns(onAir ? packets : withProgress(packets, input), stage, sink);
  if (hasOverflowed) throw new DataError("the input did not fit the mode, so its pictures and sound were sent late");
}
