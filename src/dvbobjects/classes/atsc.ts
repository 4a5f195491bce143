import { multipleStringFields } from "../../psi/descriptors/atsc.js";
import { type ModuleSet, PythonError } from "../native.js";
import { descriptorClass, dvbModule, itemClass, sectionClass, structureClass } from "./bases.js";

const STRINGS = "extended_text_table_section.extended_text_message.string_loop";
const protocol = { protocol_version: "ATSC_protocol_version" };

export const atscModules: ModuleSet = {
  "dvbobjects.ATSC.Loops": dvbModule({
    multiple_string_structure: structureClass(multipleStringFields),
    string_loop_item: itemClass(STRINGS, { ISO_639_language_code: "ISO639_language_code" }),
    segment_loop_item: itemClass(`${STRINGS}.segment_loop`),
  }),
  "dvbobjects.ATSC.Descriptors": dvbModule({
    AC3_audio_stream_descriptor: {
      base: "Descriptor",
      methods: {
        bytes() {
          throw new PythonError(
            "NotImplementedError",
            "AC3_audio_stream_descriptor is not supported in scripts: OpenCaster gives it no fields",
          );
        },
      },
    },
    content_advisory_descriptor: descriptorClass("content_advisory_descriptor"),
    rating_region_loop_item: itemClass("content_advisory_descriptor.rating_region_loop"),
    rated_dimension_loop_item: itemClass("content_advisory_descriptor.rating_region_loop.rated_dimension_loop"),
  }),
  "dvbobjects.PSI.MGT": dvbModule({
    master_guide_section: sectionClass("master_guide_section", protocol),
    table_loop_item: itemClass("master_guide_section.tables_loop", { table_type_PID: "table_type_pid" }),
  }),
  "dvbobjects.PSI.TVCT": dvbModule({
    terrestrial_virtual_channel_section: sectionClass("terrestrial_virtual_channel_section", protocol),
    channel_loop_item: itemClass("terrestrial_virtual_channel_section.channels_loop"),
  }),
  "dvbobjects.PSI.ATSC_EIT": dvbModule(
    {
      event_information_section: sectionClass("atsc_event_information_section", { protocol_version: null }),
      event_loop_item: itemClass("atsc_event_information_section.event_loop"),
    },
    ["ATSC.Descriptors", "ATSC.Loops"],
  ),
  "dvbobjects.PSI.ETT": dvbModule(
    { extended_text_table_section: sectionClass("extended_text_table_section", { protocol_version: null }) },
    ["ATSC.Loops"],
  ),
};
