import { descriptors } from "../descriptor-codec.js";
import { RUNNING_STATUSES } from "../names.js";
import { bytes, duration, flag, loop, reserved, shortTable, table, time, uint } from "../syntax/index.js";

const descriptorLoop = descriptors({ lengthBits: 12 });
const runningStatus = uint(3, RUNNING_STATUSES);

const transportStreamLoop = loop(
  { transport_stream_id: uint(16), original_network_id: uint(16), transport_descriptor_loop: descriptorLoop },
  { lengthBits: 12 },
);

/** Present and following are 0x4E (this stream) and 0x4F (another); schedules are 0x50 to 0x5F and 0x60 to 0x6F. */
const EIT_TABLE_IDS = Array.from({ length: 34 }, (_, index) => 0x4e + index);

/** EN 300 468. The intervals are those of TR 101 211, 4.4. */
export const dvbTables = {
  network_information_section: table(
    {
      ids: [0x40, 0x41],
      abbreviation: "NIT",
      clause: "EN 300 468, 5.2.1",
      pid: 16,
      interval: 10,
      splits: ["network_descriptor_loop", "transport_stream_loop"],
    },
    { network_id: uint(16) },
    { network_descriptor_loop: descriptorLoop, transport_stream_loop: transportStreamLoop },
  ),
  bouquet_association_section: table(
    {
      ids: [0x4a],
      abbreviation: "BAT",
      clause: "EN 300 468, 5.2.2",
      pid: 17,
      interval: 10,
      splits: ["bouquet_descriptor_loop", "transport_stream_loop"],
    },
    { bouquet_id: uint(16) },
    { bouquet_descriptor_loop: descriptorLoop, transport_stream_loop: transportStreamLoop },
  ),
  service_description_section: table(
    {
      ids: [0x42, 0x46],
      abbreviation: "SDT",
      clause: "EN 300 468, 5.2.3",
      pid: 17,
      interval: 2,
      splits: ["service_loop"],
    },
    { transport_stream_id: uint(16) },
    {
      original_network_id: uint(16),
      _: reserved(8),
      service_loop: loop({
        service_id: uint(16),
        _: reserved(6),
        EIT_schedule_flag: flag(),
        EIT_present_following_flag: flag(),
        running_status: runningStatus.default(4),
        free_CA_mode: flag(),
        service_descriptor_loop: descriptorLoop,
      }),
    },
  ),
  event_information_section: table(
    {
      ids: EIT_TABLE_IDS,
      abbreviation: "EIT",
      clause: "EN 300 468, 5.2.4",
      maxSize: 4096,
      pid: 18,
      interval: 2,
      splits: ["event_loop"],
    },
    { service_id: uint(16) },
    {
      transport_stream_id: uint(16),
      original_network_id: uint(16),
      segment_last_section_number: uint(8).default((section) =>
        Math.min(Number(section.section_number ?? 0) | 7, Number(section.last_section_number ?? 0)),
      ),
      last_table_id: uint(8).default((section) => Number(section.table_id ?? EIT_TABLE_IDS[0])),
      event_loop: loop({
        event_id: uint(16),
        start_time: time(),
        duration: duration(24),
        running_status: runningStatus.default(0),
        free_CA_mode: flag(),
        event_descriptor_loop: descriptorLoop,
      }),
    },
  ),
  time_date_section: shortTable(
    { ids: [0x70], abbreviation: "TDT", clause: "EN 300 468, 5.2.5", pid: 20, interval: 30 },
    { UTC_time: time() },
  ),
  running_status_section: shortTable(
    { ids: [0x71], abbreviation: "RST", clause: "EN 300 468, 5.2.7", pid: 19 },
    {
      event_loop: loop({
        transport_stream_id: uint(16),
        original_network_id: uint(16),
        service_id: uint(16),
        event_id: uint(16),
        _: reserved(5),
        running_status: runningStatus,
      }),
    },
  ),
  stuffing_section: shortTable(
    { ids: [0x72], abbreviation: "ST", clause: "EN 300 468, 5.2.8", maxSize: 4096 },
    { data: bytes() },
  ),
  time_offset_section: shortTable(
    { ids: [0x73], abbreviation: "TOT", clause: "EN 300 468, 5.2.6", pid: 20, interval: 30, hasCrc: true },
    { UTC_time: time(), descriptor_loop: descriptorLoop },
  ),
  discontinuity_information_section: shortTable(
    { ids: [0x7e], abbreviation: "DIT", clause: "EN 300 468, 7.1.1", pid: 30 },
    { transition_flag: flag(), _: reserved(7) },
  ),
  selection_information_section: table(
    { ids: [0x7f], abbreviation: "SIT", clause: "EN 300 468, 7.1.2", maxSize: 4096, pid: 31 },
    { _: reserved(16) },
    {
      transmission_info_loop: descriptorLoop,
      service_loop: loop({
        service_id: uint(16),
        _: reserved(1),
        running_status: runningStatus.default(4),
        service_descriptor_loop: descriptorLoop,
      }),
    },
  ),
};
