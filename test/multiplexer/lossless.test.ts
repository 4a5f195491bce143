/** What tsremux is not asked to change passes as bytes, and what it leaves out it names. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeDescriptor } from "../../src/psi/index.js";
import { sectionsOn } from "../support/carousels.js";
import { makeMultiplex, remultiplex, tablePackets } from "../support/multiplex.js";
import { makePacket } from "../support/streams.js";

const ids = { transport_stream_id: 1, original_network_id: 1 };
const sdt = (service_name, service_provider_name = "") => ({
  table: "service_description_section",
  ...ids,
  service_loop: [
    {
      service_id: 1,
      EIT_present_following_flag: true,
      service_descriptor_loop: [
        { descriptor: "service_descriptor", service_type: 1, service_name, service_provider_name },
      ],
    },
  ],
});
const nit = (transport_descriptor_loop, network_name = "Net") => ({
  table: "network_information_section",
  network_id: 1,
  network_descriptor_loop: [{ descriptor: "network_name_descriptor", network_name }],
  transport_stream_loop: [{ ...ids, transport_descriptor_loop }],
});
const body = makeMultiplex({ seconds: 0.3, sdt: undefined, nit: undefined });
const lastOn = (pid, bytes) => Buffer.from(sectionsOn(pid, bytes).at(-1));

test("names keep their bytes, in any character table or none", () => {
  const name = fc.uint8Array({ maxLength: 12 });
  const property = fc.property(name, name, name, (service, provider, network) => {
    const tables = [tablePackets(16, nit([], network)), tablePackets(17, sdt(service, provider))];
    const { output } = remultiplex(Buffer.concat([...tables, body]), 4e6);
    expect(lastOn(17, output).subarray(11, -4)).toEqual(lastOn(17, tables[1]).subarray(11, -4));
    expect(lastOn(16, output).includes(Buffer.from([0x40, network.length, ...network]))).toBe(true);
  });
  fc.assert(property, { seed: 16, numRuns: 60 });
});

test.each([
  [0x233a, "logical_channel_descriptor", 99],
  [0x29, "nordig_logical_channel_descriptor", 5000],
])(
  "a hidden channel number keeps specifier %i and its flag",
  (private_data_specifier, descriptor, logical_channel_number) => {
    const loop = [
      { descriptor: "private_data_specifier_descriptor", private_data_specifier },
      { descriptor, services: [{ service_id: 1, logical_channel_number, visible_service_flag: false }] },
    ];
    const { output, warnings } = remultiplex(Buffer.concat([tablePackets(16, nit(loop)), body]), 4e6);
    expect(lastOn(16, output).includes(Buffer.concat(loop.map((each) => encodeDescriptor(each))))).toBe(true);
    expect(warnings).toEqual([]);
  },
);

test("stray PIDs, other streams' tables and the NIT's own descriptors are named, once", () => {
  const extras = [
    makePacket({ pid: 0x1ffb }),
    tablePackets(17, { ...sdt("Other"), table_id: 0x46 }),
    tablePackets(16, nit([Buffer.from("5a0b0371f5401f8218ffffffff", "hex")])),
  ];
  expect(
    remultiplex(Buffer.concat([body, ...extras, makeMultiplex({ seconds: 12, nit: undefined })]), 4e6).warnings,
  ).toEqual([
    "in.ts: leaving out PID 8187 (0x1ffb, in no PMT), the SDT of other streams, the NIT's terrestrial_delivery_system_descriptor",
  ]);
});
