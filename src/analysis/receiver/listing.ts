/** Whether a set can find, name and number each service: the PAT, SDT and NIT, and their agreement. */
import { type Descriptor, findDescriptor } from "../../psi/index.js";
import { channelNumbersIn } from "../../psi/live/channel-numbers.js";
import { NIT_PID, SDT_PID } from "../../psi/live/pids.js";
import { isRunning, type SdtEntry, serviceTypeIn } from "../../psi/live/stream-tables.js";
import { type Complaints, hex, type Reception } from "./complaint.js";

const DELIVERY_DESCRIPTORS = [
  "satellite_delivery_system_descriptor",
  "cable_delivery_system_descriptor",
  "terrestrial_delivery_system_descriptor",
];
/** An NVOD reference service has no streams, and so no place in the PAT. */
const NVOD_REFERENCES = [0x04, 0x18, 0x1b, 0x1e];

function countOf(loop: readonly Descriptor[], ...names: string[]): number {
  return loop.filter(({ descriptor }) => names.includes(descriptor)).length;
}

export function sdtEntries({ sdt }: Reception): SdtEntry[] {
  return sdt?.flatMap(({ service_loop }) => service_loop) ?? [];
}

/** The descriptor loops that the NIT has for this stream, of which there should be one. */
export function ownNitLoops({ nit, sdt, transportStreamId }: Reception): Descriptor[][] {
  return (nit ?? [])
    .flatMap(({ transport_stream_loop }) => transport_stream_loop)
    .filter((entry) => entry.transport_stream_id === transportStreamId)
    .filter((entry) => !sdt || entry.original_network_id === sdt[0].original_network_id)
    .map((entry) => entry.transport_descriptor_loop);
}

function checkName({ service_id, service_descriptor_loop: loop }: SdtEntry, complaints: Complaints): void {
  if (findDescriptor(loop, "time_shifted_service_descriptor")) return;
  const complain = complaints.judge("Service_name_error", SDT_PID, service_id);
  const count = countOf(loop, "service_descriptor");
  const name = findDescriptor(loop, "service_descriptor")?.service_name ?? "";
  if (count !== 1) complain(`the SDT has ${count} service_descriptors for it: give it one, with its name and type`);
  else if (name.trim() === "") complain("its name is empty: give it a service_name");
  else if (name.includes("\ufffd"))
    complain(
      "its name is not valid in the character table that it selects: write the SDT with tables2ts from Unicode text",
    );
}

export function checkServices(reception: Reception, complaints: Complaints): void {
  const { sdt, services, transportStreamId } = reception;
  const judge = (id?: number): ReturnType<Complaints["judge"]> =>
    complaints.judge("Service_listing_error", SDT_PID, id);
  if (reception.isMissing("SDT")) judge()("there is no SDT, so a set lists no service: write one with tables2ts");
  const entries = sdtEntries(reception);
  for (const entry of entries) checkName(entry, complaints);
  if (!sdt || transportStreamId === undefined) return;
  const complain = judge();
  if (sdt[0].transport_stream_id !== transportStreamId) {
    const ids = `the SDT's transport_stream_id is ${sdt[0].transport_stream_id}, and the PAT's ${transportStreamId}`;
    complain(`${ids}: give both the same`, "PAT", "SDT");
  }
  for (const { id, sdt: entry } of services)
    if (!entry) judge(id)("the PAT lists it, but the SDT does not: add it to the SDT", "PAT", "SDT");
  const inPat = new Set(services.map(({ id }) => id));
  const seen = new Set<number>();
  for (const entry of entries) {
    const id = entry.service_id;
    if (seen.has(id)) judge(id)("the SDT lists it twice: give each service its own service_id");
    seen.add(id);
    if (
      inPat.has(id) ||
      entry.running_status === 0 ||
      !isRunning(entry) ||
      NVOD_REFERENCES.includes(serviceTypeIn(entry) ?? 0)
    )
      continue;
    judge(id)(
      "the SDT says that it is running, but the PAT does not list it: add it to the PAT, or take it out of the SDT",
      "PAT",
      "SDT",
    );
  }
}

