/** The cues that mark breaks for adverts and programmes' edges. */
import { bytes, code, flag, flagFor, group, lengthOf, loop, reserved, shortTable, uint } from "../syntax/index.js";

/** SCTE 35, 9.8.1. Times are 90 kHz ticks, to which the section's pts_adjustment is added. */
const splice_time = group({
  time_specified_flag: flag(true),
  _specified: reserved(6).when("time_specified_flag", 1),
  pts_time: uint(33).when("time_specified_flag", 1),
  _unspecified: reserved(7).when("time_specified_flag", 0),
});

/** SCTE 35, 9.8.2. */
const break_duration = group({ auto_return: flag(), _reserved: reserved(6), duration: uint(33) });

/** SCTE 35, 9.7.3. The deprecated component mode, where program_splice_flag is 0, is not declared. */
const spliceEvent = group({
  out_of_network_indicator: flag(),
  program_splice_flag: uint(1).usually(1),
  _duration: flagFor("break_duration"),
  splice_immediate_flag: flag(),
  _reserved: reserved(4),
  splice_time: splice_time.when("splice_immediate_flag", 0),
  break_duration: break_duration.optional(),
  unique_program_id: uint(16).default(0),
  avail_num: uint(8).default(0),
  avails_expected: uint(8).default(0),
});

const COMMANDS = {
  0: "splice_null",
  4: "splice_schedule",
  5: "splice_insert",
  6: "time_signal",
  7: "bandwidth_reservation",
  255: "private_command",
};

export const spliceTables = {
  splice_info_section: shortTable(
    {
      ids: [0xfc],
      abbreviation: "SCTE 35",
      clause: "SCTE 35, 9.6",
      maxSize: 4096,
      privateIndicator: 0,
      hasCrc: true,
      hasOtherForms: true,
    },
    {
      protocol_version: uint(8).usually(0),
      encrypted_packet: uint(1).usually(0),
      encryption_algorithm: uint(6).usually(0),
      pts_adjustment: uint(33).default(0),
      cw_index: uint(8).default(0xff),
      tier: uint(12).default(0xfff),
      _commandLength: lengthOf(12, "splice_insert", "command_bytes"),
      splice_command_type: uint(8, COMMANDS),
      splice_insert: group({
        splice_event_id: uint(32),
        splice_event_cancel_indicator: flag(),
        _reserved: reserved(7),
        event: spliceEvent.when("splice_event_cancel_indicator", 0),
      }).when("splice_command_type", 5),
      time_signal: splice_time.when("splice_command_type", 6),
      command_bytes: bytes().unless("splice_command_type", 5, 6),
      splice_descriptor_loop: loop(
        {
          splice_descriptor_tag: uint(8, { 0: "avail", 1: "DTMF", 2: "segmentation", 3: "time", 4: "audio" }),
          _descriptorLength: lengthOf(8, "identifier", "private_bytes"),
          identifier: code(4).default("CUEI"),
          private_bytes: bytes(),
        },
        { lengthBits: 16 },
      ),
    },
  ),
};
