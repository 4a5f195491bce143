/** The `modulation` of a multiplex file, and what a transmitter and the NIT need of it. */

import { UsageError } from "../../core/errors.js";
import { decimal } from "../../io/command-line/values.js";
import { TableError, within } from "../../psi/syntax/error.js";
import { BLOCK_CODE_RATES } from "../../rf/baseband/codes.js";
import { chooseModulation, SYSTEMS } from "../../rf/choose-modulation.js";
import { UnlawfulSetting } from "../../rf/lawful.js";
import {
  CABLE_CONSTELLATIONS,
  L1_CONSTELLATIONS,
  MAX_L1_FREQUENCY,
  type Modulation,
  S2_CONSTELLATIONS,
  T2_GUARDS,
  T2_MODES,
} from "../../rf/modulation.js";
import { oneOf, rate, whole, words } from "./kinds.js";
import { defaulted, group, mapped, optional, type Read, type Setting, scalar, yesOrNo } from "./settings.js";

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

const megahertz = (minimum: number, maximum: number): Setting<number> =>
  scalar(decimal(minimum, maximum), { type: "number", minimum, maximum });

const modulationFields = group(
  {
    system: defaulted(oneOf(...SYSTEMS), "DVB-T", "the standard"),
    constellation: optional(
      oneOf(...S2_CONSTELLATIONS, ...CABLE_CONSTELLATIONS),
      "one that the system has; QAM64 unless given, or QPSK by satellite",
    ),
    code_rate: optional(oneOf(...BLOCK_CODE_RATES, "7/8"), "one that the system has; 2/3 unless given, or the nearest"),
    guard: optional(oneOf(...T2_GUARDS), "for DVB-T and T2; 1/4 unless given, or the nearest"),
    mode: defaulted(oneOf(...T2_MODES), "8k", "for DVB-T2, or 2k or 8k for DVB-T"),
    bandwidth: defaulted(megahertz(1.7, 8), 8, "MHz; from 5 to 8 for DVB-T and T2, or 1.7 for T2"),
    symbol_rate: optional(rate, "6.9M for DVB-C and 27.5M for DVB-S and S2, unless given"),
    frequency: optional(
      megahertz(1, 6000),
      "the carrier in MHz; without it, a radio is tuned to 578 and the NIT names none",
    ),
    gain: optional(whole(0, 47), "dB, for a HackRF"),
    filter: optional(
      yesOrNo,
      "whether DVB-T's and T2's shoulders are filtered; by default for a radio, not for I/Q samples",
    ),
    short_frames: optional(yesOrNo, "for DVB-S2 and T2; false unless given"),
    pilots: optional(yesOrNo, "for DVB-S2; false unless given"),
    roll_off: optional(scalar(decimal(0, 1), { type: "number" }), "for DVB-S2: 0.25, 0.2, or by default 0.35"),
    satellite: optional(
      group({
        frequency: optional(megahertz(1, 99_999), "the downlink in MHz; by default the carrier"),
        position: optional(mapped(words, parseOrbitalPosition), "such as 19.2E or 30W; 0E unless given"),
        polarization: optional(oneOf(...POLARIZATIONS), "horizontal unless given"),
      }),
      "what the NIT says of DVB-S's or S2's transponder",
    ),
    pilot_pattern: optional(
      whole(1, 8),
      "for DVB-T2; this and the next three are by default chosen for the highest rate",
    ),
    data_symbols: optional(whole(0, 4095), "in a DVB-T2 frame"),
    fec_blocks: optional(whole(0, 9999), "in a DVB-T2 frame"),
    ti_blocks: optional(whole(0, 255), "in a DVB-T2 frame, or 0 for no time interleaving"),
    l1_constellation: optional(oneOf(...L1_CONSTELLATIONS), "of DVB-T2's signalling; QAM64 unless given"),
    extended_carriers: optional(yesOrNo, "for DVB-T2; by default true from 8k up"),
    rotation: optional(yesOrNo, "of DVB-T2's constellation; true unless given"),
    system_id: optional(whole(0, 0xffff), "T2_system_id; 1 unless given"),
    cell_id: optional(whole(0, 0xffff), "for DVB-T2; 0 unless given"),
  },
  () => "system",
);
type ModulationFields = Read<typeof modulationFields>;

export const modulation: Setting<Radio> = mapped(modulationFields, radioOf);

/** Degrees to the east, from a position such as 19.2E or 30W. */
function parseOrbitalPosition(word: string): number {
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

function radioOf(fields: ModulationFields): Radio {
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
