import { mkdirSync, readdirSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DataError } from "../../../src/core/errors.js";
import { buildFiles } from "../../../src/psi/files/build-files.js";
import { SourceDocument } from "../../../src/psi/files/document.js";
import { SectionScanner } from "../../../src/psi/files/section-scanner.js";
import { encodeTableFile } from "../../../src/psi/files/table-file.js";
import { fixture, readScratch, run, scratch, start, succeed, until, writeScratch } from "../../support/shell.js";
import { MAIN_TABLES } from "../../support/tables.js";

const tablesOf = (command) => JSON.parse(succeed(`${command} --format json`).text).tables;

function build(text, command = "tables2ts tables.yaml") {
  writeScratch("tables.yaml", text);
  return run(command);
}

test("each file is written beside the table file, on its PID, and its rate is given", () => {
  mkdirSync(scratch("tv"));
  writeScratch("tv/tables.yaml", MAIN_TABLES);
  expect(succeed("tables2ts tv/tables.yaml").text.match(/^\S+ \S+/gm)).toEqual([
    "b:15040 tv/pat.ts",
    "b:15040 tv/pmt.ts",
    "b:752 tv/sdt.ts",
    "b:151 tv/nit.ts",
  ]);
  expect(readdirSync(scratch("tv"))).toHaveLength(5);
  expect(tablesOf("cat tv/{pmt,pat,sdt,nit}.ts | ts2tables -").map(({ pid }) => pid)).toEqual([1031, 0, 17, 16]);
  expect(tablesOf("cat tv/*.ts | ts2tables - --pid 17 --pid 0")).toHaveLength(2);
  const listing = succeed("tables2ts --sec tv/tables.yaml | ts2tables -").text;
  expect(listing).toContain("stream_type: 2 (MPEG-2 video)");
  expect(listing).toContain('service_name: "Città TV"');
});

test.each(["sdt.ts", "sdt.sec"])("the version in %s moves on only when the content does, and wraps", (file) => {
  const text = MAIN_TABLES.replace("file: sdt.ts", `file: ${file}`);
  const versionAfter = (changed) => {
    writeScratch("tables.yaml", changed);
    buildFiles(scratch("tables.yaml"));
    return (readScratch(file)[file === "sdt.ts" ? 10 : 5] >> 1) & 31;
  };
  versionAfter(text.replace("table: SDT", "table: SDT\n    version_number: 30"));
  const pat = readScratch("pat.ts");
  const versions = ["Città", "Due", "Due", "Tre"].map((name) => versionAfter(text.replace("Città", name)));
  expect(versions).toEqual([30, 31, 31, 0]);
  expect(readScratch("pat.ts")).toEqual(pat);
});

test.each([
  ["PID: 1031", "PID: 9000", "tables.yaml:8: tables[0].program_loop[1].PID: 9000 is not a whole number from 0 to 8191"],
  ["PCR_PID", "pcr_pid", 'tables.yaml:12: tables[1].pcr_pid: unknown field "pcr_pid"; did you mean PCR_PID?'],
  ["    network_id: 1\n", "", "tables.yaml:24: tables[3].network_id: is missing"],
  ["table: NIT", "table: NITT", "did you mean NIT?"],
  ["descriptor: service_d", "descriptor: servise_d", "did you mean service_descriptor?"],
  ["    program_number: 1\n", "    program_number: 2\n", "tables.yaml:9: tables[1].pid: is missing"],
  ["file: nit.ts", "file: tables.yaml", "tables.yaml:25: tables[3].file"],
  ["file: nit.ts", "file: absent/nit.ts", "absent/nit.ts: no such file"],
  ["file: nit.ts", "file: nit.ts\n    file: b.ts", "tables.yaml:26: file is given twice"],
  ["format: 1", "format: 2", "tables.yaml:1: format: this release reads format 1, not 2"],
  ["format: 1", `definitions: ${"[".repeat(100000)}`, "tables.yaml:1: nests deeper than the limit"],
  [
    "format: 1",
    `definitions: [&a0 x, ${Array.from({ length: 40 }, (_, n) => `&a${n + 1} [*a${n}, *a${n}]`)}]`,
    "expands to more than the limit",
  ],
])("a mistake is placed, and nothing is written: %#", (before, after, message) => {
  writeScratch("tables.yaml", MAIN_TABLES.replace(before, after));
  expect(() => buildFiles(scratch("tables.yaml"))).toThrow(message);
  expect(readScratch("pat.ts")).toEqual(fixture("pat.ts"));
});

