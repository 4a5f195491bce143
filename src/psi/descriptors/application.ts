import { bytes, code, descriptor, flag, list, loop, reserved, string, text, uint } from "../syntax/index.js";

const shortString = string({ lengthBits: 8 });
const parameters = { parameters: list(shortString) };
const classLocation = {
  base_directory: shortString,
  class_path_extension: shortString.default(""),
  initial_class: string(),
};

/** The descriptors of the AIT, which has its own tags. */
export const applicationDescriptors = {
  application_descriptor: descriptor(0x00, "TS 102 809, 5.3.5.3", () => ({
    application_profiles: loop(
      {
        application_profile: uint(16).default(0),
        version_major: uint(8),
        version_minor: uint(8),
        version_micro: uint(8),
      },
      { lengthBits: 8 },
    ),
    service_bound_flag: flag(true),
    visibility: uint(2, { 0: "not visible", 1: "not visible to users", 3: "visible" }).default(3),
    _: reserved(5),
    application_priority: uint(8).default(1),
    transport_protocol_labels: list(uint(8)),
  })),
  application_name_descriptor: descriptor(0x01, "TS 102 809, 5.3.5.6.1", () => ({
    names: loop({ ISO_639_language_code: code(), application_name: text({ lengthBits: 8 }) }),
  })),
  transport_protocol_descriptor: descriptor(0x02, "TS 102 809, 5.3.6", () => ({
    protocol_id: uint(16, { 1: "object carousel", 3: "HTTP" }),
    transport_protocol_label: uint(8),
    remote_connection: flag().when("protocol_id", 1),
    _: reserved(7).when("protocol_id", 1),
    original_network_id: uint(16).when("remote_connection", 1),
    transport_stream_id: uint(16).when("remote_connection", 1),
    service_id: uint(16).when("remote_connection", 1),
    component_tag: uint(8).when("protocol_id", 1),
    URLs: loop({ URL_base: shortString, URL_extensions: list(shortString, { countBits: 8 }) }).when("protocol_id", 3),
    selector_bytes: bytes().unless("protocol_id", 1, 3),
  })),
  dvb_j_application_descriptor: descriptor(0x03, "TS 101 812, 10.9.1", parameters),
  dvb_j_application_location_descriptor: descriptor(0x04, "TS 101 812, 10.9.2", classLocation),
  external_application_authorisation_descriptor: descriptor(0x05, "TS 102 809, 5.3.5.7", () => ({
    applications: loop({ organisation_id: uint(32), application_id: uint(16), application_priority: uint(8) }),
  })),
  ginga_ncl_application_descriptor: descriptor(0x06, "ABNT NBR 15606-3, 12", parameters),
  ginga_ncl_application_location_descriptor: descriptor(0x07, "ABNT NBR 15606-3, 12", classLocation),
  dvb_html_application_descriptor: descriptor(0x08, "TS 101 812, 10.10.1", () => ({
    application_ids: list(uint(16), { lengthBits: 8 }),
    parameter: string().default(""),
  })),
  dvb_html_application_location_descriptor: descriptor(0x09, "TS 101 812, 10.10.2", () => ({
    physical_root: shortString,
    initial_path: string(),
  })),
  application_icons_descriptor: descriptor(0x0b, "TS 102 809, 5.3.5.6.2", () => ({
    icon_locator: shortString,
    icon_flags: uint(16),
    reserved_future_use: bytes(),
  })),
  application_storage_descriptor: descriptor(0x10, "TS 102 809, 5.3.10.1", () => ({
    storage_property: uint(8),
    not_launchable_from_broadcast: flag(),
    launchable_completely_from_cache: flag(),
    is_launchable_with_older_version: flag(),
    _: reserved(6),
    version: uint(31),
    priority: uint(8),
  })),
  graphics_constraints_descriptor: descriptor(0x14, "TS 102 809, 5.3.5.8", () => ({
    _: reserved(5),
    can_run_without_visible_ui: flag(),
    handles_configuration_changed: flag(),
    handles_externally_controlled_video: flag(),
    graphics_configuration_bytes: list(uint(8)),
  })),
  simple_application_location_descriptor: descriptor(0x15, "TS 102 809, 5.3.7", () => ({ initial_path: string() })),
  application_usage_descriptor: descriptor(0x16, "TS 102 809, 5.3.5.5", () => ({
    usage_type: uint(8, { 1: "digital teletext" }),
  })),
  simple_application_boundary_descriptor: descriptor(0x17, "TS 102 809, 5.3.8", () => ({
    boundary_extensions: list(shortString, { countBits: 8 }),
  })),
};
