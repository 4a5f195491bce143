/** `dvbobjects.DSMCC`'s stream events, descriptors and taps, and the descriptors of `dvbobjects.DVB.Loops`. */
import { DataError } from "../../core/errors.js";
import { DESCRIPTORS } from "../../psi/descriptors/index.js";
import { bytes, code, list, loop, reserved, uint } from "../../psi/syntax/index.js";
import { asBytes, asText, type Instance, type ModuleSet, type NativeClass } from "../native.js";
import { descriptorClass, dvbModule, sectionClass, structureClass } from "./bases.js";
import { encodeFields, type Sources } from "./mapping.js";

const ALL_ONES = 0xffffffff;

const TAP_USES = {
  STR_NPT_USE: 0x0b,
  STR_STATUS_AND_EVENT_USE: 0x0c,
  STR_EVENT_USE: 0x0d,
  STR_STATUS_USE: 0x0e,
  BIOP_DELIVERY_PARA_USE: 0x16,
  BIOP_OBJECT_USE: 0x17,
  BIOP_ES_USE: 0x18,
  BIOP_PROGRAM_USE: 0x19,
};
const tapFields = { id: uint(16), use: uint(16), assocTag: uint(16) };

/** TR 101 202, 4.7. */
function tapClass(use: number): NativeClass {
  return structureClass(
    { ...tapFields, selector: bytes({ lengthBits: 8, size: 0 }) },
    {},
    { ...TAP_USES, id: 0, use, selector: "" },
  );
}

const streamEvent: Sources = {
  event_NPT: "eventNPT",
  reserved_bits: (self) => (self.uint("reserved", 32) >>> 1).toString(2).padStart(31, "0"),
};
const doItNow = { reserved: ALL_ONES - 1, eventNPT: 0 };

/** ABNT NBR 15606-2, 9. */
const gingaCommand = {
  length: uint(8),
  command_tag: uint(8),
  sequence_number: uint(7),
  final_flag: uint(1),
  payload: bytes(),
  FCS: uint(8),
};

function strings(self: Instance, name: string): Uint8Array[] {
  return self.list(name).map((text) => asBytes(text, `each of ${self.place(name)}`));
}

const compressed_descriptor: NativeClass = {
  ...descriptorClass("compressed_module_descriptor"),
  methods: {
    bytes(self, { files }) {
      const path = `${asText(self.get("name"), self.place("name"))}.size`;
      const size = Number.parseInt(Buffer.from(files.readFile(path)).toString(), 10);
      if (Number.isNaN(size)) throw new DataError(`${self.className}: ${path} does not start with a number`);
      return encodeFields(self, DESCRIPTORS.compressed_module_descriptor.fields, {
        compression_method: null,
        original_size: () => size,
      });
    },
  },
};

export const dsmccModules: ModuleSet = {
  "dvbobjects.DSMCC.Descriptors": dvbModule({
    data_broadcast_descriptor: descriptorClass(
      "data_broadcast_descriptor",
      { text: "text_chars" },
      { data_broadcast_id: 7, text_chars: "" },
    ),
    // EN 301 192, 11.3.2.
    object_carousel_info: structureClass(
      {
        carousel_type_id: uint(2),
        _1: reserved(6),
        transaction_id: uint(32),
        time_out_value_DSI: uint(32),
        time_out_value_DII: uint(32),
        _2: reserved(2),
        leak_rate: uint(22),
        object_names: loop({ ISO_639_language_code: code(), name: bytes({ lengthBits: 8 }) }),
      },
      {
        object_names: (self) =>
          strings(self, "object_names").map((name) => ({
            ISO_639_language_code: self.get("ISO_639_language_code"),
            name,
          })),
      },
      {
        carousel_type_id: 2,
        transaction_id: ALL_ONES,
        time_out_value_DSI: ALL_ONES,
        time_out_value_DII: ALL_ONES,
        leak_rate: 0,
        object_names: [],
      },
    ),
    stream_event_descriptor: descriptorClass("stream_event_descriptor", streamEvent, { reserved: doItNow.reserved }),
    stream_event_do_it_now_descriptor: descriptorClass("stream_event_descriptor", streamEvent, doItNow),
    stream_event_ginga_descriptor: descriptorClass(
      "stream_event_descriptor",
      {
        ...streamEvent,
        private_data: (self) => encodeFields(self, gingaCommand, { length: () => self.bytes("payload").length + 3 }),
      },
      { ...doItNow, command_tag: 0, payload: "", FCS: 0 },
    ),
    npt_reference_descriptor: descriptorClass("npt_reference_descriptor", {
      post_discontinuity_indicator: "post_continuity_indicator",
    }),
    npt_endpoint_descriptor: descriptorClass("npt_endpoint_descriptor"),
  }),
  "dvbobjects.DSMCC.STE": dvbModule({ stream_event_section: sectionClass("stream_event_section") }, [
    "DSMCC.Descriptors",
  ]),
  "dvbobjects.DSMCC.BIOP.Tap": dvbModule({
    str_event_use_tap: tapClass(TAP_USES.STR_EVENT_USE),
    object_tap: tapClass(TAP_USES.BIOP_OBJECT_USE),
    elementary_stream_tap: tapClass(TAP_USES.BIOP_ES_USE),
    program_use_tap: tapClass(TAP_USES.BIOP_PROGRAM_USE),
    delivery_para_tap: structureClass(
      { ...tapFields, selector_length: uint(8), selector_type: uint(16), transactionId: uint(32), timeout: uint(32) },
      {},
      { ...TAP_USES, id: 0, use: TAP_USES.BIOP_DELIVERY_PARA_USE, selector_length: 10, selector_type: 1 },
    ),
  }),
  // TS 102 809, B.2.3.9.
  "dvbobjects.DSMCC.STEO": dvbModule(
    {
      Taps: structureClass({ taps_count: uint(8), tap_loop: loop(tapFields) }),
      Event_names: structureClass(
        { eventnames_count: uint(16), event_name_loop: list(bytes({ lengthBits: 8 })) },
        { event_name_loop: (self) => strings(self, "event_name_loop").map((name) => Uint8Array.of(...name, 0)) },
      ),
      Event_ids: structureClass({ eventids_count: uint(8), event_id_loop: list(uint(16)) }),
    },
    ["DSMCC.BIOP.Tap"],
    { imports: ["os"] },
  ),
  "dvbobjects.DVB.Loops": dvbModule({
    name_descriptor: descriptorClass("name_descriptor"),
    crc32_descriptor: descriptorClass("crc32_descriptor", { CRC_32: "calc_crc32" }),
    compressed_descriptor,
    ssu_module_type_descriptor: descriptorClass("ssu_module_type_descriptor"),
  }),
};
