import { INNER_CODE_RATES, LINKAGE_TYPES, SERVICE_TYPES } from "../names.js";
import {
  bcd,
  bytes,
  code,
  descriptor,
  duration,
  flag,
  group,
  list,
  loop,
  reserved,
  text,
  time,
  uint,
} from "../syntax/index.js";

const CODE_RATES = ["1/2", "2/3", "3/4", "5/6", "7/8"];
const multilingualNames = loop({ ISO_639_language_code: code(), name: text({ lengthBits: 8 }) });
const channelNumber = {
  service_id: uint(16),
  visible_service_flag: flag(true),
  _: reserved(5),
  logical_channel_number: uint(10),
};
/** EACEM, the DTG and Australia. */
const CHANNEL_NUMBER_SPECIFIERS = [0x28, 0x233a, 0x3200];

/** The descriptors of the NIT, BAT and TOT. */
export const networkDescriptors = {
  network_name_descriptor: descriptor(0x40, "EN 300 468, 6.2.27", () => ({ network_name: text() })),
  service_list_descriptor: descriptor(0x41, "EN 300 468, 6.2.35", () => ({
    services: loop({ service_id: uint(16), service_type: uint(8, SERVICE_TYPES) }),
  })),
  stuffing_descriptor: descriptor(0x42, "EN 300 468, 6.2.40", () => ({ stuffing_bytes: bytes() })),
  satellite_delivery_system_descriptor: descriptor(0x43, "EN 300 468, 6.2.13.2", () => ({
    frequency: bcd(32).about("in 10 kHz"),
    orbital_position: bcd(16).about("in 0.1 degree"),
    west_east_flag: uint(1, ["west", "east"]),
    polarization: uint(2, ["horizontal", "vertical", "left", "right"]),
    roll_off: uint(2, ["0.35", "0.25", "0.20"]).default(0),
    modulation_system: uint(1, ["DVB-S", "DVB-S2"]).default(0),
    modulation_type: uint(2, ["auto", "QPSK", "8PSK", "16-QAM"]).default(1),
    symbol_rate: bcd(28).about("in 100 symbol/s"),
    FEC_inner: uint(4, INNER_CODE_RATES),
  })),
  cable_delivery_system_descriptor: descriptor(0x44, "EN 300 468, 6.2.13.1", () => ({
    frequency: bcd(32).about("in 100 Hz"),
    _: reserved(12),
    FEC_outer: uint(4, ["undefined", "none", "RS(204/188)"]).default(2),
    modulation: uint(8, ["undefined", "16-QAM", "32-QAM", "64-QAM", "128-QAM", "256-QAM"]),
    symbol_rate: bcd(28).about("in 100 symbol/s"),
    FEC_inner: uint(4, INNER_CODE_RATES).default(15),
  })),
  bouquet_name_descriptor: descriptor(0x47, "EN 300 468, 6.2.4", () => ({ bouquet_name: text() })),
  linkage_descriptor: descriptor(0x4a, "EN 300 468, 6.2.19", () => ({
    transport_stream_id: uint(16),
    original_network_id: uint(16),
    service_id: uint(16),
    linkage_type: uint(8, LINKAGE_TYPES),
    OUI_loop: loop({ OUI: uint(24), selector_bytes: bytes({ lengthBits: 8 }) }, { lengthBits: 8 }).when(
      "linkage_type",
      9,
    ),
    table_type: uint(8, { 1: "NIT", 2: "BAT" }).when("linkage_type", 10),
    platform_id_data_loop: loop(
      {
        platform_id: uint(24),
        platform_name_loop: loop(
          { ISO_639_language_code: code(), platform_name: text({ lengthBits: 8 }) },
          { lengthBits: 8 },
        ),
      },
      { lengthBits: 8 },
    ).when("linkage_type", 11),
    private_data_bytes: bytes(),
  })),
  local_time_offset_descriptor: descriptor(0x58, "EN 300 468, 6.2.20", () => ({
    local_time_offset_loop: loop({
      country_code: code(),
      country_region_id: uint(6).default(0),
      _: reserved(1),
      local_time_offset_polarity: uint(1, ["ahead of UTC", "behind UTC"]).default(0),
      local_time_offset: duration(16),
      time_of_change: time(),
      next_time_offset: duration(16),
    }),
  })),
  terrestrial_delivery_system_descriptor: descriptor(0x5a, "EN 300 468, 6.2.13.4", () => ({
    centre_frequency: uint(32).about("in 10 Hz"),
    bandwidth: uint(3, ["8 MHz", "7 MHz", "6 MHz", "5 MHz"]).default(0),
    priority: uint(1, ["low", "high"]).default(1),
    time_slicing_indicator: uint(1, ["used", "not used"]).default(1),
    MPE_FEC_indicator: uint(1, ["used", "not used"]).default(1),
    _1: reserved(2),
    constellation: uint(2, ["QPSK", "16-QAM", "64-QAM"]),
    hierarchy_information: uint(3).default(0),
    code_rate_HP_stream: uint(3, CODE_RATES),
    code_rate_LP_stream: uint(3, CODE_RATES).default(0),
    guard_interval: uint(2, ["1/32", "1/16", "1/8", "1/4"]),
    transmission_mode: uint(2, ["2k", "8k", "4k"]),
    other_frequency_flag: flag(),
    _2: reserved(32),
  })),
  multilingual_network_name_descriptor: descriptor(0x5b, "EN 300 468, 6.2.24", () => ({ names: multilingualNames })),
  multilingual_bouquet_name_descriptor: descriptor(0x5c, "EN 300 468, 6.2.22", () => ({ names: multilingualNames })),
  private_data_specifier_descriptor: descriptor(0x5f, "EN 300 468, 6.2.31", () => ({
    private_data_specifier: uint(32, { 40: "EACEM", 41: "NorDig", 9018: "DTG" }),
  })),
  frequency_list_descriptor: descriptor(0x62, "EN 300 468, 6.2.17", () => ({
    _: reserved(6),
    coding_type: uint(2, ["undefined", "satellite", "cable", "terrestrial"]),
    centre_frequencies: list(uint(32)).unless("coding_type", 1, 2).about("in 10 Hz"),
    frequencies: list(bcd(32)).when("coding_type", 1, 2).about("in 10 kHz for satellite, 100 Hz for cable"),
  })),
  partial_transport_stream_descriptor: descriptor(0x63, "EN 300 468, 7.2.1", () => ({
    _1: reserved(2),
    peak_rate: uint(22),
    _2: reserved(2),
    minimum_overall_smoothing_rate: uint(22),
    _3: reserved(2),
    maximum_overall_smoothing_buffer: uint(14),
  })),
  cell_list_descriptor: descriptor(0x6c, "EN 300 468, 6.2.7", () => ({
    cells: loop({
      cell_id: uint(16),
      latitude: uint(16),
      longitude: uint(16),
      extent_of_latitude: uint(12),
      extent_of_longitude: uint(12),
      subcells: loop(
        {
          cell_id_extension: uint(8),
          latitude: uint(16),
          longitude: uint(16),
          extent_of_latitude: uint(12),
          extent_of_longitude: uint(12),
        },
        { lengthBits: 8 },
      ),
    }),
  })),
  cell_frequency_link_descriptor: descriptor(0x6d, "EN 300 468, 6.2.6", () => ({
    cells: loop({
      cell_id: uint(16),
      frequency: uint(32).about("in 10 Hz"),
      subcells: loop({ cell_id_extension: uint(8), transposer_frequency: uint(32) }, { lengthBits: 8 }),
    }),
  })),
  time_slice_fec_identifier_descriptor: descriptor(0x77, "EN 301 192, 9.5", () => ({
    time_slicing: flag(),
    mpe_fec: uint(2),
    _: reserved(2),
    frame_size: uint(3),
    max_burst_duration: uint(8),
    max_average_rate: uint(4),
    time_slice_fec_id: uint(4).usually(0),
    id_selector_bytes: bytes(),
  })),
  S2_satellite_delivery_system_descriptor: descriptor(0x79, "EN 300 468, 6.2.13.3", () => ({
    scrambling_sequence_selector: flag(),
    multiple_input_stream_flag: flag(),
    backwards_compatibility_indicator: flag(),
    not_timeslice_flag: flag(true),
    _1: reserved(2),
    TS_GS_mode: uint(2).default(3),
    _2: reserved(6).when("scrambling_sequence_selector", 1),
    scrambling_sequence_index: uint(18).when("scrambling_sequence_selector", 1),
    input_stream_identifier: uint(8).when("multiple_input_stream_flag", 1),
    timeslice_number: uint(8).optional(),
  })),
  T2_delivery_system_descriptor: descriptor(0x7f, { extension: 0x04, clause: "EN 300 468, 6.4.6.3" }, () => ({
    plp_id: uint(8).default(0),
    T2_system_id: uint(16),
    tuning: group({
      SISO_MISO: uint(2, ["SISO", "MISO"]).default(0),
      bandwidth: uint(4, ["8 MHz", "7 MHz", "6 MHz", "5 MHz", "10 MHz", "1.712 MHz"]).default(0),
      _: reserved(2),
      guard_interval: uint(3, ["1/32", "1/16", "1/8", "1/4", "1/128", "19/128", "19/256"]),
      transmission_mode: uint(3, ["2k", "8k", "4k", "1k", "16k", "32k"]),
      other_frequency_flag: flag(),
      tfs_flag: flag(),
      cells: loop({
        cell_id: uint(16),
        centre_frequency: uint(32).about("in 10 Hz"),
        subcells: loop({ cell_id_extension: uint(8), transposer_frequency: uint(32) }, { lengthBits: 8 }),
      }).when("tfs_flag", 0),
      tfs_cells: loop({
        cell_id: uint(16),
        centre_frequencies: list(uint(32), { lengthBits: 8 }),
        subcells: loop({ cell_id_extension: uint(8), transposer_frequency: uint(32) }, { lengthBits: 8 }),
      }).when("tfs_flag", 1),
    }).optional(),
  })),
  nordig_logical_channel_descriptor: descriptor(
    0x83,
    { specifiers: [0x29], clause: "NorDig Unified, 12.2.9.2" },
    () => ({
      services: loop({
        service_id: uint(16),
        visible_service_flag: flag(true),
        _: reserved(1),
        logical_channel_number: uint(14),
      }),
    }),
  ),
  logical_channel_descriptor: descriptor(0x83, { specifiers: CHANNEL_NUMBER_SPECIFIERS, clause: "IEC 62216" }, () => ({
    services: loop(channelNumber),
  })),
  logical_channel_descriptor_v2: descriptor(0x87, { specifiers: [0x29], clause: "NorDig Unified, 12.2.9" }, () => ({
    channel_lists: loop({
      channel_list_id: uint(8),
      channel_list_name: text({ lengthBits: 8 }),
      country_code: code(),
      services: loop(channelNumber, { lengthBits: 8 }),
    }),
  })),
  HD_simulcast_logical_channel_descriptor: descriptor(0x88, { specifiers: [0x28], clause: "IEC 62216" }, () => ({
    services: loop(channelNumber),
  })),
};
