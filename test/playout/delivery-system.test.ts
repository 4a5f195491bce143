import { expect, test } from "vitest";
import { deliveryDescriptors } from "../../src/playout/settings/delivery-system.js";
import { multiplexSettings } from "../../src/playout/settings/multiplex-file.js";
import { encodeDescriptor } from "../../src/psi/index.js";

const radioOf = (modulation, more = {}) =>
  multiplexSettings.read({ modulation, ...more, services: { name: "One", playlist: "a.ts" } }, "/").modulation;
const astra = { frequency: 11_493.75, position: "19.2E", polarization: "vertical" };

test.each([
  [{ constellation: "QAM16", frequency: 602 }, "5a0b 03969440 1f 41 1a ffffffff"],
  ["DVB-T", "5a0b 00000000 1f 81 1a ffffffff"],
  [{ system: "DVB-C", frequency: 346 }, "440b 03460000 fff2 03 0069000 f"],
  ["DVB-C", "440b 00000000 fff2 03 0069000 f"],
  [{ system: "DVB-S", code_rate: "7/8", satellite: { ...astra, position: "30 w" } }, "430b 01149375 0300 21 0275000 5"],
  ["DVB-S", "430b 00000000 0000 81 0275000 2"],
  [
    {
      system: "DVB-S2",
      constellation: "8PSK",
      code_rate: "3/5",
      symbol_rate: "22M",
      roll_off: 0.2,
      frequency: 1743.75,
      satellite: astra,
    },
    "430b 01149375 0192 b6 0220000 7",
  ],
  [{ system: "DVB-S2", code_rate: "1/4", symbol_rate: "333k", frequency: 437 }, "430b 00043700 0000 85 0003330 0"],
  [{ system: "DVB-S2", constellation: "32APSK" }, "430b 00000000 0000 84 0275000 3"],
  [
    { system: "DVB-T2", mode: "32k", guard: "1/128", frequency: 602, system_id: 0x1234, cell_id: 5 },
    "7f0d 04 00 1234 03 94 0005 03969440 00",
  ],
  [{ system: "DVB-T2", mode: "1k", bandwidth: 1.7 }, "7f06 04 00 0001 17 6c"],
])("the NIT describes %j", (modulation, bytes) => {
  const sent = deliveryDescriptors(radioOf(modulation)).map((each) =>
    Buffer.from(encodeDescriptor(each)).toString("hex"),
  );
  expect(sent).toEqual([bytes.replaceAll(" ", "")]);
});

test("DVB-T2 signals the multiplex's network, and a frequency only if one is given", () => {
  expect(radioOf("DVB-T2", { network_id: 12345 })).toMatchObject({
    frequency: 578e6,
    settings: { networkId: 12345, frequency: 0 },
  });
  const radio = radioOf({ system: "DVB-T2", frequency: 602 });
  expect(radio).toMatchObject({ frequency: 602e6, settings: { frequency: 602e6 } });
  expect(structuredClone(radio)).toEqual(radio);
});

test.each([
  [{ constellation: "QAM256" }, /constellation.*DVB-T has; the nearest is QAM64/],
  [{ system: "DVB-T2", mode: "32k", guard: "1/128", pilot_pattern: 2 }, /pilot_pattern.*the nearest is 7/],
  [{ system: "DVB-T2", mode: "2k", extended_carriers: true }, /extended_carriers.*8k/],
  [{ system: "DVB-S", roll_off: 0.2 }, /roll_off.*for DVB-S2/],
  [{ satellite: astra }, /satellite.*not DVB-T/],
  [{ system: "DVB-S", satellite: { position: 19.2 } }, /position.*such as 19.2E/],
])("%j is refused", (modulation, message) => {
  expect(() => radioOf(modulation)).toThrow(message);
});
