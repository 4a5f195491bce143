/** From the `modulation` of a multiplex file to what a transmitter and the NIT need. */
import { UsageError } from "../../core/errors.js";
import { TableError, within } from "../../psi/syntax/error.js";
import { chooseModulation } from "../../rf/choose-modulation.js";
import { UnlawfulSetting } from "../../rf/lawful.js";
import { MAX_L1_FREQUENCY, type Modulation } from "../../rf/modulation.js";
import type { ModulationFields } from "./multiplex-file.js";

/** In the order of their codes. */
export const POLARIZATIONS = ["horizontal", "vertical", "left", "right"] as const;
const USUAL_CODE_RATE = "2/3";
const USUAL_CARRIER = 578e6;

/** Plain data, so that it can be sent to another thread. */
export interface Radio {
  settings: Modulation;
  /** The carrier that a radio is tuned to, in Hz. */
  frequency: number;
  gain?: number;
  /** Where receivers are told to look. The frequency is in Hz, or 0 if none was given; degrees are to the east. */
  announced: { frequency: number; degrees: number; polarization: (typeof POLARIZATIONS)[number] };
}

/** Degrees to the east, from a position such as 19.2E or 30W. */
export function parseOrbitalPosition(word: string): number {
  const [, degrees, side] = /^(\d+(?:\.\d+)?) ?°? ?([EW])$/i.exec(word) ?? [];
  if (!(Number(degrees) <= 180)) throw new UsageError(`"${word}" is not an orbital position, such as 19.2E or 30W`);
  return side.toUpperCase() === "E" ? Number(degrees) : -Number(degrees);
}

function hertz(megahertz: number | undefined): number | undefined {
  return megahertz && Math.round(1e6 * megahertz);
}

function modulationOf(fields: ModulationFields): Modulation {
  const carrier = hertz(fields.frequency) ?? 0;
  const request = {
    system: fields.system,
    constellation: fields.constellation,
    codeRate: fields.code_rate,
    guard: fields.guard,
    mode: fields.mode,
    bandwidth: fields.bandwidth,
    symbolRate: fields.symbol_rate,
    filter: fields.filter,
    shortFrames: fields.short_frames,
    pilots: fields.pilots,
    rollOff: fields.roll_off,
    pilotPattern: fields.pilot_pattern,
    dataSymbols: fields.data_symbols,
    fecBlocks: fields.fec_blocks,
    tiBlocks: fields.ti_blocks,
    l1Constellation: fields.l1_constellation,
    extendedCarriers: fields.extended_carriers,
    rotation: fields.rotation,
    systemId: fields.system_id,
    cellId: fields.cell_id,
    frequency: fields.system === "DVB-T2" && carrier <= MAX_L1_FREQUENCY ? carrier : undefined,
  };
  try {
    return chooseModulation(request, USUAL_CODE_RATE);
  } catch (error) {
    if (!(error instanceof UnlawfulSetting)) throw error;
    throw within(new TableError(error.message), error.setting.replace(/[A-Z]/g, "_$&").toLowerCase());
  }
}

export function radioOf(fields: ModulationFields): Radio {
  const { system, satellite } = fields;
  if (satellite && system !== "DVB-S" && system !== "DVB-S2") {
    throw within(new TableError(`this is for DVB-S and DVB-S2, not ${system}`), "satellite");
  }
  return {
    settings: modulationOf(fields),
    frequency: hertz(fields.frequency) ?? USUAL_CARRIER,
    gain: fields.gain,
    announced: {
      frequency: hertz(satellite?.frequency ?? fields.frequency) ?? 0,
      degrees: satellite?.position ?? 0,
      polarization: satellite?.polarization ?? "horizontal",
    },
  };
}

/** DVB-T2's L1 signalling names the same network as the NIT. */
export function inNetwork(radio: Radio | undefined, networkId: number): Radio | undefined {
  return radio?.settings.system === "DVB-T2" ? { ...radio, settings: { ...radio.settings, networkId } } : radio;
}
