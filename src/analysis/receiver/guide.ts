/** Whether a set can show each service's guide: the EIT, and its agreement with the SDT and the PMT. */
import { findDescriptor } from "../../psi/index.js";
import { componentKind } from "../../psi/live/components.js";
import { EIT_PID, SDT_PID, TIME_PID } from "../../psi/live/pids.js";
import { kindOf } from "../../psi/live/stream-kind.js";
import type { SdtEntry, Service } from "../../psi/live/stream-tables.js";
import { RULES, TABLE_IDS } from "../table-rules.js";
import { type Complaints, type Eit, hex, type Reception } from "./complaint.js";
import { sdtEntries } from "./listing.js";

function checkIds(
  id: number,
  sections: readonly Eit[],
  entry: SdtEntry | undefined,
  { sdt, transportStreamId }: Reception,
  complaints: Complaints,
): void {
  const complain = complaints.judge("Guide_error", EIT_PID, id);
  const cure = "give xmltv2eit the stream's --tsid and --onid";
  for (const { transport_stream_id: stream, original_network_id: network } of sections) {
    if (transportStreamId !== undefined && stream !== transportStreamId)
      complain(`its now/next is for stream ${stream}, but this is ${transportStreamId}: ${cure}`, "PAT", "EIT");
    else if (sdt && network !== sdt[0].original_network_id)
      complain(
        `its now/next is for original network ${hex(network)}, but the SDT has ${hex(sdt[0].original_network_id)}: ${cure}`,
        "SDT",
        "EIT",
      );
  }
  if (sdt && !entry)
    complain("it has now/next, but the SDT does not list it: check the service id of the EIT", "SDT", "EIT");
  if (entry && !entry.EIT_present_following_flag)
    complain("it has now/next, but the SDT says that it has none: set EIT_present_following_flag", "SDT", "EIT");
}

/** TR 101 211, 4.2.4.2 and 4.2.4.10. */
function checkEvents(id: number, sections: readonly Eit[], service: Service | undefined, complaints: Complaints): void {
  const complain = complaints.judge("Descriptor_error", EIT_PID, id);
  for (const { event_descriptor_loop: loop } of sections.flatMap(({ event_loop }) => event_loop)) {
    if (findDescriptor(loop, "time_shifted_event_descriptor")) return;
    if (!findDescriptor(loop, "short_event_descriptor"))
      complain("an event has no short_event_descriptor: give it a title");
  }
  const present = sections.find(({ section_number }) => section_number === 0)?.event_loop.at(0);
  if (!present || !service?.pmt || !service.sdt) return;
  const described = [...present.event_descriptor_loop, ...service.sdt.service_descriptor_loop].map(componentKind);
  const carried = new Set(service.pmt.stream_loop.map((stream) => kindOf(stream).kind));
  const missing = [...carried].filter((kind) => kind !== "data" && !described.includes(kind));
  if (missing.length > 0)
    complain(
      `no component_descriptor describes its ${missing.join(" or ")}: put one for each stream in the SDT or in now/next`,
      "PMT",
      "SDT",
      "EIT",
    );
}

function checkSchedule(
  { service_id: id, EIT_schedule_flag }: SdtEntry,
  reception: Reception,
  complaints: Complaints,
): void {
  const isSent = reception.scheduled.has(id);
  if (isSent && !EIT_schedule_flag)
    complaints.judge("Guide_error", SDT_PID, id)(
      "it has a schedule, but the SDT says that it has none: set EIT_schedule_flag",
      "SDT",
      "schedule",
    );
  if (
    !isSent &&
    EIT_schedule_flag &&
    reception.scheduleAwaitedSeconds(id) > (RULES.get(TABLE_IDS.schedule)?.limit ?? 0)
  )
    complaints.judge(
      "Guide_error",
      SDT_PID,
      id,
    )("the SDT promises a schedule, but none has come for 30 s: send one, or clear EIT_schedule_flag");
}

export function checkGuide(reception: Reception, complaints: Complaints): void {
  const { nowNext, tot } = reception;
  const entries = new Map(sdtEntries(reception).map((entry) => [entry.service_id, entry]));
  const services = new Map(reception.services.map((service) => [service.id, service]));
  for (const [id, sections] of nowNext) {
    checkIds(id, sections, entries.get(id), reception, complaints);
    checkEvents(id, sections, services.get(id), complaints);
  }
  for (const { sdt } of services.values()) if (sdt) checkSchedule(sdt, reception, complaints);
  if (tot && !findDescriptor(tot.descriptor_loop, "local_time_offset_descriptor"))
    complaints.judge("Descriptor_error", TIME_PID)("the TOT has no local_time_offset_descriptor: give it one");
}
