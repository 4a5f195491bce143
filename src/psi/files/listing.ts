/** Sections as text for people, with names beside the codes. */
import { printable } from "../../io/messages.js";
import { DESCRIPTORS } from "../descriptors/index.js";
import type { AnyField, Fields, Values } from "../syntax/field.js";
import { TABLES } from "../tables/index.js";

const BYTES_PER_LINE = 32;

export function hex(value: number, bits: number): string {
  return `0x${value.toString(16).padStart(Math.ceil(bits / 4), "0")}`;
}

function dump(bytes: Uint8Array, indent: string): string {
  const digits = Buffer.from(bytes)
    .toString("hex")
    .replace(/..(?!$)/g, "$& ");
  if (bytes.length > BYTES_PER_LINE)
    return digits.replace(new RegExp(`(.{1,${3 * BYTES_PER_LINE - 1}}) ?`, "g"), `\n${indent}  $1`);
  const letters = Buffer.from(bytes).toString("latin1");
  return ` ${digits}${/^[ -~]{3,}$/.test(letters) ? ` ("${letters}")` : ""}`;
}

function scalar({ shape, traits }: AnyField, value: unknown): string {
  if (value === null) return "undefined";
  if (value instanceof Date) return value.toISOString().replace(".000", "");
  if (typeof value === "string") return printable(JSON.stringify(value));
  if (typeof value !== "number") return String(value);
  if (shape.kind === "duration") {
    return [value / 3600, (value / 60) % 60, value % 60]
      .map((part) => String(Math.floor(part)).padStart(2, "0"))
      .join(":");
  }
  const remarks =
    shape.kind === "integer" ? [shape.bits >= 8 && value > 9 && hex(value, shape.bits), shape.names?.[value]] : [];
  const remark = [...remarks, traits.note].filter(Boolean).join(", ");
  return remark ? `${value} (${remark})` : `${value}`;
}

function listValue(label: string, field: AnyField, value: unknown, indent: string): string {
  const { shape } = field;
  const inner = `${indent}  `;
  if (value instanceof Uint8Array) return value.length > 0 ? `${indent}${label}:${dump(value, indent)}\n` : "";
  if (shape.kind === "group") return `${indent}${label}\n${listFields(shape.fields, value as Values, inner)}`;
  if (shape.kind === "descriptor") {
    const { descriptor: name, tag, data } = value as { descriptor: string; tag: number; data: Uint8Array };
    if (name === "unknown") return `${indent}unknown descriptor (${hex(tag, 8)}):${dump(data, indent)}\n`;
    return `${indent}${name} (${hex(DESCRIPTORS[name].tag, 8)})\n${listFields(DESCRIPTORS[name].fields, value as Values, inner)}`;
  }
  if (shape.kind !== "loop") return `${indent}${label}: ${scalar(field, value)}\n`;
  const items = (value as unknown[]).map((item, index) =>
    listValue(`${label}[${index}]`, shape.item, item, shape.item.shape.kind === "descriptor" ? inner : indent),
  );
  return (shape.item.shape.kind === "descriptor" && items.length > 0 ? `${indent}${label}\n` : "") + items.join("");
}

function listFields(fields: Fields, values: Values, indent: string): string {
  return Object.entries(fields)
    .map(([name, field]) => (name in values ? listValue(name, field, values[name], indent) : ""))
    .join("");
}

/** @param table what `decodeSection` made of `section` */
export function listSection(table: Values, section: Uint8Array, pid: number | undefined): string {
  const declaration = TABLES[table.table as string];
  const title = declaration ? `${declaration.abbreviation} (${table.table})` : `Table ${hex(section[0], 8)}`;
  const body = declaration ? listFields(declaration.fields, table, "  ") : `  data:${dump(section, "  ")}\n`;
  return `${title}${pid === undefined ? "" : ` on PID ${pid} (${hex(pid, 13)})`}, ${section.length} bytes\n${body}\n`;
}
