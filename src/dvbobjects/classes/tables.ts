/** `dvbobjects.PSI`: the MPEG and DVB tables. */
import type { Instance, ModuleSet } from "../native.js";
import { dvbModule, itemClass, sectionClass } from "./bases.js";
import { clockFrom, either, timeFrom } from "./mapping.js";

const DVB = ["DVB.Descriptors"];
const transport_stream_loop_item = itemClass("network_information_section.transport_stream_loop");

/** Scripts give a compatibilityDescriptor with its length or without. */
function compatibilityBody(self: Instance): Uint8Array {
  const bytes = self.bytes("compatibility_descriptor");
  return 256 * bytes[0] + bytes[1] === bytes.length - 2 ? bytes.subarray(2) : bytes;
}

export const tableModules: ModuleSet = {
  "dvbobjects.PSI.PAT": dvbModule({
    program_association_section: sectionClass("program_association_section"),
    program_loop_item: itemClass("program_association_section.program_loop"),
  }),
  "dvbobjects.PSI.CAT": dvbModule({ conditional_access_section: sectionClass("conditional_access_section") }),
  "dvbobjects.PSI.PMT": dvbModule(
    {
      program_map_section: sectionClass("program_map_section"),
      stream_loop_item: itemClass("program_map_section.stream_loop"),
    },
    [...DVB, "MPEG.Descriptors"],
  ),
  "dvbobjects.PSI.NIT": dvbModule(
    { network_information_section: sectionClass("network_information_section"), transport_stream_loop_item },
    DVB,
  ),
  "dvbobjects.PSI.BAT": dvbModule(
    { bouquet_association_section: sectionClass("bouquet_association_section"), transport_stream_loop_item },
    DVB,
  ),
  "dvbobjects.PSI.SDT": dvbModule(
    {
      service_description_section: sectionClass("service_description_section"),
      service_description_other_ts_section: sectionClass("service_description_section", {}, 0x46),
      service_loop_item: itemClass("service_description_section.service_loop", { service_id: "service_ID" }),
    },
    DVB,
  ),
  "dvbobjects.PSI.EIT": dvbModule(
    {
      event_information_section: sectionClass(
        "event_information_section",
        {
          segment_last_section_number: either("segment_last_section_number", "last_segment_section_number"),
          last_table_id: either("last_table_id", "table_id"),
        },
        null,
      ),
      event_loop_item: itemClass("event_information_section.event_loop", {
        start_time: timeFrom("start_*", "s"),
        duration: clockFrom("duration_hours", "duration_minutes", "duration_seconds"),
      }),
    },
    DVB,
    {
      constants: {
        EIT_ACTUAL_TS_PRESENT_FOLLOWING: 0x4e,
        EIT_ANOTHER_TS_PRESENT_FOLLOWING: 0x4f,
        EIT_ACTUAL_TS: 0x50,
        EIT_ANOTHER_TS: 0x60,
        EIT_ACTUAL_TS_SCHEDULE14: 0x50,
        EIT_ACTUAL_TS_SCHEDULE58: 0x51,
      },
    },
  ),
  "dvbobjects.PSI.TDT": dvbModule({
    time_date_section: sectionClass("time_date_section", { UTC_time: timeFrom("*") }),
  }),
  "dvbobjects.PSI.TOT": dvbModule(
    { time_offset_section: sectionClass("time_offset_section", { UTC_time: timeFrom("*") }) },
    DVB,
  ),
  "dvbobjects.PSI.SIT": dvbModule(
    {
      selection_information_section: sectionClass("selection_information_section", {
        section_number: null,
        last_section_number: null,
      }),
      service_loop_item: itemClass("selection_information_section.service_loop", { service_id: "service_ID" }),
    },
    DVB,
  ),
  "dvbobjects.PSI.INT": dvbModule(
    {
      ip_mac_notification_section: sectionClass("ip_mac_notification_section", {
        action_type: null,
        platform_id_hash: null,
      }),
      association_loop_item: itemClass("ip_mac_notification_section.association_loop"),
    },
    DVB,
  ),
  "dvbobjects.PSI.UNT": dvbModule(
    {
      update_notification_section: sectionClass("update_notification_section", { OUI_hash: null }),
      unt_compatibility_descriptor_loop_item: itemClass("update_notification_section.compatibility_descriptor_loop", {
        compatibility_descriptor: compatibilityBody,
        platform_loop: {},
      }),
    },
    DVB,
  ),
  "dvbobjects.PSI.ECM": dvbModule({
    entitlement_control_message_section: sectionClass("entitlement_control_message_section"),
    ecm_loop_item: itemClass("entitlement_control_message_section.ecm_loop"),
  }),
  "dvbobjects.PSI.EMM": dvbModule({
    entitlement_management_message_section: sectionClass("entitlement_management_message_section"),
    emm_loop_item: itemClass("entitlement_management_message_section.emm_loop"),
  }),
};
