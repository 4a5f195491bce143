import { compatibilityFields } from "../../psi/descriptors/notification.js";
import { bytes, loop, reserved, uint } from "../../psi/syntax/index.js";
import type { Instance, ModuleSet } from "../native.js";
import { descriptorClass, dvbModule, itemClass, structureClass } from "./bases.js";
import { bitsOf, chunksOf, clockFrom, fieldsWithin, type Sources, timeFrom, verbatimLoop } from "./mapping.js";
import { registration } from "./mpeg-descriptors.js";

const language = { ISO_639_language_code: "ISO639_language_code" };
const service = { service_id: "service_ID" };
const platformEntry = { platform_id: uint(24), action_type: uint(8), _: reserved(8, 0xc1) };

function bigEndian(name: string): (self: Instance) => Uint8Array {
  return (self) => Buffer.from(self.uint(name, 32).toString(16).padStart(8, "0"), "hex");
}

function flagged(...names: string[]): Sources {
  return Object.fromEntries(
    names.map((name) => [name, (self: Instance) => (self.uint(`${name}_flag`, 1) ? self.uint(name, 8) : undefined)]),
  );
}

/** The names that MPEG.DVBH_Descriptors has too. */
const handheld = {
  linkage_descriptor: descriptorClass("linkage_descriptor"),
  platform_id_data: itemClass("linkage_descriptor.platform_id_data_loop"),
  platform_name: itemClass("linkage_descriptor.platform_id_data_loop.platform_name_loop", {
    platform_name: "text_char_bytes",
  }),
  telephone_descriptor: descriptorClass("telephone_descriptor", {
    country_prefix: "country_prefix_bytes",
    international_area_code: "international_area_code_bytes",
    operator_code: "operator_code_bytes",
    national_area_code: "national_area_code_bytes",
    core_number: "core_number_bytes",
  }),
  terrestrial_delivery_system_descriptor: descriptorClass("terrestrial_delivery_system_descriptor", {
    centre_frequency: "center_frequency",
    time_slicing_indicator: "timeslice_ind",
    MPE_FEC_indicator: "mpe_fec_ind",
  }),
  private_data_specifier_descriptor: descriptorClass("private_data_specifier_descriptor"),
  ip_mac_notification_info: structureClass({
    platform_id_data_loop: loop(platformEntry, { lengthBits: 8 }),
    private_data_bytes: bytes(),
  }),
  platform_id_data2: structureClass(platformEntry),
  time_slice_fec_identifier_descriptor: descriptorClass("time_slice_fec_identifier_descriptor", {
    time_slice_fec_id: null,
    id_selector_bytes: null,
  }),
  target_smartcard_descriptor: descriptorClass("target_smartcard_descriptor"),
  target_MAC_address_descriptor: descriptorClass("target_MAC_address_descriptor", {
    mask: "mac_addr_mask",
    addresses: chunksOf("mac_addr_bytes", 6),
  }),
  target_serial_number_descriptor: descriptorClass("target_serial_number_descriptor"),
  target_IP_address_descriptor: descriptorClass("target_IP_address_descriptor", {
    mask: bigEndian("IPv4_addr_mask"),
    addresses: chunksOf("IPv4_addr_bytes", 4),
  }),
  target_IPv6_address_descriptor: descriptorClass("target_IPv6_address_descriptor", {
    mask: "IPv6_address_mask",
    addresses: chunksOf("IPv6_address_bytes", 16),
  }),
  ip_mac_platform_name_descriptor: descriptorClass("ip_mac_platform_name_descriptor", { text: "text_char_bytes" }),
  ip_mac_platform_provider_name_descriptor: descriptorClass("ip_mac_platform_provider_name_descriptor", {
    text: "text_char_bytes",
  }),
  target_MAC_address_range_descriptor: descriptorClass("target_MAC_address_range_descriptor", {
    ranges: (self) => [self.bytes("mac_addr_mask"), self.bytes("mac_addr_bytes")],
  }),
  target_IP_slash_descriptor: descriptorClass("target_IP_slash_descriptor", {
    addresses: { address: (self) => self.list("IPv4_addr").join("."), slash_mask: "IPv4_slash_mask" },
  }),
  target_IP_source_slash_descriptor: descriptorClass("target_IP_source_slash_descriptor", {
    addresses: verbatimLoop("IPv4_source_dest_bytes"),
  }),
  target_IPv6_slash_descriptor: descriptorClass("target_IPv6_slash_descriptor", {
    addresses: verbatimLoop("IPv6_bytes"),
  }),
  target_IPv6_source_slash_descriptor: descriptorClass("target_IPv6_source_slash_descriptor", {
    addresses: verbatimLoop("IPv6_source_dest_bytes"),
  }),
  ip_mac_stream_location_descriptor: descriptorClass("ip_mac_stream_location_descriptor"),
  isp_access_mode_descriptor: descriptorClass("isp_access_mode_descriptor"),
};

