/** How often tables should repeat, and the rates that this takes. */
import { PACKET_BITS } from "../../core/packet.js";
import { tableWithId } from "../decode.js";

/** For tables that have no rule of their own, and those about other streams or later days: TR 101 211, 4.4. */
const RELAXED_SECONDS = 10;

/** The longest time between repeats of a section, in seconds. */
export function intervalOf(section: Uint8Array): number {
  const [, declaration] = tableWithId(section[0]) ?? [];
  const isRelaxed = section[0] === 0x46 || (section[0] >= 0x4f && section[0] <= 0x6f);
  return isRelaxed ? RELAXED_SECONDS : (declaration?.interval ?? RELAXED_SECONDS);
}

/** In bit/s. */
export function rateToRepeat(packets: number, seconds: number): number {
  return Math.ceil((packets * PACKET_BITS * 1000) / Math.round(seconds * 1000));
}
