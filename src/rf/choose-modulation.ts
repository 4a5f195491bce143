/** From what a user asks for, on a command line or in a file, to a whole and lawful modulation. */
import { S2_CODE_RATES } from "./dvbs2/modes.js";
import { chooseFrame, type FrameSettings } from "./dvbt2/frame-choice.js";
import { MODES, PILOT_PATTERNS } from "./dvbt2/modes.js";
import { nearest, oneOf, UnlawfulSetting } from "./lawful.js";
import {
  CABLE_CONSTELLATIONS,
  CODE_RATES,
  CONSTELLATIONS,
  GUARDS,
  L1_CONSTELLATIONS,
  type Modulation,
  ROLL_OFFS,
  S2_CONSTELLATIONS,
  type Satellite2,
  T2_CODE_RATES,
  T2_CONSTELLATIONS,
  T2_MODES,
  type T2Guard,
  type Terrestrial,
  type Terrestrial2,
} from "./modulation.js";

export const SYSTEMS = ["DVB-T", "DVB-T2", "DVB-C", "DVB-S", "DVB-S2"] as const;
const BANDWIDTHS = [1.7, 5, 6, 7, 8];
/** The first of those that DVB leaves for private use. */
const PRIVATE_NETWORK_ID = 0xff01;

/** What is left out takes its default. */
export interface ModulationRequest extends Partial<FrameSettings> {
  system: Modulation["system"];
  constellation?: string;
  codeRate?: string;
  guard?: string;
  mode?: string;
  bandwidth?: string | number;
  symbolRate?: number;
  filter?: boolean;
  shortFrames?: boolean;
  pilots?: boolean;
  rollOff?: string | number;
  extendedCarriers?: boolean;
  rotation?: boolean;
  l1Constellation?: string;
  networkId?: number;
  systemId?: number;
  cellId?: number;
  /** Hz, for DVB-T2 to signal. */
  frequency?: number;
}

/** The settings that only the second generation has. Given for another system, they are a mistake. */
const SECOND_GENERATION: Partial<Record<keyof ModulationRequest, string[]>> = {
  shortFrames: ["DVB-S2", "DVB-T2"],
  pilots: ["DVB-S2"],
  rollOff: ["DVB-S2"],
  extendedCarriers: ["DVB-T2"],
  rotation: ["DVB-T2"],
  pilotPattern: ["DVB-T2"],
  dataSymbols: ["DVB-T2"],
  fecBlocks: ["DVB-T2"],
  tiBlocks: ["DVB-T2"],
  l1Constellation: ["DVB-T2"],
  networkId: ["DVB-T2"],
  systemId: ["DVB-T2"],
  cellId: ["DVB-T2"],
  frequency: ["DVB-T2"],
};

/** The value given for a setting, if that is lawful; with none, the lawful one nearest to the usual. */
function choose<T extends string | number>(
  request: ModulationRequest,
  setting: "constellation" | "codeRate" | "guard" | "mode" | "bandwidth" | "rollOff" | "l1Constellation",
  usual: string | number,
  lawful: readonly T[],
  owner: string = request.system,
): T {
  return oneOf(setting, request[setting] ?? nearest(usual, lawful), lawful, owner);
}

function terrestrial(request: ModulationRequest, usualCodeRate: string): Terrestrial {
  return {
    system: "DVB-T",
    constellation: choose(request, "constellation", "QAM64", CONSTELLATIONS),
    codeRate: choose(request, "codeRate", usualCodeRate, CODE_RATES),
    guard: choose(request, "guard", "1/4", GUARDS),
    mode: choose(request, "mode", "8k", ["2k", "8k"] as const),
    bandwidth: choose(request, "bandwidth", 8, BANDWIDTHS.slice(1)),
    filter: request.filter,
  };
}

function terrestrial2(request: ModulationRequest, usualCodeRate: string): Terrestrial2 {
  const mode = choose(request, "mode", "8k", T2_MODES);
  const canExtend = MODES[mode].extension > 0;
  if (request.extendedCarriers && !canExtend) {
    throw new UnlawfulSetting(
      "extendedCarriers",
      `DVB-T2 ${mode} has no extended carriers; the nearest that does is 8k`,
    );
  }
  return chooseFrame(
    {
      system: "DVB-T2",
      constellation: choose(request, "constellation", "QAM64", T2_CONSTELLATIONS),
      codeRate: choose(request, "codeRate", usualCodeRate, T2_CODE_RATES),
      guard: choose(request, "guard", "1/4", Object.keys(PILOT_PATTERNS[mode]) as T2Guard[], `DVB-T2 ${mode}`),
      mode,
      bandwidth: choose(request, "bandwidth", 8, BANDWIDTHS),
      filter: request.filter,
      shortFrames: request.shortFrames ?? false,
      extendedCarriers: request.extendedCarriers ?? canExtend,
      rotation: request.rotation ?? true,
      l1Constellation: choose(request, "l1Constellation", "QAM64", L1_CONSTELLATIONS, "DVB-T2's L1 signalling"),
      networkId: request.networkId ?? PRIVATE_NETWORK_ID,
      systemId: request.systemId ?? 1,
      cellId: request.cellId ?? 0,
      frequency: request.frequency ?? 0,
    },
    request,
  );
}

function satellite2(request: ModulationRequest, usualCodeRate: string, symbolRate: number): Satellite2 {
  const { shortFrames = false, pilots = false } = request;
  const constellation = choose(request, "constellation", "QPSK", S2_CONSTELLATIONS);
  const codeRates = S2_CODE_RATES[constellation].filter((rate) => !shortFrames || rate !== "9/10");
  const owner = `DVB-S2 ${constellation}${shortFrames ? " with short frames" : ""}`;
  const codeRate = choose(request, "codeRate", usualCodeRate, codeRates, owner);
  const rollOff = choose(request, "rollOff", 0.35, ROLL_OFFS);
  return { system: "DVB-S2", constellation, codeRate, symbolRate, shortFrames, pilots, rollOff };
}

/** Throws an `UnlawfulSetting` that names a key of the request. */
export function chooseModulation(request: ModulationRequest, usualCodeRate: string): Modulation {
  const { system } = request;
  for (const [setting, systems] of Object.entries(SECOND_GENERATION)) {
    if (request[setting as keyof ModulationRequest] !== undefined && !systems.includes(system)) {
      throw new UnlawfulSetting(setting, `this is for ${systems.join(" and ")}, not ${system}`);
    }
  }
  const symbolRate = request.symbolRate ?? (system === "DVB-C" ? 6.9e6 : 27.5e6);
  switch (system) {
    case "DVB-T":
      return terrestrial(request, usualCodeRate);
    case "DVB-T2":
      return terrestrial2(request, usualCodeRate);
    case "DVB-C":
      return { system, constellation: choose(request, "constellation", "QAM64", CABLE_CONSTELLATIONS), symbolRate };
    case "DVB-S":
      return { system, codeRate: choose(request, "codeRate", usualCodeRate, CODE_RATES), symbolRate };
    case "DVB-S2":
      return satellite2(request, usualCodeRate, symbolRate);
  }
}