test("UTF-16, CRLF, anchors and merges give the same sections", () => {
  const { stdout } = build(MAIN_TABLES, "tables2ts --sec tables.yaml");
  const merged = `definitions: [&ids { transport_stream_id: 1, original_network_id: 7 }]\n${MAIN_TABLES.replace("sdt.ts\n    transport_stream_id: 1", "sdt.ts\n    <<: *ids")}`;
  const saved = Buffer.from(`\ufeff${merged.replaceAll("\n", "\r\n")}`, "utf16le");
  expect(build(saved, "tables2ts --sec tables.yaml")).toMatchObject({ status: 0, stdout });
});

test("--watch rebuilds on save, and rides out a faulty one", async () => {
  writeScratch("tables.yaml", MAIN_TABLES);
  start("tables2ts --watch tables.yaml 2> errors");
  await until(() => readScratch("sdt.ts").includes("Citt"));
  writeScratch("tables.yaml", "tables: 1");
  await until(() => readScratch("errors").includes("tables.yaml:1: tables: 1 is not a list"));
  writeScratch("tables.yaml", MAIN_TABLES.replace("Città", "Second"));
  await until(() => readScratch("sdt.ts").includes("Second"));
});

test("--watch runs a script again when a module of its own is saved", async () => {
  writeScratch("name.py", "name = 'first'");
  writeScratch(
    "script.py",
    "from name import name\nfrom dvbobjects.PSI.NIT import *\nopen('out', 'wb').write(network_descriptor(network_name=name).pack())",
  );
  writeScratch("out", "");
  start("tables2ts --watch script.py");
  await until(() => readScratch("out").includes("first"));
  writeScratch("name.py", "name = 'second'");
  await until(() => readScratch("out").includes("second"));
});

test("ts2tables shows a section once, picks up mid-packet, and drops a wrong CRC with one warning", () => {
  const damaged = Buffer.from(fixture("sdt.ts"));
  damaged[20] ^= 1;
  writeScratch("damaged.ts", damaged);
  const { text, stderr } = succeed(
    "(tail -c 100 null.ts; cat audio.ts damaged.ts pat.ts pat.ts video.ts pat.ts) | ts2tables -",
  );
  expect(text.match(/^\w+/gm)).toEqual(["PAT"]);
  expect(stderr).toMatch(/^.*no sync byte.*\n.*PID 17 whose CRC is wrong.*\n$/);
  expect(run("seq 1000 > text.ts; ts2tables text.ts").stderr).toContain("not a transport stream");
  expect(succeed("ts2tables null.ts --format yaml | tables2ts --sec -").text).toBe("");
});

test("mangled table files and streams are read, or refused with a message", () => {
  const survives = (job) => {
    try {
      job();
    } catch (error) {
      expect(error).toBeInstanceOf(DataError);
    }
  };
  const insert = fc.constantFrom(
    "",
    "[",
    "{",
    ": ",
    "\n",
    "- ",
    "*a",
    "&a ",
    "null",
    "'",
    '"',
    "\\",
    "!!binary ",
    "<<: ",
    "? ",
    "__proto__",
  );
  const stream = Buffer.concat(["pat", "pmt", "sdt", "nit", "pat"].map((name) => fixture(`${name}.ts`)));
  const property = fc.property(fc.nat(MAIN_TABLES.length), fc.nat(30), insert, (at, cut, text) => {
    const mangled = MAIN_TABLES.slice(0, at) + text + MAIN_TABLES.slice(at + cut);
    survives(() => encodeTableFile(new SourceDocument(mangled, "t").value, true));
    survives(() => {
      const scanner = new SectionScanner(
        "t",
        () => {},
        () => {},
      );
      scanner.push(Buffer.concat([stream.subarray(0, at), Buffer.from(text), stream.subarray(at + cut)]));
      scanner.end();
    });
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});
