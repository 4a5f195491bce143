import { SPECIFIERS } from "../countries.js";
import { type DescriptorInput, encodeDescriptor, type TableInput, type TableInputNamed, type Text } from "../index.js";
import { channelListDescriptors, channelNumberDescriptors } from "./channel-numbers.js";
import { NIT_PID, PAT_PID, SDT_PID } from "./pids.js";

export interface ServiceSignalling {
  id: number;
  pmtPid: number;
  /** service_type of EN 300 468. */
  type: number;
  channelNumber?: number;
  /** Whether sets leave it out of their lists, so that only its number reaches it. */
  isHidden?: boolean;
  pmt: Omit<TableInputNamed<"program_map_section">, "table" | "program_number">;
  sdt: Omit<
    Exclude<NonNullable<TableInputNamed<"service_description_section">["service_loop"]>[number], Uint8Array>,
    "service_id"
  >;
}

export interface MultiplexSignalling {
  transportStreamId: number;
  originalNetworkId: number;
  networkId: number;
  networkName: Text;
  /** By default EACEM's, under which most European receivers read channel numbers. */
  channelNumberSpecifier?: number;
  /** ISO 3166 alpha-3, for NorDig's channel list. */
  country?: string;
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

/** A stream's entry in the NIT may not be split between sections. TR 101 211, 4.1.11.1.2. */
const TRANSPORT_LOOP_BYTES = 1002;
/** What one descriptor holds, at three bytes a service. */
const MAX_LISTED_SERVICES = 85;

function fitsTransportLoop(loop: readonly DescriptorInput[]): boolean {
  return loop.reduce((size, descriptor) => size + encodeDescriptor(descriptor).length, 0) <= TRANSPORT_LOOP_BYTES;
}

/** The service list is optional, but there may be only one, and it must be complete. TR 101 211, 4.2.1.2.2. */
function serviceList(services: readonly ServiceSignalling[]): DescriptorInput[] {
  if (services.length === 0 || services.length > MAX_LISTED_SERVICES) return [];
  const listed = services.map(({ id, type }) => ({ service_id: id, service_type: type }));
  return [{ descriptor: "service_list_descriptor", services: listed }];
}

function transportLoop(multiplex: MultiplexSignalling): DescriptorInput[] {
  const { services, transportDescriptors = [], channelNumberSpecifier = SPECIFIERS.eacem, country } = multiplex;
  const numbers = services.flatMap(({ id, channelNumber, isHidden }) =>
    channelNumber === undefined
      ? []
      : { service_id: id, logical_channel_number: channelNumber, visible_service_flag: !isHidden },
  );
  const loop = [
    ...transportDescriptors,
    ...serviceList(services),
    ...channelNumberDescriptors(numbers, channelNumberSpecifier),
  ];
  if (channelNumberSpecifier !== SPECIFIERS.nordig || country === undefined) return loop;
  const withLists = [...loop, ...channelListDescriptors(numbers, country)];
  return fitsTransportLoop(withLists) ? withLists : loop;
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
  const transport_descriptor_loop = transportLoop(multiplex);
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
