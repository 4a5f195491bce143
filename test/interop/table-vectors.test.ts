import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { MODULES } from "../../src/dvbobjects/modules.js";
import { DESCRIPTORS, TAG_SPACES } from "../../src/psi/descriptors/index.js";
import {
  decodeDescriptors,
  decodeSectionExactly,
  descriptors,
  encodeDescriptor,
  encodeSection,
} from "../../src/psi/index.js";
import { BitReader } from "../../src/psi/syntax/bits.js";
import { shared, succeed, writeScratch } from "../support/shell.js";

const vectors = JSON.parse(readFileSync(shared("conformance/table-vectors.json"), "utf8"));
const PARAMETERS = {
  Group: ["PATH", "transactionId", "version", "downloadId", "blockSize"],
  SuperGroup: ["PATH", "transactionId", "version"],
};

function homeOf(value, module) {
  const has = (name) => MODULES[name]?.classes?.[value.$] || MODULES[name]?.includes?.some(has);
  return (
    value.$module ??
    (has(module) ? module : Object.keys(MODULES).find((name) => MODULES[name].classes?.[value.$] && !/DVBH/.test(name)))
  );
}

function python(value, module) {
  if (value === null) return "None";
  if (Array.isArray(value)) return `[${value.map((item) => python(item, module))}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  if ("$bytes" in value) return `unhexlify("${value.$bytes}")`;
  if ("$file" in value) return `saved("${value.$file}")`;
  const fields = Object.keys(value).filter((key) => !key.startsWith("$"));
  const given = PARAMETERS[value.$] ?? fields;
  const keywords = (keys) => keys.map((key) => `${key}=${python(value[key], module)}`);
  const call = `${homeOf(value, module)}.${value.$}(${keywords(given)})`;
  return given === fields ? call : `updated(${call}, ${keywords(fields.filter((key) => !given.includes(key)))})`;
}

const SCRIPT = `
import os
from binascii import hexlify, unhexlify
${Object.keys(MODULES)
  .map((name) => `import ${name}`)
  .join("\n")}
def saved(digits):
    name = "input%d.bin" % len(os.listdir("."))
    with open(name, "wb") as out: out.write(unhexlify(digits))
    return name
def updated(target, **fields):
    target.set(**fields)
    return target
def show(made):
    if hasattr(made, "generate"): made.generate(".")
    print(hexlify(made.pack() if hasattr(made, "pack") else made.bytes()).decode())
`;

test.each(["builtin", "2", "3"])("every vector packs to its bytes in the Python %s", (which) => {
  expect(vectors.length).toBeGreaterThanOrEqual(229);
  writeScratch("vectors.py", SCRIPT + vectors.map(({ value, module }) => `show(${python(value, module)})\n`).join(""));
  const lines = succeed(`tables2ts --python ${which} vectors.py`).text.split("\n");
  expect(vectors.map(({ id }, index) => `${id} ${lines[index]}`)).toEqual(vectors.map(({ id, hex }) => `${id} ${hex}`));
});

test("every section among them decodes into fields, and packs to its bytes again", () => {
  const sections = vectors.filter(({ value }) => /_section$|_table$/.test(value.$));
  expect(sections.length).toBeGreaterThan(30);
  for (const { id, hex } of sections) {
    const table = decodeSectionExactly(Buffer.from(hex, "hex"));
    expect(table.table, id).not.toBe("unknown");
    expect(Buffer.from(encodeSection(table)).toString("hex"), id).toBe(hex);
  }
});

test("every descriptor among them decodes into fields, and packs to its bytes again", () => {
  const found = vectors.filter(
    ({ value }) => /_descriptor(_v2)?$/.test(value.$) && value.$ !== "compatibility_descriptor",
  );
  expect(found.length).toBeGreaterThan(100);
  for (const { id, hex } of found) {
    const bytes = Buffer.from(hex, "hex");
    const readings = Object.keys(TAG_SPACES).flatMap((space) =>
      descriptors({}, space).read(new BitReader(bytes, {}, true)),
    );
    expect(
      readings.some(({ descriptor }) => descriptor in DESCRIPTORS),
      id,
    ).toBe(true);
    for (const reading of readings) expect(Buffer.from(encodeDescriptor(reading)).toString("hex"), id).toBe(hex);
    expect(decodeDescriptors(bytes), id).toHaveLength(1);
  }
});
