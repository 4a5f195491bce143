/** `dvbobjects.SBTVD`. */
import { uint } from "../../psi/syntax/index.js";
import { asNumber, type Instance, type ModuleSet } from "../native.js";
import { descriptorClass, dvbModule, itemClass, sectionClass, structureClass } from "./bases.js";
import { clockFrom, timeFrom } from "./mapping.js";

const TRANSMISSION_TYPES = "ts_information_descriptor.transmission_type_loop";

/** A list of 16-bit numbers that scripts give as objects. */
function packedWords(name: string): (self: Instance) => number[] {
  return (self) => self.packEach(name).map(([high, low]) => 256 * high + low);
}

function compatibilityBytes(self: Instance): Uint8Array | undefined {
  if (self.get("compatibility_descriptor_bytes") === null) return new Uint8Array(2);
  const bytes = self.bytes("compatibility_descriptor_bytes");
  return bytes.length > 0 ? bytes : undefined;
}

export const isdbModules: ModuleSet = {
  "dvbobjects.SBTVD.Descriptors": dvbModule({
    video_decode_control_descriptor: descriptorClass("video_decode_control_descriptor"),
    transport_stream_information_descriptor: descriptorClass("ts_information_descriptor"),
    transmission_type_loop_item: itemClass(TRANSMISSION_TYPES, { service_ids: packedWords("service_id_loop") }),
    service_id_loop_item: structureClass({ service_id: uint(16) }),
    ts_info_descriptor: descriptorClass("ts_information_descriptor", {
      remote_control_key_id: "rc_key",
      ts_name: "tsname",
      transmission_type_loop: "ts_loop",
    }),
    ts_loop_item: itemClass(TRANSMISSION_TYPES, { transmission_type_info: "tx_type_info", service_ids: "svc_loop" }),
    terrestrial_delivery_system_descriptor: descriptorClass("isdb_terrestrial_delivery_system_descriptor", {
      frequencies: packedWords("frequencies"),
    }),
    tds_frequency_item: structureClass(
      { freq: uint(16) },
      { freq: (self) => Math.trunc(7 * asNumber(self.get("freq"), self.place("freq")) + 1) },
    ),
    partial_reception_descriptor: descriptorClass("partial_reception_descriptor"),
    data_component_descriptor: descriptorClass("data_component_descriptor"),
    system_management_descriptor: descriptorClass("system_management_descriptor"),
  }),
  "dvbobjects.SBTVD.SDTT": dvbModule({
    software_download_trigger_table: sectionClass("software_download_trigger_table"),
    sdtt_content_loop_item: itemClass("software_download_trigger_table.contents", {
      schedule_loop: "schedule_loop_items",
    }),
    sdtt_schedule_loop_item: itemClass("software_download_trigger_table.contents.schedule_loop", {
      start_time: timeFrom("start_*"),
      duration: clockFrom("duration_hours", "duration_minutes", "duration_seconds"),
    }),
    download_content_descriptor: descriptorClass("download_content_descriptor", {
      compatibility_descriptor: compatibilityBytes,
      module_info: (self) =>
        self.get("modules_info_bytes") !== null && self.bytes("modules_info_bytes").length > 0
          ? self.get("modules_info_bytes")
          : undefined,
      private_data: "privateData",
      text_info: (self) =>
        self.bytes("text_data").length > 0
          ? { ISO_639_language_code: self.bytes("text_ISO639_lang"), text: self.get("text_data") }
          : undefined,
    }),
  }),
};
