import { expect, test } from "vitest";
import { DESCRIPTORS, TAG_SPACES } from "../../src/psi/descriptors/index.js";
import { SourceDocument } from "../../src/psi/files/document.js";
import { SectionFormatter } from "../../src/psi/files/formats.js";
import { encodeTableFile } from "../../src/psi/files/table-file.js";
import { decodeDescriptors, decodeSection, encodeDescriptor, encodeSection } from "../../src/psi/index.js";
import { TABLES } from "../../src/psi/tables/index.js";
import { decodeMutations, sampleOf, wholeNumbers } from "../support/tables.js";

const below = wholeNumbers(3);

test("every descriptor reads back as it was written", () => {
  for (const [descriptor, { fields, specifiers = [] }] of Object.entries(DESCRIPTORS)) {
    const specifier = specifiers
      .slice(0, 1)
      .map((private_data_specifier) => ({ descriptor: "private_data_specifier_descriptor", private_data_specifier }));
    const space = Object.keys(TAG_SPACES).find((name) => TAG_SPACES[name].some((set) => descriptor in set));
    for (let round = 0; round < 20; round++) {
      const written = [...specifier, { descriptor, ...sampleOf(fields, below) }];
      const loop = Buffer.concat(written.map((each) => encodeDescriptor(each)));
      expect(decodeDescriptors(loop, { space })).toEqual(written);
    }
  }
});

function samples(descriptorNames) {
  return Object.entries(TABLES).flatMap(([table, { fields, ids }]) =>
    Array.from({ length: 10 }, () => ({
      ...sampleOf(fields, below, descriptorNames),
      table,
      table_id: ids[below(ids.length)],
    })),
  );
}

test("every table reads back as it was written", () => {
  for (const table of samples(["stuffing_descriptor"])) {
    const expected = JSON.stringify(table).includes("stuffing_descriptor") && /ATSC/.test(TABLES[table.table].clause);
    const decoded = decodeSection(encodeSection(table));
    // DVB's tags mean nothing in ATSC's tables, where they survive as bytes.
    if (expected) expect(encodeSection(decoded)).toEqual(encodeSection(table));
    else expect(decoded).toEqual(table);
  }
});

const sections = samples(Object.keys(DESCRIPTORS)).map((table) => encodeSection(table));

test.each(["yaml", "json"])("every table and descriptor survives %s", (format) => {
  const formatter = new SectionFormatter(format, {}, expect.unreachable);
  const text = sections.map((section) => formatter.next({ pid: 100, section })).join("") + formatter.end();
  const rebuilt = encodeTableFile(new SourceDocument(text, "captured").value, true);
  expect(rebuilt.flatMap((table) => table.sections)).toEqual(sections);
});

test("damaged sections give a table that encodes to the same bytes, or a clear error", () => {
  const { decoded, refused, changed } = decodeMutations(sections, 20_000, below);
  expect(Math.min(decoded, refused)).toBeGreaterThan(2000);
  expect(changed).toBe(0);
});
