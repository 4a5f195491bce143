/** How the NIT says where the multiplex is. EN 300 468, 6.2.13 and 6.4.6.3. */
import type { DescriptorInput } from "../../psi/index.js";
import { INNER_CODE_RATES } from "../../psi/names.js";
import { PLP_ID } from "../../rf/dvbt2/modes.js";
import {
  CABLE_CONSTELLATIONS,
  type Cable,
  CODE_RATES,
  CONSTELLATIONS,
  GUARDS,
  ROLL_OFFS,
  rollOffOf,
  type Satellite,
  type Satellite2,
  T2_GUARDS,
  type Terrestrial,
  type Terrestrial2,
} from "../../rf/modulation.js";
import { POLARIZATIONS, type Radio } from "./radio.js";

const RS_204_188 = 2;
const NO_INNER_CODE = 15;
/** These three are in the order of their codes. The last has "auto" for the constellations that it lacks. */
const BANDWIDTHS = [8, 7, 6, 5, 10, 1.7];
const TRANSMISSION_MODES = ["2k", "8k", "4k", "1k", "16k", "32k"];
const MODULATION_TYPES = ["auto", "QPSK", "8PSK"];

function terrestrial(settings: Terrestrial, frequency: number): DescriptorInput {
  return {
    descriptor: "terrestrial_delivery_system_descriptor",
    centre_frequency: Math.round(frequency / 10),
    bandwidth: BANDWIDTHS.indexOf(settings.bandwidth),
    constellation: CONSTELLATIONS.indexOf(settings.constellation),
    code_rate_HP_stream: CODE_RATES.indexOf(settings.codeRate),
    guard_interval: GUARDS.indexOf(settings.guard),
    transmission_mode: TRANSMISSION_MODES.indexOf(settings.mode),
  };
}

function terrestrial2(settings: Terrestrial2, frequency: number): DescriptorInput {
  const cell = { cell_id: settings.cellId, centre_frequency: Math.round(frequency / 10), subcells: [] };
  return {
    descriptor: "T2_delivery_system_descriptor",
    plp_id: PLP_ID,
    T2_system_id: settings.systemId,
    tuning: {
      bandwidth: BANDWIDTHS.indexOf(settings.bandwidth),
      guard_interval: T2_GUARDS.indexOf(settings.guard),
      transmission_mode: TRANSMISSION_MODES.indexOf(settings.mode),
      cells: frequency === 0 ? [] : [cell],
    },
  };
}

function cable(settings: Cable, frequency: number): DescriptorInput {
  return {
    descriptor: "cable_delivery_system_descriptor",
    frequency: Math.round(frequency / 100),
    FEC_outer: RS_204_188,
    modulation: 1 + CABLE_CONSTELLATIONS.indexOf(settings.constellation),
    symbol_rate: Math.round(settings.symbolRate / 100),
    FEC_inner: NO_INNER_CODE,
  };
}

/** It serves DVB-S2 too, whose own descriptor is for several streams or another scrambling sequence. */
function satellite(
  settings: Satellite | Satellite2,
  { frequency, degrees, polarization }: Radio["announced"],
): DescriptorInput {
  const isS2 = settings.system === "DVB-S2";
  // The rates below 1/2 have no code, and are sent as "not defined".
  const [innerCode] = Object.entries(INNER_CODE_RATES).find(([, rate]) => rate === settings.codeRate) ?? [0];
  return {
    descriptor: "satellite_delivery_system_descriptor",
    frequency: Math.round(frequency / 10_000),
    orbital_position: Math.round(10 * Math.abs(degrees)),
    west_east_flag: degrees < 0 ? 0 : 1,
    polarization: POLARIZATIONS.indexOf(polarization),
    roll_off: ROLL_OFFS.indexOf(rollOffOf(settings)),
    modulation_system: isS2 ? 1 : 0,
    modulation_type: Math.max(0, MODULATION_TYPES.indexOf(isS2 ? settings.constellation : "QPSK")),
    symbol_rate: Math.round(settings.symbolRate / 100),
    FEC_inner: Number(innerCode),
  };
}

/** TR 101 211, 4.2.1.2.1 asks for one such descriptor, so with no frequency given it is still sent, with 0 or none. */
export function deliveryDescriptors(radio: Radio | undefined): DescriptorInput[] {
  if (!radio) return [];
  const { settings, announced } = radio;
  switch (settings.system) {
    case "DVB-T":
      return [terrestrial(settings, announced.frequency)];
    case "DVB-T2":
      return [terrestrial2(settings, announced.frequency)];
    case "DVB-C":
      return [cable(settings, announced.frequency)];
    case "DVB-S":
    case "DVB-S2":
      return [satellite(settings, announced)];
  }
}