function checkServiceList(loop: readonly Descriptor[], reception: Reception, complaints: Complaints): void {
  const lists = loop.flatMap((each) => (each.descriptor === "service_list_descriptor" ? [each.services] : []));
  if (lists.length > 1)
    complaints.judge(
      "Descriptor_error",
      NIT_PID,
    )("the NIT has several service lists for this stream: give one, or none");
  if (lists.length === 0) return;
  const types = new Map(lists.flat().map(({ service_id, service_type }) => [service_id, service_type]));
  for (const { id, sdt } of reception.services) {
    const complain = complaints.judge("Network_listing_error", NIT_PID, id);
    const [listed, own] = [types.get(id), sdt && serviceTypeIn(sdt)];
    if (listed === undefined) complain("the NIT's service list leaves it out: complete the list", "PAT", "NIT");
    else if (own !== undefined && own !== listed)
      complain(`its type is ${hex(own)} in the SDT, and ${hex(listed)} in the NIT: give both the same`, "SDT", "NIT");
  }
}

function checkNumbers(loop: readonly Descriptor[], { services }: Reception, complaints: Complaints): void {
  const numbers = channelNumbersIn(loop);
  if (numbers.length === 0) return;
  const complain = complaints.judge("Channel_number_error", NIT_PID);
  if (numbers.some(({ specifier }) => specifier === 0))
    complain(
      "no private_data_specifier_descriptor precedes the channel numbers, so sets ignore them: put one before them",
    );
  const onAir = new Set(services.map(({ id }) => id));
  const owners = new Map<string, number>();
  for (const { service_id: id, logical_channel_number: number, visible_service_flag, specifier } of numbers) {
    // Services that share a number may take turns on air.
    if (number === 0 || !visible_service_flag || !onAir.has(id)) continue;
    const owner = owners.get(`${specifier} ${number}`) ?? id;
    owners.set(`${specifier} ${number}`, owner);
    if (owner !== id)
      complaints.judge("Channel_number_error", NIT_PID, id)(
        `service ${owner} has its channel number ${number} too: give each its own`,
        "PAT",
        "NIT",
      );
  }
}

export function checkNetwork(reception: Reception, complaints: Complaints): void {
  const { nit, sdt, transportStreamId } = reception;
  if (reception.isMissing("NIT"))
    complaints.judge(
      "Network_listing_error",
      NIT_PID,
    )("there is no NIT, so a set has no channel numbers: write one with tables2ts");
  if (!nit) return;
  const complainOfDescriptor = complaints.judge("Descriptor_error", NIT_PID);
  const names = countOf(
    nit.flatMap(({ network_descriptor_loop }) => network_descriptor_loop),
    "network_name_descriptor",
  );
  if (names !== 1) complainOfDescriptor(`the NIT has ${names} network_name_descriptors: give it one`);
  if (transportStreamId === undefined) return;
  const complain = complaints.judge("Network_listing_error", NIT_PID);
  const loops = ownNitLoops(reception);
  if (loops.length === 0) {
    const network = sdt ? ` of original network ${hex(sdt[0].original_network_id)}` : "";
    complain(
      `the NIT has no entry for stream ${transportStreamId}${network}: give it the ids of the PAT and the SDT`,
      "PAT",
      "NIT",
      ...(sdt ? (["SDT"] as const) : []),
    );
  }
  if (loops.length > 1) complain("the NIT has several entries for this stream: describe it once");
  for (const loop of loops) {
    if (countOf(loop, ...DELIVERY_DESCRIPTORS) > 1)
      complainOfDescriptor("the NIT has several delivery system descriptors for this stream: give one");
  }
  checkServiceList(loops.flat(), reception, complaints);
  checkNumbers(loops.flat(), reception, complaints);
}
