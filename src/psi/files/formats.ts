/** Writes sections as they are found: as text, or as a table file in YAML or JSON. */
import { once, type Warn } from "../../core/errors.js";
import { type DecodeOptions, decodeSection, decodeSectionExactly } from "../decode.js";
import { TableError } from "../syntax/error.js";
import { isRecord, type Values } from "../syntax/field.js";
import { hex, listSection } from "./listing.js";
import { TABLE_FILE_FORMAT } from "./table-file.js";
import type { FoundSection } from "./versions.js";

/** Characters that YAML forbids, that a terminal obeys, or that an editor would drop. */
const UNSAFE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;

function json(value: unknown, indent?: number): string {
  const hexBytes = (_: string, item: unknown): unknown =>
    item instanceof Uint8Array ? Buffer.from(item).toString("hex") : item;
  return JSON.stringify(value, hexBytes, indent).replace(
    UNSAFE,
    (code) => `\\u${code.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

function yamlFields(values: Values, indent: string): string {
  const lines = Object.entries(values).map(([name, value]) => {
    if (isRecord(value) && Object.keys(value).length > 0)
      return `${name}:\n${indent}  ${yamlFields(value, `${indent}  `)}`;
    if (Array.isArray(value) && value.some(isRecord)) {
      return `${name}:${value.map((item) => `\n${indent}  - ${isRecord(item) ? yamlFields(item, `${indent}    `) : json(item)}`).join("")}`;
    }
    if (name === "table" || name === "descriptor") return `${name}: ${value}`;
    return `${name}: ${name === "table_id" || name === "tag" ? hex(value as number, 8) : json(value)}`;
  });
  return lines.join(`\n${indent}`) || "{}";
}

export class SectionFormatter {
  private count = 0;
  private readonly warn: Warn;

  constructor(
    private readonly format: "text" | "yaml" | "json",
    private readonly options: DecodeOptions,
    warn: Warn,
  ) {
    this.warn = once(warn);
  }

  next({ pid, section }: FoundSection): string {
    const isFirst = this.count++ === 0;
    if (this.format === "text") return listSection(this.decode(decodeSection, section), section, pid);
    const { table, ...fields } = this.decode(decodeSectionExactly, section);
    // With no numbers, a table that is edited may grow into several sections. An EIT's say which event is which.
    if (fields.section_number === 0 && fields.last_section_number === 0 && table !== "event_information_section") {
      delete fields.section_number;
      delete fields.last_section_number;
    }
    const entry = {
      table,
      ...(pid === undefined ? { file: "rebuilt.sec" } : { file: `pid-${pid}.ts`, pid }),
      ...fields,
    };
    if (this.format === "yaml") return `${isFirst ? `${this.header()}\n` : ""}  - ${yamlFields(entry, "    ")}\n`;
    return `${isFirst ? this.header() : ","}\n    ${json(entry, 2).replaceAll("\n", "\n    ")}`;
  }

  end(): string {
    if (this.format === "json") return `${this.count === 0 ? this.header() : ""}\n  ]\n}\n`;
    return this.format === "yaml" && this.count === 0 ? `${this.header()} []\n` : "";
  }

  private header(): string {
    return this.format === "yaml"
      ? `format: ${TABLE_FILE_FORMAT}\ntables:`
      : `{\n  "format": ${TABLE_FILE_FORMAT},\n  "tables": [`;
  }

  private decode(decoder: (section: Uint8Array, options: DecodeOptions) => Values, section: Uint8Array): Values {
    try {
      return decoder(section, this.options);
    } catch (error) {
      if (!(error instanceof TableError)) throw error;
      this.warn(
        `a section with table_id ${hex(section[0], 8)} is malformed, so it and any like it are shown as bytes: ${error.message}`,
      );
      return { table: "unknown", data: section };
    }
  }
}
