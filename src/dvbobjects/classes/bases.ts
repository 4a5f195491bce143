/** The base classes and helpers of `dvbobjects`, and the makers of every other class. */
import { crc32 } from "../../core/crc.js";
import { DataError } from "../../core/errors.js";
import { DESCRIPTORS } from "../../psi/descriptors/index.js";
import { CRC_SIZE, writeSection } from "../../psi/encode.js";
import type { Fields } from "../../psi/syntax/field.js";
import { bytes, table, uint } from "../../psi/syntax/index.js";
import type { TableDeclaration } from "../../psi/syntax/table.js";
import { TABLES, type TableName } from "../../psi/tables/index.js";
import {
  asBytes,
  asNumber,
  type Constant,
  Float,
  type Instance,
  type ModuleSet,
  type NativeClass,
  type NativeModule,
} from "../native.js";
import { encodeFields, fieldsWithin, inScriptTerms, modifiedJulianDate, type Sources, valuesOf } from "./mapping.js";

type Defaults = Record<string, Constant>;

/** Of a long section: the bytes up to last_section_number. */
const LONG_HEADER_SIZE = 8;

const Descriptor: NativeClass = {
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

const Section: NativeClass = {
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

/**
 * The class of a loop's items.
 * @param path a table or descriptor and the loops down to it, with dots between
 */
export function itemClass(path: string, sources: Sources = {}, defaults: Defaults = {}): NativeClass {
  const [owner, ...loops] = path.split(".");
  const fields = loops.reduce((outer, name) => fieldsWithin(outer[name]), (TABLES[owner] ?? DESCRIPTORS[owner]).fields);
  return structureClass(fields, sources, defaults);
}

export function descriptorClass(name: string, sources: Sources = {}, defaults: Defaults = {}): NativeClass {
  const { tag, extension, fields } = DESCRIPTORS[name];
  const lead = Uint8Array.from(extension === undefined ? [] : [extension]);
  return {
    base: "Descriptor",
    defaults: { descriptor_tag: tag, ...defaults },
    methods: { bytes: (self) => Buffer.concat([lead, encodeFields(self, fields, sources)]) },
  };
}

/** A long table makes only its body, as users' own classes do, so that a subclass can add to it. */
function sectionMethods(declaration: TableDeclaration, sources: Sources): NativeClass["methods"] {
  if (!declaration.isLong) return { pack: (self) => packSection(self, declaration, sources) };
  return {
    pack_section_body(self) {
      const section = Buffer.from(packSection(self, declaration, sources));
      self.set("table_id_extension", section.readUInt16BE(3));
      for (const name of ["section_number", "last_section_number"]) {
        if (sources[name] === null) self.set(name, 0);
      }
      return section.subarray(LONG_HEADER_SIZE, -CRC_SIZE);
    },
  };
}

/** @param tableId `null` if the script must give it */
export function sectionClass(
  name: TableName,
  sources: Sources = {},
  tableId: number | null = TABLES[name].ids[0],
): NativeClass {
  const declaration = TABLES[name];
  const defaults: Defaults = {
    section_max_size: declaration.maxSize,
    private_indicator: declaration.privateIndicator ?? 1,
  };
  if (tableId !== null) defaults.table_id = tableId;
  return { base: "Section", defaults, methods: sectionMethods(declaration, sources) };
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
    includes: ["struct", "dvbobjects.utils.DVBobject"],
    imports: ["string", "dvbobjects.utils.crc32"],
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
  "dvbobjects.utils.DVBobject": { includes: ["dvbobjects._object"] },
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
