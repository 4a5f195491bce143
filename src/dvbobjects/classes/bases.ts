/** The base classes and helpers of `dvbobjects`, and the makers of every other class. */
import { crc32 } from "../../core/crc.js";
import { DataError } from "../../core/errors.js";
import { print } from "../../io/output.js";
import { DESCRIPTORS } from "../../psi/descriptors/index.js";
import { writeSection } from "../../psi/encode.js";
import type { Fields } from "../../psi/syntax/field.js";
import { bytes, table, uint } from "../../psi/syntax/index.js";
import type { TableDeclaration } from "../../psi/syntax/table.js";
import { TABLES, type TableName } from "../../psi/tables/index.js";
import {
  asBytes,
  asNumber,
  Float,
  type Instance,
  type ModuleSet,
  type NativeClass,
  type NativeModule,
  packed,
  type Result,
} from "../native.js";
import { encodeFields, fieldsWithin, inScriptTerms, modifiedJulianDate, type Sources, valuesOf } from "./mapping.js";

type Defaults = Record<string, Result>;

export const DVBobject: NativeClass = {
  defaults: { ISO_639_language_code: "deu" },
  methods: {
    dump(self) {
      const digits = Buffer.from(packed(self, self.className)).toString("hex");
      print(`${digits.replace(/..(?!$)/g, "$& ").replace(/(.{47}) /g, "$1\n")}\n`);
    },
  },
};

export const Descriptor: NativeClass = {
  methods: {
    pack(self) {
      const body = asBytes(self.call("bytes"), self.place("bytes()"));
      if (body.length > 255)
        throw new DataError(`${self.className}: takes ${body.length} bytes, above the limit of 255`);
      return Buffer.concat([Uint8Array.of(self.uint("descriptor_tag", 8), body.length), body]);
    },
  },
};

function packSection(self: Instance, declaration: TableDeclaration, given: Sources): Uint8Array {
  const sources: Sources = declaration.isLong
    ? {
        version_number: () => Math.trunc(asNumber(self.get("version_number"), self.place("version_number"))) & 31,
        ...given,
      }
    : { table_id: null, private_indicator: null, ...given };
  const maxSize = declaration.isLong ? self.uint("section_max_size", 16) : declaration.maxSize;
  return inScriptTerms(self, sources, () =>
    writeSection({ ...declaration, maxSize }, valuesOf(self, declaration.fields, sources), {}),
  );
}

const privateSection = table({ ids: [], privateIndicator: 0 }, { table_id_extension: uint(16) }, { body: bytes() });

export const Section: NativeClass = {
  defaults: { current_next_indicator: 1, section_max_size: 4096 },
  methods: {
    pack(self) {
      // The body comes first, because users' classes set table_id_extension while they make it.
      const body = asBytes(self.call("pack_section_body"), self.place("pack_section_body()"));
      return packSection(self, privateSection, { body: () => body });
    },
  },
};

/** A class that packs as these fields do. */
export function structureClass(fields: Fields, sources: Sources = {}, defaults: Defaults = {}): NativeClass {
  return { defaults, methods: { pack: (self) => encodeFields(self, fields, sources) } };
}

/** The class of a loop's items. @param path a table or descriptor and the loops down to it, with dots between */
export function itemClass(path: string, sources: Sources = {}, defaults: Defaults = {}): NativeClass {
  const [owner, ...loops] = path.split(".");
  const fields = loops.reduce((outer, name) => fieldsWithin(outer[name]), (TABLES[owner] ?? DESCRIPTORS[owner]).fields);
  return structureClass(fields, sources, defaults);
}

export function descriptorClass(name: string, sources: Sources = {}, defaults: Defaults = {}): NativeClass {
  const { tag, extension, fields } = DESCRIPTORS[name];
  const lead = Uint8Array.from(extension === undefined ? [] : [extension]);
  return {
    base: Descriptor,
    defaults: { descriptor_tag: tag, ...defaults },
    methods: { bytes: (self) => Buffer.concat([lead, encodeFields(self, fields, sources)]) },
  };
}

/** @param defaults an `undefined` takes a default away */
export function sectionClass(name: TableName, sources: Sources = {}, defaults: Defaults = {}): NativeClass {
  const declaration = TABLES[name];
  const all = { table_id: declaration.ids[0], section_max_size: declaration.maxSize, ...defaults };
  return {
    base: Section,
    defaults: Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)),
    methods: { pack: (self) => packSection(self, declaration, sources) },
  };
}

/** A module of tables or descriptors. It passes on the helpers and base classes, and these others of `dvbobjects`. */
export function dvbModule(
  classes: Record<string, NativeClass>,
  includes: string[] = [],
  more: NativeModule = {},
): NativeModule {
  const passedOn = ["MPEG.Descriptor", "MPEG.Section", "utils.MJD", ...includes];
  return { includes: passedOn.map((name) => `dvbobjects.${name}`), classes, ...more };
}

export const baseModules: ModuleSet = {
  "dvbobjects.utils": {
    includes: ["struct"],
    imports: ["string", "dvbobjects.utils.crc32"],
    classes: { DVBobject },
    functions: {
      CDR({ values, keywords }) {
        const text = asBytes(values[0], "the string");
        const alignment = asNumber(values[1] ?? keywords.alignment ?? 4, "alignment");
        if (text.length % alignment === 0 && [0, 0xff].includes(text[text.length - 1])) return text;
        const padded = Buffer.alloc(
          Math.ceil((text.length + 1) / alignment) * alignment,
          asNumber(values[2] ?? keywords.gap_byte ?? 0xff, "gap_byte"),
        );
        padded.set([...text, 0]);
        return padded;
      },
    },
  },
  "dvbobjects.utils.crc32": { functions: { CRC_32: ({ values }) => crc32(asBytes(values[0], "the data")) } },
  "dvbobjects.utils.MJD": {
    functions: {
      MJD_convert({ values, keywords }) {
        const [year, month, day] = ["year", "month", "day"].map((name, index) =>
          asNumber(values[index] ?? keywords[name], name),
        );
        return new Float(modifiedJulianDate(year, month, day));
      },
    },
  },
  "dvbobjects.MPEG.Descriptor": { includes: ["dvbobjects.utils"], classes: { Descriptor } },
  "dvbobjects.MPEG.Section": { includes: ["dvbobjects.utils"], classes: { Section } },
};
