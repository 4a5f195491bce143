/** Tables and descriptors with seeded values, made from their declarations. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, writeCrc } from "../../src/core/crc.js";
import { hasCrc } from "../../src/core/section.js";
import { DESCRIPTORS } from "../../src/psi/descriptors/index.js";
import { listSection } from "../../src/psi/files/listing.js";
import { decodeSection, decodeSectionExactly, encodeSection, TableError } from "../../src/psi/index.js";
import { applies } from "../../src/psi/syntax/structure.js";
import { root } from "./shell.js";
import { seeded } from "./streams.js";

/** The table file of the manual's first example. */
export const MAIN_TABLES = /```yaml file=tables.yaml\n(.*?)```/s.exec(
  readFileSync(join(root, "docs/tables.md"), "utf8"),
)[1];

/** A seeded function that gives a whole number below its argument. */
export function wholeNumbers(seed) {
  const random = seeded(seed);
  return (limit) => Math.floor(limit * random());
}

export function sampleOf(fields, below, descriptorNames = []) {
  const pick = (choices) => choices[below(choices.length)];
  const sample = ({ shape }) => {
    switch (shape.kind) {
      case "integer":
        return below(2) ? below(Math.min(12, 2 ** shape.bits)) : 2 ** shape.bits - 1;
      case "bcd":
        return below(10 ** (shape.bits / 4));
      case "flag":
        return below(2) === 1;
      case "duration":
        return 60 * below(6000);
      case "time":
        return new Date(1000 * below(4e9));
      case "text":
        return pick(["", "plain", "Città", "Да", "中文\n"]);
      case "string":
        return pick(["", "ab"]);
      case "bytes":
        return Uint8Array.from({ length: below(3) }, () => below(256));
      case "code":
        return "abcd".slice(0, shape.extent.size);
      case "address":
        return { 4: "192.0.2.1", 6: "00:00:5e:00:53:01", 16: "2001:db8:0:0:0:0:0:1" }[shape.extent.size];
      case "group":
        return sampleOf(shape.fields, below, descriptorNames);
      case "loop":
        return Array.from({ length: below(3) }, () => sample(shape.item));
      default: {
        const descriptor = pick(descriptorNames);
        return { descriptor, ...sampleOf(DESCRIPTORS[descriptor].fields, below) };
      }
    }
  };
  const values = {};
  for (const [name, field] of Object.entries(fields)) {
    const skipped = field.traits.presence === "hidden" || field.traits.quiet || (field.traits.trailing && below(2));
    if (!skipped && applies(field, fields, values)) values[name] = sample(field);
  }
  return values;
}

/** Damages sections, mends their length and CRC so that the damage is reached, and counts how decoding ends. */
export function decodeMutations(sections, count, below) {
  const outcomes = { decoded: 0, refused: 0, changed: 0 };
  for (let round = 0; round < count; round++) {
    const original = sections[below(sections.length)];
    const section = new Uint8Array(original.subarray(0, below(8) ? original.length : 3 + below(original.length - 2)));
    for (let edits = 1 + below(3); edits > 0; edits--)
      section[below(section.length)] ^= below(2) ? 1 << below(8) : below(256);
    section[1] = (section[1] & 0xf0) | ((section.length - 3) >> 8);
    section[2] = section.length - 3;
    if (hasCrc(section) && section.length >= 7 && crc32(section) !== 0) writeCrc(section);
    try {
      const table = decodeSection(section);
      if (round % 16 === 0) {
        listSection(table, section, 0);
        const again = decodeSectionExactly(section);
        if (again.table !== table.table || Buffer.compare(encodeSection(again), section) !== 0) outcomes.changed++;
      }
      outcomes.decoded++;
    } catch (error) {
      if (!(error instanceof TableError)) throw error;
      outcomes.refused++;
    }
  }
  return outcomes;
}
