import type { DescriptorInput } from "../../psi/index.js";
import { CABLE_CONSTELLATIONS, CODE_RATES, CONSTELLATIONS, GUARDS } from "../../rf/modulation.js";
import type { MultiplexSettings } from "./multiplex-file.js";

const RS_204_188 = 2;
const NO_INNER_CODE = 15;

/** How the NIT says where the multiplex is. A satellite's needs its orbit and downlink, which only its operator knows. */
export function deliveryDescriptors(radio: MultiplexSettings["modulation"]): DescriptorInput[] {
  if (!radio || radio.settings.system === "DVB-S") return [];
  const { settings, frequency } = radio;
  if (settings.system === "DVB-C") {
    return [
      {
        descriptor: "cable_delivery_system_descriptor",
        frequency: Math.round(frequency / 100),
        FEC_outer: RS_204_188,
        modulation: 1 + CABLE_CONSTELLATIONS.indexOf(settings.constellation),
        symbol_rate: Math.round(settings.symbolRate / 100),
        FEC_inner: NO_INNER_CODE,
      },
    ];
  }
  return [
    {
      descriptor: "terrestrial_delivery_system_descriptor",
      centre_frequency: Math.round(frequency / 10),
      bandwidth: 8 - settings.bandwidth,
      constellation: CONSTELLATIONS.indexOf(settings.constellation),
      code_rate_HP_stream: CODE_RATES.indexOf(settings.codeRate),
      guard_interval: GUARDS.indexOf(settings.guard),
      transmission_mode: settings.mode === "2k" ? 0 : 1,
    },
  ];
}
