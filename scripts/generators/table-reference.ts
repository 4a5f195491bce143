/** The reference page of every table and descriptor, from the declarations. */
import { DESCRIPTORS } from "../../src/psi/descriptors/index.js";
import { hex } from "../../src/psi/files/listing.js";
import type { AnyField, Fields, Shape } from "../../src/psi/syntax/field.js";
import { TABLES } from "../../src/psi/tables/index.js";
import { remarksOn, visibleFields } from "../field-remarks.js";

function kindOf(shape: Shape): string {
  switch (shape.kind) {
    case "integer":
      return `0 to ${2 ** shape.bits - 1}`;
    case "bcd":
      return `0 to ${10 ** (shape.bits / 4) - 1}`;
    case "loop":
      return shape.item.shape.kind === "descriptor" ? "descriptors" : `list of ${kindOf(shape.item.shape)}`;
    case "group":
      return "fields";
    case "code":
      return `${shape.extent.size} letters`;
    case "address":
      return shape.extent.size === 6 ? "MAC address" : `IPv${shape.extent.size === 4 ? 4 : 6} address`;
    default:
      return shape.kind;
  }
}

function defaultText({ traits: { presence, fallback, trailing } }: AnyField): string {
  if (presence === "required") return "required";
  if (trailing) return "absent";
  if (typeof fallback === "function") return "computed";
  return typeof fallback === "object" || fallback === "" ? "empty" : String(fallback);
}

function rows(fields: Fields, depth = 0): string[] {
  return visibleFields(fields).flatMap(([name, field]) => {
    const inner = field.shape.kind === "loop" ? field.shape.item.shape : field.shape;
    const row = `| ${"&emsp;".repeat(depth)}\`${name}\` | ${kindOf(field.shape)} | ${defaultText(field)} | ${remarksOn(field).join("; ")} |`;
    return [row, ...(inner.kind === "group" ? rows(inner.fields, depth + 1) : [])];
  });
}

function entry(name: string, facts: unknown[], fields: Fields): string {
  const header = "| Field | Value | Default | Notes |\n| --- | --- | --- | --- |";
  return `### ${name}\n\n${facts.filter(Boolean).join("; ")}.\n\n${header}\n${rows(fields).join("\n")}\n`;
}

const tables = Object.entries(TABLES).map(([name, { abbreviation, ids, pid, maxSize, splits, clause, fields }]) => {
  const range = [...new Set([ids[0], ids[ids.length - 1]])]
    .map((id) => hex(id, 8))
    .join(ids.length > 2 ? " to " : " or ");
  const splitting = splits && `splits along ${splits.map((loop) => `\`${loop}\``).join(" and ")}`;
  return entry(
    name,
    [
      abbreviation,
      `table_id ${range}`,
      pid !== undefined && `PID ${pid}`,
      `sections of up to ${maxSize} bytes`,
      splitting,
      clause,
    ],
    fields,
  );
});

const descriptors = Object.entries(DESCRIPTORS).map(([name, { tag, extension, clause, fields }]) =>
  entry(name, [`Tag ${hex(tag, 8)}`, extension !== undefined && `extension ${hex(extension, 8)}`, clause], fields),
);

export default {
  "docs/table-reference.md": `# Table reference

Written by \`npm run generate\` from the declarations in \`src/psi\`. [Tables](tables.md) says how each kind of value is
written. Lengths, counts, presence flags, reserved bits and CRCs are computed. Clause numbers move between editions.

## Tables

${tables.join("\n")}
## Descriptors

${descriptors.join("\n")}`,
};
