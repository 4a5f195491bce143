/** A modulation's settings, as plain data. */
import type { CodeChoice } from "./baseband/codes.js";
import { bitsIn } from "./constellations.js";

/** These lists are in the order of the codes that signal them. */
export const CONSTELLATIONS = ["QPSK", "QAM16", "QAM64"] as const;
export const CABLE_CONSTELLATIONS = ["QAM16", "QAM32", "QAM64", "QAM128", "QAM256"] as const;
export const CODE_RATES = ["1/2", "2/3", "3/4", "5/6", "7/8"] as const;
export const GUARDS = ["1/32", "1/16", "1/8", "1/4"] as const;
export const S2_CONSTELLATIONS = ["QPSK", "8PSK", "16APSK", "32APSK"] as const;
export const ROLL_OFFS: readonly number[] = [0.35, 0.25, 0.2];
export const T2_CONSTELLATIONS = [...CONSTELLATIONS, "QAM256"] as const;
export const L1_CONSTELLATIONS = ["BPSK", ...CONSTELLATIONS] as const;
export const T2_CODE_RATES = ["1/2", "3/5", "2/3", "3/4", "4/5", "5/6"] as const;
export const T2_GUARDS = [...GUARDS, "1/128", "19/128", "19/256"] as const;

export const T2_MODES = ["1k", "2k", "4k", "8k", "16k", "32k"] as const;
export const MAX_L1_FREQUENCY = 2 ** 32 - 1;

export type CodeRate = (typeof CODE_RATES)[number];
export type T2Guard = (typeof T2_GUARDS)[number];
export type T2Mode = (typeof T2_MODES)[number];

/** EN 300 744, non-hierarchical. */
export interface Terrestrial {
  system: "DVB-T";
  constellation: (typeof CONSTELLATIONS)[number];
  codeRate: CodeRate;
  guard: (typeof GUARDS)[number];
  mode: "2k" | "8k";
  /** MHz, from 5 to 8. */
  bandwidth: number;
  /** Whether the shoulders are filtered. By default they are for a radio. */
  filter?: boolean;
}

/** EN 302 755, with one PLP. */
export interface Terrestrial2 extends CodeChoice, Pick<Terrestrial, "filter"> {
  system: "DVB-T2";
  constellation: (typeof T2_CONSTELLATIONS)[number];
  codeRate: (typeof T2_CODE_RATES)[number];
  guard: T2Guard;
  mode: T2Mode;
  /** MHz: 1.7, or from 5 to 8. */
  bandwidth: number;
  extendedCarriers: boolean;
  rotation: boolean;
  /** From 1 to 8. */
  pilotPattern: number;
  /** These three count what is in one frame. With 0 TI-blocks there is no time interleaving. */
  dataSymbols: number;
  fecBlocks: number;
  tiBlocks: number;
  l1Constellation: (typeof L1_CONSTELLATIONS)[number];
  /** These four are only signalled. The frequency is in Hz, or 0 for unknown. */
  networkId: number;
  systemId: number;
  cellId: number;
  frequency: number;
}

/** EN 300 429. */
export interface Cable {
  system: "DVB-C";
  constellation: (typeof CABLE_CONSTELLATIONS)[number];
  symbolRate: number;
}

/** EN 300 421. */
export interface Satellite {
  system: "DVB-S";
  codeRate: CodeRate;
  symbolRate: number;
}

/** EN 302 307-1, with constant coding and modulation. */
export interface Satellite2 extends CodeChoice {
  system: "DVB-S2";
  constellation: (typeof S2_CONSTELLATIONS)[number];
  symbolRate: number;
  pilots: boolean;
  rollOff: number;
}

export type FirstGeneration = Terrestrial | Cable | Satellite;
export type OfdmModulation = Terrestrial | Terrestrial2;
export type SingleCarrierModulation = Cable | Satellite | Satellite2;
export type Modulation = OfdmModulation | SingleCarrierModulation;

export function isOfdm(modulation: Modulation): modulation is OfdmModulation {
  return modulation.system === "DVB-T" || modulation.system === "DVB-T2";
}

export function rollOffOf(modulation: SingleCarrierModulation): number {
  if (modulation.system === "DVB-S2") return modulation.rollOff;
  return modulation.system === "DVB-C" ? 0.15 : 0.35;
}

export function bitsPerCell(modulation: Modulation): number {
  return modulation.system === "DVB-S" ? 2 : bitsIn(modulation.constellation);
}

/** The inner code's rate as a fraction. Cable has no inner code. */
export function codeFraction(modulation: FirstGeneration): number[] {
  return modulation.system === "DVB-C" ? [1, 1] : modulation.codeRate.split("/").map(Number);
}
