import {
  chownSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { expect, test } from "vitest";
import { Pacer } from "../../src/core/pacer.js";
import { replaceFile } from "../../src/io/output.js";
import { FileWatch } from "../../src/io/watch.js";
import { readScratch, scratch, writeScratch } from "../support/shell.js";
import { runStage } from "../support/streams.js";

test("replaceFile follows links, keeps the mode, and leaves the old file after a failure", () => {
  mkdirSync(scratch("out"));
  writeFileSync(scratch("out/real"), "old", { mode: 0o640 });
  symlinkSync("real", scratch("out/link"));
  const failing = (sink) => {
    sink.write(Buffer.from("half"));
    throw new Error("no more");
  };
  expect(() => replaceFile(scratch("out/link"), failing)).toThrow("no more");
  expect([`${readScratch("out/real")}`, readdirSync(scratch("out"))]).toEqual(["old", ["link", "real"]]);
  replaceFile(scratch("out/link"), "new");
  expect([`${readScratch("out/real")}`, readlinkSync(scratch("out/link"))]).toEqual(["new", "real"]);
  expect(statSync(scratch("out/real")).mode & 0o777).toBe(0o640);
});

test("replaceFile keeps hard links and the owner, and follows a link to a file that is yet to be", () => {
  mkdirSync(scratch("out"));
  writeScratch("out/a", "a longer old text");
  linkSync(scratch("out/a"), scratch("out/b"));
  symlinkSync("later", scratch("out/link"));
  replaceFile(scratch("out/a"), "new");
  replaceFile(scratch("out/link"), "made");
  expect(["a", "b", "later"].map((name) => `${readScratch(`out/${name}`)}`)).toEqual(["new", "new", "made"]);
  expect(readdirSync(scratch("out"))).toEqual(["a", "b", "later", "link"]);
  // Only root can give a file to another user.
  const [uid, gid] = process.getuid() === 0 ? [1234, 5678] : [process.getuid(), process.getgid()];
  chownSync(scratch("out/later"), uid, gid);
  replaceFile(scratch("out/later"), "again");
  expect(statSync(scratch("out/later"))).toMatchObject({ uid, gid });
});

test("a reader that has the file open keeps the old content, unless the same file is asked for", () => {
  for (const [sameFile, seen] of [
    [false, "old"],
    [true, "new"],
  ]) {
    writeScratch("table", "old");
    const reader = openSync(scratch("table"), "r");
    replaceFile(scratch("table"), "new", { sameFile });
    expect([`${readFileSync(reader)}`, `${readScratch("table")}`]).toEqual([seen, "new"]);
  }
});

test("a change is reported once, after it has settled", () => {
  const watcher = new FileWatch([scratch()], { consequence: "", warn() {} });
  expect(watcher.isDue()).toBe(false);
  writeScratch("new", "x");
  expect([watcher.isDue(), watcher.isDue(), watcher.isDue()]).toEqual([false, true, false]);
});

test("blocks are whole and due at absolute times, however the input is cut", () => {
  const deadlines = [];
  const sizes = [];
  const pacer = new Pacer(1316 * 8 * 100, 7, { now: () => 5, waitUntil: (time) => deadlines.push(time) });
  runStage(pacer, new Uint8Array(23 * 188), [188, 1880, 376], { write: (block) => sizes.push(block.length) });
  expect([deadlines, sizes]).toEqual([
    [5, 15, 25, 35],
    [1316, 1316, 1316, 376],
  ]);
});
