/** Takes an input to a transmitter, checking its rate, and padding it if asked. */

import { chain, pump, type Sink, type Source, through } from "../core/stage.js";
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

/** @param packets those of `input`, for when it is not live */
export async function send(input: Input, packets: Source, sink: Sink, sending: Sending): Promise<void> {
  const { rate, statedRate, padding, onAir } = sending;
  const complaint = statedRate && rateComplaint(statedRate, rate, padding);
  if (complaint) warn(`-r says ${complaint}`);
  const stage = chain(new RateCheck(rate, padding, warn), ...(padding ? [new Padder(rate, warn, statedRate)] : []));
  if (!onAir || !isLive(input)) return pump(onAir ? packets : withProgress(packets, input), stage, sink);
  const keeper = new CarrierKeeper(rate, sink, now, warn);
  await readLive(input, through(stage, keeper), () => keeper.idle());
  stage.end?.(keeper);
}
