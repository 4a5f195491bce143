/** `dvbobjects.MHP` and `dvbobjects.HBBTV`. */
import { DataError } from "../../core/errors.js";
import type { Fields } from "../../psi/syntax/field.js";
import { reserved, uint } from "../../psi/syntax/index.js";
import { asList, type Instance, type ModuleSet, type NativeClass } from "../native.js";
import { descriptorClass, dvbModule, itemClass, sectionClass } from "./bases.js";
import { bitsOf, encodeFields } from "./mapping.js";

/** The selector of a data_component_descriptor. Its constructor takes the fields in order. */
function selectorClass(fields: Fields): NativeClass {
  return {
    parameters: Object.keys(fields).filter((name) => !name.startsWith("_")),
    methods: { bytes: (self) => encodeFields(self, fields) },
  };
}

function authorisations(self: Instance): unknown[] {
  const identifiers = self.list("application_identifiers");
  const priorities = self.list("application_priority");
  if (identifiers.length !== priorities.length) {
    throw new DataError(`${self.place("application_priority")} must be as long as application_identifiers`);
  }
  return identifiers.map((pair, index) => {
    const [organisation_id, application_id] = asList(pair, `each of ${self.place("application_identifiers")}`);
    return { organisation_id, application_id, application_priority: priorities[index] };
  });
}

const common = {
  application_descriptor: descriptorClass(
    "application_descriptor",
    { application_profiles: {} },
    { application_profiles_length: 5 },
  ),
  application_name_descriptor: descriptorClass("application_name_descriptor", { names: {} }),
  transport_protocol_descriptor: descriptorClass("transport_protocol_descriptor", { URLs: {} }),
};

export const applicationModules: ModuleSet = {
  "dvbobjects.MHP.AIT": dvbModule({
    application_information_section: sectionClass("application_information_section", {
      test_application_flag: bitsOf("application_type", 16, 15, 1),
      application_type: bitsOf("application_type", 16, 0, 15),
    }),
    application_loop_item: itemClass("application_information_section.application_loop"),
  }),
  "dvbobjects.MHP.Descriptors": dvbModule(
    {
      ...common,
      transport_ic_protocol_descriptor: descriptorClass(
        "transport_protocol_descriptor",
        { URLs: {} },
        { protocol_id: 3 },
      ),
      dvb_j_application_descriptor: descriptorClass("dvb_j_application_descriptor"),
      dvb_j_application_location_descriptor: descriptorClass("dvb_j_application_location_descriptor"),
      ginga_ncl_application_descriptor: descriptorClass("ginga_ncl_application_descriptor"),
      ginga_ncl_application_location_descriptor: descriptorClass("ginga_ncl_application_location_descriptor"),
      dvb_html_application_descriptor: descriptorClass("dvb_html_application_descriptor", {
        application_ids: () => [1],
      }),
      dvb_html_application_location_descriptor: descriptorClass("dvb_html_application_location_descriptor"),
      application_storage_descriptor: descriptorClass("application_storage_descriptor"),
      dvb_simple_application_location_descriptor: descriptorClass("simple_application_location_descriptor", {
        initial_path: "path",
      }),
      content_type_descriptor: descriptorClass("content_type_descriptor"),
      additional_ginga_j_info: selectorClass({
        transmission_format: uint(2),
        _1: reserved(1),
        document_resolution: uint(4),
        _2: reserved(1, 0),
        organization_id: uint(32),
        application_id: uint(16),
        carousel_id: uint(32),
        _3: reserved(8, 0x1f),
      }),
      ait_identifier_info: selectorClass({ application_type: uint(16), _: reserved(3), ait_version: uint(5) }),
    },
    [],
    {
      constants: {
        DVB_J_application_type: 1,
        DVB_HTML_application_type: 2,
        DVB_J_AUTOSTART: 1,
        MHP_OC_protocol_id: 1,
        GINGA_J_application_type: 1,
        GINGA_NCL_application_type: 9,
      },
    },
  ),
  "dvbobjects.HBBTV.Descriptors": dvbModule({
    ...common,
    external_application_authorisation_descriptor: descriptorClass("external_application_authorisation_descriptor", {
      applications: authorisations,
    }),
    simple_application_location_descriptor: descriptorClass("simple_application_location_descriptor", {
      initial_path: "initial_path_bytes",
    }),
    application_usage_descriptor: descriptorClass("application_usage_descriptor"),
    simple_application_boundary_descriptor: descriptorClass("simple_application_boundary_descriptor"),
  }),
};
