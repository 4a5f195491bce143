import { DATA_BROADCAST_IDS } from "../names.js";
import { address, bytes, code, descriptor, flag, lengthOf, list, loop, text, time, uint } from "../syntax/index.js";

const [ipv4, mac, ipv6] = [address(4), address(6), address(16)];
const TIME_UNITS = ["second", "minute", "hour", "day"];
const name = { ISO_639_language_code: code(), text: text() };

/** The descriptors of the INT and UNT, which have their own tags below 0x40. */
export const notificationDescriptors = {
  scheduling_descriptor: descriptor(0x01, "TS 102 006, 9.5.2.9", () => ({
    start_date_time: time(),
    end_date_time: time(),
    final_availability: flag(),
    periodicity_flag: flag(),
    period_unit: uint(2, TIME_UNITS).default(0),
    duration_unit: uint(2, TIME_UNITS).default(0),
    estimated_cycle_time_unit: uint(2, TIME_UNITS).default(0),
    period: uint(8).default(0),
    duration: uint(8).default(0),
    estimated_cycle_time: uint(8).default(0),
    private_data_bytes: bytes(),
  })),
  update_descriptor: descriptor(0x02, "TS 102 006, 9.5.2.6", () => ({
    update_flag: uint(2, ["manual", "automatic"]),
    update_method: uint(4, ["at once", "when available", "at the next restart"]),
    update_priority: uint(2),
    private_data_bytes: bytes(),
  })),
  ssu_location_descriptor: descriptor(0x03, "TS 102 006, 9.5.2.7", () => ({
    data_broadcast_id: uint(16, DATA_BROADCAST_IDS).default(10),
    association_tag: uint(16).when("data_broadcast_id", 10),
    private_data_bytes: bytes(),
  })),
  ssu_message_descriptor: descriptor(0x04, "TS 102 006, 9.5.2.12", () => ({
    descriptor_number: uint(4).default(0),
    last_descriptor_number: uint(4).default(0),
    ...name,
  })),
  ssu_event_name_descriptor: descriptor(0x05, "TS 102 006, 9.5.2.11", () => ({
    ISO_639_language_code: code(),
    name: text({ lengthBits: 8 }),
    text: text({ lengthBits: 8 }),
  })),
  target_smartcard_descriptor: descriptor(0x06, "EN 301 192, 8.4.5.5", () => ({
    super_CA_system_id: uint(32),
    private_data_bytes: bytes(),
  })),
  target_MAC_address_descriptor: descriptor(0x07, "EN 301 192, 8.4.5.6", () => ({ mask: mac, addresses: list(mac) })),
  target_serial_number_descriptor: descriptor(0x08, "EN 301 192, 8.4.5.4", () => ({ serial_data_bytes: bytes() })),
  target_IP_address_descriptor: descriptor(0x09, "EN 301 192, 8.4.5.8", () => ({ mask: ipv4, addresses: list(ipv4) })),
  target_IPv6_address_descriptor: descriptor(0x0a, "EN 301 192, 8.4.5.11", () => ({
    mask: ipv6,
    addresses: list(ipv6),
  })),
  ssu_subgroup_association_descriptor: descriptor(0x0b, "TS 102 006, 9.5.2.8", () => ({ subgroup_tag: uint(40) })),
  ip_mac_platform_name_descriptor: descriptor(0x0c, "EN 301 192, 8.4.5.2", name),
  ip_mac_platform_provider_name_descriptor: descriptor(0x0d, "EN 301 192, 8.4.5.3", name),
  target_MAC_address_range_descriptor: descriptor(0x0e, "EN 301 192, 8.4.5.7", () => ({
    ranges: loop({ low: mac, high: mac }),
  })),
  target_IP_slash_descriptor: descriptor(0x0f, "EN 301 192, 8.4.5.9", () => ({
    addresses: loop({ address: ipv4, slash_mask: uint(8) }),
  })),
  target_IP_source_slash_descriptor: descriptor(0x10, "EN 301 192, 8.4.5.10", () => ({
    addresses: loop({ source: ipv4, source_slash_mask: uint(8), destination: ipv4, destination_slash_mask: uint(8) }),
  })),
  target_IPv6_slash_descriptor: descriptor(0x11, "EN 301 192, 8.4.5.12", () => ({
    addresses: loop({ address: ipv6, slash_mask: uint(8) }),
  })),
  target_IPv6_source_slash_descriptor: descriptor(0x12, "EN 301 192, 8.4.5.13", () => ({
    addresses: loop({ source: ipv6, source_slash_mask: uint(8), destination: ipv6, destination_slash_mask: uint(8) }),
  })),
  ip_mac_stream_location_descriptor: descriptor(0x13, "EN 301 192, 8.4.5.14", () => ({
    network_id: uint(16),
    original_network_id: uint(16),
    transport_stream_id: uint(16),
    service_id: uint(16),
    component_tag: uint(8),
  })),
  isp_access_mode_descriptor: descriptor(0x14, "EN 301 192, 8.4.5.16", () => ({ access_mode: uint(8) })),
};

/** A compatibilityDescriptor, behind its 16-bit length. ISO/IEC 13818-6, 6.1. */
export const compatibilityFields = {
  descriptors: loop(
    {
      descriptor_type: uint(8, { 1: "hardware", 2: "software" }),
      _: lengthOf(8, "specifier_type", "sub_descriptors"),
      specifier_type: uint(8, { 1: "IEEE OUI" }).default(1),
      specifier_data: uint(24),
      model: uint(16),
      version: uint(16),
      sub_descriptors: loop({ sub_descriptor_type: uint(8), data: bytes({ lengthBits: 8 }) }, { countBits: 8 }),
    },
    { countBits: 16 },
  ).optional(),
};
