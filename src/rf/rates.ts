/** The sizes and rates that follow from a modulation. */
import { codeSizes } from "./baseband/codes.js";
import { frameSymbols } from "./dvbs2/modes.js";
import { MODES, P1_SAMPLES } from "./dvbt2/modes.js";
import {
  bitsPerCell,
  codeFraction,
  isOfdm,
  type Modulation,
  type OfdmModulation,
  rollOffOf,
  type Terrestrial2,
} from "./modulation.js";

/** The samples in an OFDM symbol's useful part and in its guard interval, and its carriers. */
export function symbolShape(modulation: OfdmModulation): { size: number; prefix: number; carriers: number } {
  const size = 1024 * Number.parseInt(modulation.mode, 10);
  const [share, whole] = modulation.guard.split("/").map(Number);
  const extension =
    modulation.system === "DVB-T2" && modulation.extendedCarriers ? MODES[modulation.mode].extension : 0;
  return { size, prefix: (size * share) / whole, carriers: (size / 1024) * 852 + 1 + 2 * extension };
}

export function frameSamples(modulation: Terrestrial2): number {
  const { size, prefix } = symbolShape(modulation);
  return P1_SAMPLES + (MODES[modulation.mode].p2Symbols + modulation.dataSymbols) * (size + prefix);
}

/** An OFDM signal's own sample rate, as a fraction. EN 302 755, table 65. */
function elementaryRate({ bandwidth }: OfdmModulation): [samples: number, seconds: number] {
  return bandwidth === 1.7 ? [131e6, 71] : [bandwidth * 8e6, 7];
}

/** The transport stream's rate in bit/s. One division makes it, so `StreamClock` finds the exact fraction again. */
export function transportRate(modulation: Modulation): number {
  if (modulation.system === "DVB-S2")
    return (modulation.symbolRate * codeSizes(modulation).dataBits) / frameSymbols(modulation);
  if (modulation.system === "DVB-T2") {
    const [samples, seconds] = elementaryRate(modulation);
    return (samples * modulation.fecBlocks * codeSizes(modulation).dataBits) / (seconds * frameSamples(modulation));
  }
  const [dataBits, codedBits] = codeFraction(modulation);
  const bits = bitsPerCell(modulation) * dataBits * 188;
  if (modulation.system !== "DVB-T") return (modulation.symbolRate * bits) / (codedBits * 204);
  // 1512 cells in 2048 samples at 8/7 of the bandwidth are 27/32 cells a second for each hertz.
  const guard = Number(modulation.guard.slice(2));
  return (modulation.bandwidth * 843_750 * guard * bits) / ((guard + 1) * codedBits * 204);
}

/** @param oversampling the samples for each symbol of a single carrier, or for each of an OFDM signal's own */
export function sampleRate(modulation: Modulation, oversampling: number): number {
  if (!isOfdm(modulation)) return modulation.symbolRate * oversampling;
  const [samples, seconds] = elementaryRate(modulation);
  return (samples * oversampling) / seconds;
}

/** Hz from one edge of the signal to the other. */
export function occupiedBandwidth(modulation: Modulation): number {
  if (!isOfdm(modulation)) return modulation.symbolRate * (1 + rollOffOf(modulation));
  const { size, carriers } = symbolShape(modulation);
  return (sampleRate(modulation, 1) * carriers) / size;
}

/** A rate to three decimals at most. */
export function formatRate(rate: number): string {
  return `${Number(rate.toFixed(3))}`;
}

export function describeModulation(modulation: Modulation): string {
  if (isOfdm(modulation)) {
    const { system, mode, constellation, codeRate, guard, bandwidth } = modulation;
    return `${system} ${mode} ${constellation} ${codeRate}, guard ${guard}, ${bandwidth} MHz`;
  }
  const symbols = `${formatRate(modulation.symbolRate)} symbol/s`;
  if (modulation.system === "DVB-C") return `DVB-C ${modulation.constellation}, ${symbols}`;
  if (modulation.system === "DVB-S") return `DVB-S QPSK ${modulation.codeRate}, ${symbols}`;
  const { constellation, codeRate, shortFrames, pilots, rollOff } = modulation;
  const framing = `${shortFrames ? "short" : "normal"} frames, ${pilots ? "pilots" : "no pilots"}`;
  return `DVB-S2 ${constellation} ${codeRate}, ${framing}, roll-off ${rollOff}, ${symbols}`;
}
