/** The modulation that tsrfsend's flags and options ask for. */
import { UsageError } from "../core/errors.js";
import { bitRate, choice, decimal, text } from "../io/command-line/values.js";
import { chooseModulation, type ModulationRequest } from "./choose-modulation.js";
import type { DtPlayFlags } from "./dtplay.js";
import { UnlawfulSetting } from "./lawful.js";
import {
  CABLE_CONSTELLATIONS,
  isOfdm,
  MAX_L1_FREQUENCY,
  type Modulation,
  S2_CONSTELLATIONS,
  type Terrestrial2,
} from "./modulation.js";
import { transportRate } from "./rates.js";

/** What the long options add to DtPlay's flags. */
export type ModulationOptions = Omit<ModulationRequest, "system">;

/** DtPlay's, whatever its help says. */
const USUAL_CODE_RATE = "3/4";

const TYPES = new Map<string, Pick<ModulationRequest, "system" | "constellation">>([
  ["DVBT", { system: "DVB-T" }],
  ["DVBT2", { system: "DVB-T2" }],
  ["DVBS", { system: "DVB-S" }],
  ...S2_CONSTELLATIONS.map((constellation) => [`DVBS2_${constellation}`, { system: "DVB-S2", constellation }] as const),
  ...CABLE_CONSTELLATIONS.map((constellation) => [constellation, { system: "DVB-C", constellation }] as const),
]);

const FLAG_NAMES: Record<string, string> = {
  constellation: "-mC",
  codeRate: "-mc",
  guard: "-mG",
  mode: "-mT",
  bandwidth: "-mB",
  shortFrames: "--short-frames",
  pilots: "--pilots",
  rollOff: "--roll-off",
  extendedCarriers: "--normal-carriers",
  rotation: "--no-rotation",
  pilotPattern: "--pilot-pattern",
  dataSymbols: "--data-symbols",
  fecBlocks: "--fec-blocks",
  tiBlocks: "--ti-blocks",
  l1Constellation: "--l1",
  networkId: "--network-id",
  systemId: "--t2-system-id",
  cellId: "--cell-id",
  frequency: "--l1-frequency",
};

/** The carrier in Hz. The range is a HackRF's, which takes in DtPlay's. */
export function frequencyOf(flags: DtPlayFlags): number {
  return Math.round(1e6 * (flags.read("mf", decimal(1, 6000)) ?? (flags.type.startsWith("DVBS") ? 1915 : 578)));
}

function requestOf(flags: DtPlayFlags, options: ModulationOptions): ModulationRequest {
  const type = TYPES.get(flags.type);
  if (!type) {
    const cure = flags.type === "DVBS2" ? "lacks its constellation" : "needs --device dektec";
    throw new UsageError(`-mt ${flags.type} ${cure}; in software there are ${[...TYPES.keys()].join(", ")}`);
  }
  const request: ModulationRequest = {
    ...options,
    constellation: flags.read("mC", text),
    codeRate: flags.read("mc", text),
    guard: flags.read("mG", text),
    mode: flags.read("mT", text),
    bandwidth: flags.read("mB", text),
    ...type,
  };
  if (type.system === "DVB-S2") {
    request.pilots ??= flags.read("mP", choice("ON", "OFF")) === "ON";
    request.shortFrames ??= flags.read("mF", choice("SHORT", "LONG")) === "SHORT";
  }
  if (type.system === "DVB-T2" && flags.has("mf") && frequencyOf(flags) <= MAX_L1_FREQUENCY) {
    request.frequency ??= frequencyOf(flags);
  }
  return request;
}

/** With DtPlay's defaults. On cable and satellite, `-r` can set the symbol rate. */
export function modulationOf(flags: DtPlayFlags, options: ModulationOptions): Modulation {
  let modulation: Modulation;
  try {
    modulation = chooseModulation(requestOf(flags, options), USUAL_CODE_RATE);
  } catch (error) {
    throw error instanceof UnlawfulSetting ? new UsageError(`${FLAG_NAMES[error.setting]}: ${error.message}`) : error;
  }
  if (isOfdm(modulation)) {
    if (options.symbolRate)
      throw new UsageError(`${modulation.system} has no --symbol-rate: set its bandwidth with -mB`);
    return modulation;
  }
  const rate = flags.read("r", bitRate);
  if (!rate || options.symbolRate) return modulation;
  return { ...modulation, symbolRate: Math.round((modulation.symbolRate * rate) / transportRate(modulation)) || 1 };
}

/** Whether we cannot tell the transport rate, and so have nothing to check or to pad: DtPlay then gets the flags as given. */
export function isLeftToDtPlay(flags: DtPlayFlags, options: ModulationOptions): boolean {
  // DtPlay has neither DVB-T2 nor our options.
  const { filter: _, ...settings } = options;
  if (flags.type === "DVBT2" || Object.values(settings).some((value) => value !== undefined)) return false;
  try {
    return flags.beyondSoftware !== undefined || (!isOfdm(modulationOf(flags, options)) && !flags.has("r"));
  } catch (error) {
    if (error instanceof UsageError) return true;
    throw error;
  }
}

/** The options that give this frame, whatever else is chosen by default. */
export function frameOptions(modulation: Terrestrial2): string {
  const { pilotPattern, dataSymbols, fecBlocks, tiBlocks, l1Constellation } = modulation;
  const values = {
    pilotPattern,
    dataSymbols,
    fecBlocks,
    tiBlocks,
    l1Constellation: l1Constellation.replace(/QAM(\d+)/, "$1QAM"),
  };
  const switches = {
    extendedCarriers: !modulation.extendedCarriers,
    rotation: !modulation.rotation,
    shortFrames: modulation.shortFrames,
  };
  return [
    ...Object.entries(values).map(([setting, value]) => `${FLAG_NAMES[setting]} ${value}`),
    ...Object.entries(switches).flatMap(([setting, isGiven]) => (isGiven ? FLAG_NAMES[setting] : [])),
  ].join(" ");
}
