import { mkdirSync, renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { PageDecoder } from "../../src/content/teletext/decoder.js";
import { draw } from "../../src/content/teletext/render.js";
import { collect, run, scratch, start, succeed, until, writeScratch } from "../support/shell.js";

const unit = (fill) => Buffer.concat([Buffer.of(2, 0x2c), Buffer.alloc(44, fill)]);

test("txt2pes stuffs its packets, drops a partial unit, and refuses what it cannot loop", () => {
  writeScratch("units", Buffer.concat([unit(1), Buffer.of(2, 0x2c, 9)]));
  const { stdout, stderr } = run("txt2pes units 2 010 | head -c 368");
  expect(stdout.subarray(184 + 46)).toEqual(
    Buffer.concat([unit(1), unit(1), Buffer.of(0xff, 0x2c), Buffer.alloc(44, 0xff)]),
  );
  expect(stdout[13] >> 1).toBe(8);
  expect(stderr).toMatch(/^pes packet size without 6 byte header is 178\n.*37600 bit\/s\n.*3 bytes[^\n]*\n$/);
  expect(
    ["missing 3", "units 0", "units 3 09", "empty 3"].map((words) => run(`: > empty; txt2pes ${words}`).status),
  ).toEqual([2, 2, 2, 1]);
  expect(succeed("oddparity").text).toMatch(/0xfe, 0x7f, {2}}\n$/);
});

test("txt2pes waits for a file that has gone", async () => {
  writeScratch("units", unit(1));
  const job = start("txt2pes units 3");
  let latest = Buffer.alloc(0);
  job.child.stdout.on("data", (piece) => {
    latest = piece;
  });
  await until(() => latest.includes(unit(1)));
  rmSync(scratch("units"));
  await until(() => job.stderr.includes("waiting for it"));
  writeScratch("units", unit(2));
  await until(() => latest.includes(unit(2)));
});

test("pesdata2ts sends each packet at once and whole; pes2txt refuses other streams", async () => {
  const job = start("pesdata2ts - 100");
  const output = collect(job);
  const pes = Buffer.from("000001bf0006000001bd0000", "hex");
  job.child.stdin.write(pes);
  await until(() => output().length === 188);
  expect(output().subarray(-12)).toEqual(pes);
  expect(run("pes2txt -", { input: pes })).toMatchObject({ status: 1, text: "" });
});

test("pages2txt names a bad file's line, and txtview reads units, PES and transport streams", () => {
  succeed(
    "mkdir p; echo Grüße > p/100.txt; echo ignored > p/README.txt; pages2txt p > u; txt2pes u 15 | head -c 7360 > pes || true",
  );
  for (const command of ["txtview u 100", "txtview pes 100", "pesdata2ts pes 50 | txtview - 100"]) {
    expect(succeed(command).text).toContain("\nGrüße\n");
  }
  expect(succeed("txtview u").text).toMatch(/\n100 .* deu +Grüße\n$/);
  for (const [command, message] of [
    ["txtview u 101", "no page 101"],
    ["txtview video.ts", "has no teletext"],
    ["printf 'PN,10000\\n' > p/a.tti; pages2txt --strict p", "page 100 is also in p/100.txt"],
    ["printf 'PN,10100\\nOL,x\\n' > p/a.tti; pages2txt --strict p", "p/a.tti:2:"],
  ]) {
    expect(run(command)).toMatchObject({ status: 1, text: "", stderr: expect.stringContaining(message) });
  }
});

test("under --follow, edits go on air and a bad file leaves its last good page there", async () => {
  mkdirSync(scratch("p"));
  const save = (text) => {
    writeScratch("next", text);
    renameSync(scratch("next"), scratch("p/a.tti"));
  };
  save("PN,10000\nOL,1,first\n");
  const job = start("pages2txt --follow p");
  let screen = "";
  const decoder = new PageDecoder((page) => {
    screen = page;
  });
  let rest = Buffer.alloc(0);
  job.child.stdout.on("data", (piece) => {
    const bytes = Buffer.concat([rest, piece]);
    decoder.push(bytes, 0);
    rest = bytes.subarray(bytes.length - (bytes.length % 46));
  });
  const shows = (pattern) => until(() => screen && pattern.test(draw(screen, false)));
  await shows(/\d\d:\d\d:\d\d\nfirst/);
  save("PN,10000\nOL,99,broken\n");
  await until(() => job.stderr.includes("a.tti:2:"));
  screen = "";
  await shows(/first/);
  save("PN,10000\nOL,2,second\n");
  await shows(/:\d\d\n\nsecond/);
  expect(job.stderr).toMatch(/^[^\n]*the last good version stays on air\n$/);
});
