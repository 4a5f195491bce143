/** The JSON Schema of table files, from the declarations. */
import { unknownDescriptorFields } from "../../src/psi/descriptor-codec.js";
import { DESCRIPTORS } from "../../src/psi/descriptors/index.js";
import { unknownTableFields } from "../../src/psi/encode.js";
import { TABLE_FILE_FORMAT } from "../../src/psi/files/table-file.js";
import type { AnyField, Fields, Shape } from "../../src/psi/syntax/field.js";
import { TABLES } from "../../src/psi/tables/index.js";
import { TEXT_ENCODINGS } from "../../src/psi/text/text.js";
import { isRequired, remarksOn, visibleFields } from "../field-remarks.js";

type Schema = Record<string, unknown>;

const ref = (name: string): Schema => ({ $ref: `#/definitions/${name}` });
const integer = (maximum: number): Schema => ({ type: "integer", minimum: 0, maximum });

function object(properties: Schema, required: string[] = Object.keys(properties)): Schema {
  return { type: "object", properties, required, additionalProperties: false };
}

function ofShape(shape: Shape): Schema {
  switch (shape.kind) {
    case "integer":
      return integer(2 ** shape.bits - 1);
    case "bcd":
      return { anyOf: [integer(10 ** (shape.bits / 4) - 1), ref("raw")] };
    case "loop":
      return { type: "array", items: ofShape(shape.item.shape) };
    case "group":
      return ofFields(shape.fields);
    case "code":
      return {
        anyOf: [{ type: "string", minLength: shape.extent.size, maxLength: shape.extent.size }, ref("verbatim")],
      };
    case "address":
      return { anyOf: [ref("string")] };
    default:
      return { anyOf: [ref(shape.kind)] };
  }
}

function ofField(field: AnyField): Schema {
  const description = remarksOn(field).join("; ");
  return { ...ofShape(field.shape), ...(description && { description }) };
}

function ofFields(fields: Fields, more: Schema = {}): Schema {
  const visible = visibleFields(fields);
  const properties = Object.fromEntries(visible.map(([name, field]) => [name, ofField(field)]));
  const required = visible.filter(([, field]) => isRequired(field)).map(([name]) => name);
  return object({ ...properties, reserved_bits: ref("reserved_bits"), ...more }, required);
}

/** One of several kinds, told apart by a key, so that editors complain about the kind that was meant. */
function byName(key: string, kinds: [names: string[], schema: Schema][]): Schema {
  return {
    type: "object",
    required: [key],
    properties: { [key]: { enum: kinds.flatMap(([names]) => names) } },
    allOf: kinds.map(([names, then]) => ({ if: { properties: { [key]: { enum: names } }, required: [key] }, then })),
  };
}

const placement = { table: true, file: ref("file"), pid: integer(8190) };

const definitions = {
  file: { type: "string", pattern: "\\.([tT][sS]|[sS][eE][cC])$", description: "the .ts or .sec file to write" },
  reserved_bits: { type: "string", pattern: "^[01]*$" },
  raw: object({ raw: { type: "integer", minimum: 0 } }),
  verbatim: object({ bytes: ref("bytes") }),
  bytes: { type: "string", pattern: "^\\s*([0-9a-fA-F]\\s*[0-9a-fA-F]\\s*)*$" },
  flag: { enum: [true, false, 0, 1] },
  string: { anyOf: [{ type: "string" }, ref("verbatim")] },
  text: { anyOf: [ref("string"), object({ text: { type: "string" }, encoding: { enum: TEXT_ENCODINGS } })] },
  time: { anyOf: [{ type: "string", pattern: "^\\d{4}-\\d\\d-\\d\\d" }, { type: "null" }, ref("raw")] },
  duration: { anyOf: [integer(359999), { type: "string", pattern: "^\\d\\d?(:[0-5]\\d){1,2}$" }, ref("raw")] },
  descriptor: byName(
    "descriptor",
    Object.entries({ ...DESCRIPTORS, unknown: { fields: unknownDescriptorFields } }).map(([name, { fields }]) => [
      [name],
      ofFields(fields, { descriptor: true }),
    ]),
  ),
  table: byName("table", [
    ...Object.entries(TABLES).map(([name, { abbreviation, fields, ids }]): [string[], Schema] => [
      [name, abbreviation ?? name],
      ofFields(fields, { ...placement, table_id: { enum: ids } }),
    ]),
    [["unknown"], ofFields(unknownTableFields, placement)],
  ]),
};

const schema = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "A table file of tscaster",
  ...object(
    {
      $schema: { type: "string" },
      format: { const: TABLE_FILE_FORMAT },
      encoding: { enum: TEXT_ENCODINGS, description: "the character table of all text that names none" },
      definitions: { description: "a place for YAML anchors; it is otherwise ignored" },
      tables: { type: "array", items: ref("table") },
    },
    ["tables"],
  ),
  definitions,
};

export default { "docs/tables.schema.json": `${JSON.stringify(schema).replace(/,(?=\{"if")/g, ",\n")}\n` };
