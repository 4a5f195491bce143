import type { DescriptorInput, TableInput, TableInputNamed } from "../index.js";
import { NIT_PID, PAT_PID, SDT_PID } from "./pids.js";

export interface ServiceSignalling {
  id: number;
  pmtPid: number;
  /** service_type of EN 300 468. */
  type: number;
  channelNumber?: number;
  pmt: Omit<TableInputNamed<"program_map_section">, "table" | "program_number">;
  sdt: Omit<NonNullable<TableInputNamed<"service_description_section">["service_loop"]>[number] & object, "service_id">;
}

export interface MultiplexSignalling {
  transportStreamId: number;
  originalNetworkId: number;
  networkId: number;
  networkName: string;
  /** For the NIT's first loop, such as a linkage. */
  networkDescriptors?: DescriptorInput[];
  /** For this stream's entry in the NIT, such as its delivery system. */
  transportDescriptors?: DescriptorInput[];
  services: readonly ServiceSignalling[];
}

export interface RepeatedTable {
  pid: number;
  table: TableInput;
  /** Well inside the limits of TR 101 290, so that receivers tune in quickly. */
  intervalSeconds: number;
}

/** EACEM's, under which most European receivers read channel numbers. */
const CHANNEL_NUMBER_SPECIFIER = 0x28;
/** What fits in one descriptor, at four bytes a service. */
const SERVICES_PER_DESCRIPTOR = 63;

function inGroups<T>(items: readonly T[]): T[][] {
  const count = Math.ceil(items.length / SERVICES_PER_DESCRIPTOR);
  return Array.from({ length: count }, (_, i) =>
    items.slice(i * SERVICES_PER_DESCRIPTOR, (i + 1) * SERVICES_PER_DESCRIPTOR),
  );
}

function serviceLists(services: readonly ServiceSignalling[]): DescriptorInput[] {
  const types = services.map(({ id, type }) => ({ service_id: id, service_type: type }));
  const numbers = services.flatMap(({ id, channelNumber }) =>
    channelNumber === undefined ? [] : { service_id: id, logical_channel_number: channelNumber },
  );
  return [
    ...inGroups(types).map((group): DescriptorInput => ({ descriptor: "service_list_descriptor", services: group })),
    ...inGroups(numbers).flatMap((group): DescriptorInput[] => [
      { descriptor: "private_data_specifier_descriptor", private_data_specifier: CHANNEL_NUMBER_SPECIFIER },
      { descriptor: "logical_channel_descriptor", services: group },
    ]),
  ];
}

/** The PAT, PMTs, SDT and NIT that describe a multiplex. */
export function multiplexTables(multiplex: MultiplexSignalling): RepeatedTable[] {
  const { services, transportStreamId: transport_stream_id, originalNetworkId: original_network_id } = multiplex;
  const pat: TableInput = {
    table: "program_association_section",
    transport_stream_id,
    program_loop: [
      { program_number: 0, PID: NIT_PID },
      ...services.map(({ id, pmtPid }) => ({ program_number: id, PID: pmtPid })),
    ],
  };
  const sdt: TableInput = {
    table: "service_description_section",
    transport_stream_id,
    original_network_id,
    service_loop: services.map(({ id, sdt }) => ({ ...sdt, service_id: id })),
  };
  const transport_descriptor_loop = [...(multiplex.transportDescriptors ?? []), ...serviceLists(services)];
  const nit: TableInput = {
    table: "network_information_section",
    network_id: multiplex.networkId,
    network_descriptor_loop: [
      { descriptor: "network_name_descriptor", network_name: multiplex.networkName },
      ...(multiplex.networkDescriptors ?? []),
    ],
    transport_stream_loop: [{ transport_stream_id, original_network_id, transport_descriptor_loop }],
  };
  return [
    { pid: PAT_PID, table: pat, intervalSeconds: 0.1 },
    ...services.map(
      ({ id, pmtPid, pmt }): RepeatedTable => ({
        pid: pmtPid,
        table: { ...pmt, table: "program_map_section", program_number: id },
        intervalSeconds: 0.1,
      }),
    ),
    { pid: SDT_PID, table: sdt, intervalSeconds: 0.5 },
    { pid: NIT_PID, table: nit, intervalSeconds: 2 },
  ];
}
