import type { ModuleSet } from "../native.js";
import { descriptorClass, dvbModule } from "./bases.js";
import { either } from "./mapping.js";

/** Scripts put any bytes in the identifier, so all past the fourth are the additional information. */
export const registration = (): ReturnType<typeof descriptorClass> =>
  descriptorClass("registration_descriptor", {
    format_identifier: (self) => self.bytes("format_identifier").subarray(0, 4),
    additional_identification_info: (self) => self.bytes("format_identifier").subarray(4),
  });

export const mpegDescriptorModules: ModuleSet = {
  "dvbobjects.MPEG.Descriptors": dvbModule({
    video_stream_descriptor: descriptorClass("video_stream_descriptor", {
      frame_rate_code: either("frame_rate_code", "frame_rate_core"),
    }),
    audio_stream_descriptor: descriptorClass("audio_stream_descriptor"),
    DTS_registration_descriptor: registration(),
    ca_descriptor: descriptorClass("ca_descriptor", { CA_system_id: "CA_system_ID" }, { private_data_bytes: "" }),
    STD_descriptor: descriptorClass("STD_descriptor", { leak_valid_flag: "leal_valid_flag" }),
    carousel_identifier_descriptor: descriptorClass("carousel_identifier_descriptor", {
      carousel_id: "carousel_ID",
      format_id: "format_ID",
      module_id: "module_ID",
    }),
    association_tag_descriptor: descriptorClass("association_tag_descriptor", {
      private_data: either("private_data", "privatedata"),
    }),
    graphics_constraints_descriptor: descriptorClass("graphics_constraints_descriptor"),
  }),
};
