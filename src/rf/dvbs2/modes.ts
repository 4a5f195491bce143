/** Which modes DVB-S2 has, and how long their frames are. EN 302 307-1, 5.5. */
import { BLOCK_CODE_RATES, type CodeChoice, codeSizes } from "../baseband/codes.js";
import { bitsIn } from "../constellations.js";
import type { Satellite2 } from "../modulation.js";

/** Table 12, whose MODCODs count through these from 1. */
export const S2_CODE_RATES: Record<Satellite2["constellation"], readonly CodeChoice["codeRate"][]> = {
  QPSK: BLOCK_CODE_RATES,
  "8PSK": ["3/5", "2/3", "3/4", "5/6", "8/9", "9/10"],
  "16APSK": ["2/3", "3/4", "4/5", "5/6", "8/9", "9/10"],
  "32APSK": ["3/4", "4/5", "5/6", "8/9", "9/10"],
};

export const HEADER_SYMBOLS = 90;
export const PILOT_SYMBOLS = 36;
/** The data symbols between two blocks of pilots: 16 slots. */
export const PILOT_SPACING = 16 * 90;

export function modcodOf({ constellation, codeRate }: Satellite2): number {
  const modes = Object.entries(S2_CODE_RATES).flatMap(([name, rates]) => rates.map((rate) => `${name} ${rate}`));
  return 1 + modes.indexOf(`${constellation} ${codeRate}`);
}

export function dataSymbols(settings: Satellite2): number {
  return codeSizes(settings).codedBits / bitsIn(settings.constellation);
}

/** The symbols of a PLFRAME. */
export function frameSymbols(settings: Satellite2): number {
  const data = dataSymbols(settings);
  const pilotBlocks = settings.pilots ? Math.ceil(data / PILOT_SPACING) - 1 : 0;
  return HEADER_SYMBOLS + data + PILOT_SYMBOLS * pilotBlocks;
}