const others = {
  registration_descriptor: registration(),
  dts_registration_descriptor: descriptorClass("registration_descriptor", {
    format_identifier: bigEndian("format_identifier"),
    additional_identification_info: null,
  }),
  ISO_639_language_descriptor: descriptorClass("ISO_639_language_descriptor", {
    languages: { audio_type: "Audio_type" },
  }),
  private_data_descriptor: descriptorClass("private_data_indicator_descriptor"),
  network_descriptor: descriptorClass("network_name_descriptor"),
  service_list_descriptor: descriptorClass("service_list_descriptor", { services: "dvb_service_descriptor_loop" }),
  service_descriptor_loop_item: itemClass("service_list_descriptor.services", service),
  transport_stream_sat_descriptor: descriptorClass("satellite_delivery_system_descriptor", {
    roll_off: bitsOf("modulation", 5, 3, 2),
    modulation_system: bitsOf("modulation", 5, 2, 1),
    modulation_type: bitsOf("modulation", 5, 0, 2),
  }),
  transport_stream_cable_descriptor: descriptorClass("cable_delivery_system_descriptor"),
  transport_stream_terrestrial_descriptor: descriptorClass("terrestrial_delivery_system_descriptor", {
    centre_frequency: "center_frequency",
    priority: null,
    time_slicing_indicator: null,
    MPE_FEC_indicator: null,
  }),
  vbi_data_descriptor: descriptorClass("vbi_data_descriptor", { services: { lines: "vbi_data_descriptor_loop" } }),
  vbi_data_descriptor_loop_item: itemClass("vbi_data_descriptor.services.lines"),
  bouquet_descriptor: descriptorClass("bouquet_name_descriptor"),
  bouquet_name_descriptor: descriptorClass("bouquet_name_descriptor"),
  service_descriptor: descriptorClass("service_descriptor"),
  OUI_data: itemClass("linkage_descriptor.OUI_loop"),
  short_event_descriptor: descriptorClass("short_event_descriptor", language),
  extended_event_descriptor: descriptorClass("extended_event_descriptor", {
    ...language,
    items: "extended_event_loop",
  }),
  extended_event_loop_item: itemClass("extended_event_descriptor.items"),
  component_descriptor: descriptorClass("component_descriptor", { text: "text_char" }),
  stream_identifier_descriptor: descriptorClass("stream_identifier_descriptor"),
  content_descriptor: descriptorClass("content_descriptor", { contents: "content_user_loop" }),
  content_user_loop_item: itemClass("content_descriptor.contents", {
    user_byte: (self) => 16 * self.uint("user_nibble_level_1", 4) + self.uint("user_nibble_level_2", 4),
  }),
  parental_rating_descriptor: descriptorClass("parental_rating_descriptor", { ratings: {} }),
  teletext_descriptor: descriptorClass("teletext_descriptor", { pages: "teletext_descriptor_loop" }),
  teletext_descriptor_loop_item: itemClass("teletext_descriptor.pages", {
    ...language,
    teletext_type: "type",
    magazine_number: (self) => (self.get("magazine_number") === 8 ? 0 : self.get("magazine_number")),
  }),
  local_time_offset_descriptor: descriptorClass("local_time_offset_descriptor"),
  local_time_offset_loop_item: itemClass("local_time_offset_descriptor.local_time_offset_loop", {
    country_code: "ISO_639_language_code",
    local_time_offset: clockFrom("local_time_offset_hour", "local_time_offset_minute"),
    time_of_change: timeFrom("*_of_change"),
    next_time_offset: clockFrom("next_time_offset_hour", "next_time_offset_minute"),
  }),
  subtitling_descriptor: descriptorClass("subtitling_descriptor", { subtitles: "subtitling_data_descriptor_loop" }),
  subtitling_data_descriptor_loop_item: itemClass("subtitling_descriptor.subtitles"),
  data_broadcast_id_descriptor: descriptorClass("data_broadcast_id_descriptor", {
    data_broadcast_id: "data_broadcast_ID",
    id_selector_bytes: "ID_selector_bytes",
  }),
  OUI_info_loop_item: itemClass("data_broadcast_id_descriptor.OUI_info_loop"),
  PDC_descriptor: descriptorClass("PDC_descriptor"),
  ac3_descriptor: descriptorClass("ac3_descriptor", flagged("component_type", "bsid", "mainid", "asvc")),
  application_signalling_descriptor: descriptorClass(
    "application_signalling_descriptor",
    {
      applications: (self) =>
        self.get("application_type") === -1
          ? []
          : [{ application_type: self.uint("application_type", 16) & 0x7fff, AIT_version: self.get("AIT_version") }],
    },
    { application_type: -1 },
  ),
  default_authority_descriptor: descriptorClass("default_authority_descriptor"),
  content_identifier_descriptor: descriptorClass("content_identifier_descriptor", { crids: "crid_descriptor_loop" }),
  crid_descriptor_loop_item: itemClass("content_identifier_descriptor.crids", {
    crid_type: "type",
    crid_location: "location",
  }),
  dts_audio_stream_descriptor: descriptorClass("dts_audio_stream_descriptor", {
    extended_surround_flag: "extendend_surround_flag",
  }),
  supplementary_audio_descriptor: descriptorClass("supplementary_audio_descriptor", {
    ISO_639_language_code: (self) =>
      self.bytes("ISO_639_language_code").length > 0 ? self.get("ISO_639_language_code") : undefined,
  }),
  logical_channel_descriptor: descriptorClass("logical_channel_descriptor", {
    services: "lcn_service_descriptor_loop",
  }),
  logical_channel_descriptor_v2: descriptorClass("logical_channel_descriptor_v2", {
    channel_lists: { services: "lcn_service_descriptor_loop" },
  }),
  lcn_service_descriptor_loop_item: itemClass("logical_channel_descriptor.services", service),
  scheduling_descriptor: descriptorClass("scheduling_descriptor", {
    start_date_time: timeFrom("*_of_start_date_time"),
    end_date_time: timeFrom("*_of_end_date_time"),
    periodicity_flag: "Periodicity_flag",
    period: "Period",
    duration: "Duration",
  }),
  ssu_location_descriptor: descriptorClass("ssu_location_descriptor"),
  compatibility_descriptor: structureClass(compatibilityFields, { descriptors: "compatibility_descriptor_loop" }),
  compatibility_descriptor_loop_item: structureClass(fieldsWithin(compatibilityFields.descriptors), {
    sub_descriptors: "compatibility_descriptor_subloop",
  }),
};

export const dvbDescriptorModules: ModuleSet = {
  "dvbobjects.MPEG.DVBH_Descriptors": dvbModule(handheld),
  "dvbobjects.DVB.Descriptors": dvbModule({ ...handheld, ...others }),
};
