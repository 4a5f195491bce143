import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { directoryMessage, fileMessage } from "../../src/content/dsmcc/biop.js";
import { packetizeSections } from "../../src/core/section-packetizer.js";
import { handMade, reference } from "../support/carousels.js";
import { readScratch, run, scratch, start, succeed, until, writeScratch } from "../support/shell.js";

const APP = "mkdir -p app/sub; echo one > app/index.html; seq 9000 > app/sub/list";

test.each([
  ["oc-update.sh gone B 1 2003 1", /cannot read gone: no such file/],
  ["mkdir app/a.event; echo > app/a.event/.tap; oc-update app B 1 2003 1", /a\.event\/\.eid: missing/],
  ["ln -s .. app/sub/up; oc-update app B 1 2003 1", /app\/sub\/up: a loop of links leads back to app/],
  ["ln -s self app/self; oc-update app B 1 2003 1", /app\/self: a loop of links/],
  ["oc-update app B 1 2003 1A", /CAROUSEL_ID/],
  ["oc-update app B 1 2003 1 2 0 0 4066 0 0", /MOUNTS/],
  ["ssu-update.sh app 2003 0", /holds no sections/],
  ["printf ';\\260\\100ab' > app/a.sec; ssu-update app 2003 0", /a\.sec.*cut off/],
])("a failed build leaves the old file: %s", (command, message) => {
  const result = run(`${APP}; echo old | tee gone.ts > app.ts; ${command}`);
  expect(result.stderr).toMatch(message);
  expect(result.status).toBeGreaterThan(0);
  expect(succeed("cat app.ts gone.ts; ls -A | grep -c tmp || true").text).toBe("old\nold\n0\n");
});

test("too few arguments give the usage and 65", () => {
  for (const tool of ["oc-update.sh a B", "ssu-update.sh a"])
    expect(run(tool)).toMatchObject({ status: 65, text: expect.stringMatching(/^usage: /) });
});

test("the output is renamed into place, beside the folder, and is always the same", () => {
  succeed(`mkdir "my app"; (cd "my app"; touch $(seq 600)); oc-update "my app/" B 1 2003 1; cp "my app.ts" first.ts; exec 3< "my app.ts"
    (cd "my app"; oc-update . B 1 2003 1); cmp first.ts "my app.ts"; test ! /dev/fd/3 -ef "my app.ts"
    dsmcc-receive --tree out first.ts; diff -r "my app" out`);
  expect(readdirSync(scratch("my app"))).toHaveLength(600);
});

test("ssu-update takes files in byte order, and leaves nothing in the folder", () => {
  const { text } = succeed(`mkdir d; printf '\\200\\160\\001a' > d/a.sec; printf '\\200\\160\\001B' > d/B.sec
    LC_ALL=en_US.UTF-8 ssu-update d/ 99 0; ls -A d | wc -l; ts2sec d.ts 99 | tr -cd aB`);
  expect(text).toBe("2\nBa");
});

test("--watch rebuilds, and rides out a bad folder", async () => {
  succeed(APP);
  const job = start("exec oc-update app B 1 2003 1 --watch --rate 100k");
  await until(() => /a cycle takes [\d.]+ s at 100000 bit/.test(job.stderr));
  succeed("mkdir app/x.event");
  await until(() => job.stderr.includes("app.ts stays as it was"));
  succeed("echo two > app/index.html; rmdir app/x.event");
  await until(() => job.stderr.includes("1 of 3 modules changed"));
  succeed("dsmcc-receive --tree out app.ts; diff -r app out");
});

test("OpenCaster's layout follows updates and a new DSI, from short reads, and can be moved", () => {
  succeed(`${APP}; oc-update app B 1 2003 1; ts2sec app.ts 2003 > all.sec
    rm -r app/sub; echo new > app/added; oc-update app B 2 2003 1; ts2sec app.ts 2003 >> all.sec
    dd bs=7 status=none < all.sec | dsmcc-receive deep/out 0 2003 0xB; mv deep/out moved; diff -r app moved/services/1/
    test $(ls moved/carousels/2003/1 | wc -l) = 6
    oc-update app B 2 2003 9; ts2sec app.ts 2003 | cat all.sec - | dsmcc-receive other 0 2003 11
    readlink other/services/1 | grep /9/
    sec2ts 99 < all.sec | dsmcc-receive --tree tree; diff -r app tree`);
  expect(run("head -c 3000 all.sec | dsmcc-receive part 0 2003 11").status).toBe(1);
  expect(run("dsmcc-receive part 0").status).toBe(2);
  expect(run("dsmcc-receive foreign 0 2003 12 < all.sec").stderr).toMatch(/index\.html, which is on another PID/);
});

const bound = (name, kind = "fil", key = 1) =>
  directoryMessage("srg", 0, [{ name: Buffer.from(name), target: reference(kind, key) }]);
const file = fileMessage(1, Buffer.from("content"));

test.each([
  ["..", handMade([bound(".."), file]), /refused the name/],
  ["a slash", handMade([bound("../../escaped"), file]), /refused the name/],
  ["no name", handMade([bound(""), file]), /refused the name/],
  ["a cycle", handMade([bound("again", "dir", 0)]), /directory cycle/],
  ["a bomb", handMade([bound("a"), fileMessage(1, Buffer.alloc(20e6))], 500), /inflates past its declared 500 bytes/],
  ["a bad length", handMade([bound("a"), Buffer.concat(file).subarray(0, -1)]), /module 1: a field claims/],
])("a carousel with %s is refused", (_, sections, message) => {
  writeScratch("bad.ts", packetizeSections(99, sections));
  for (const command of ["dsmcc-receive --tree box/in/a bad.ts", "ts2sec bad.ts 99 | dsmcc-receive box/in/b 0 99 11"]) {
    expect(run(command)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  }
  expect(succeed("ls -A box box/in box/in/a").text).toBe("box:\nin\n\nbox/in:\na\nb\n\nbox/in/a:\n");
});

test("nothing is written through a link in the output folder", () => {
  succeed(`${APP}; oc-update app B 1 2003 1; mkdir out old outside; echo mine > outside/file
    ln -s ../outside out/sub; ln -s ../outside/file out/index.html; ln -s ../outside old/carousels
    dsmcc-receive --tree out app.ts; diff -r app out; ts2sec app.ts 2003 | dsmcc-receive old 0 2003 11`);
  expect(succeed("ls outside; cat outside/file").text).toBe("file\nmine\n");
});

test("zpipe refuses damaged data and unknown options", () => {
  for (const command of [
    "seq 999 | zpipe | head -c 99 | zpipe -d",
    "echo text | zpipe -d",
    "zpipe -d < /dev/null",
    "zpipe -x",
  ]) {
    expect(run(command).status, command).toBe(1);
  }
  succeed("zpipe < video.ts | zpipe -d | cmp - video.ts");
});

test("a script's data carousel comes back, with TransactionId for its ids", () => {
  writeScratch(
    "ssu.py",
    `from dvbobjects.DVB.DataCarousel import *
id = TransactionId(version = 5, identification = 1, updateFlag = 1)
print id.HEX, int(id)
group = Group("DII.x", id, 1, 7, 1000)
group.addModule(Module(INPUT = "audio.ts", moduleId = 3, moduleVersion = 1))
group.addModule(Module(INPUT = "pat.ts", moduleId = 4, moduleVersion = 1, assocTag = 11, descriptors = [name_descriptor(name = "p")]))
group.generate("d")
`,
  );
  expect(succeed("mkdir d; tables2ts ssu.py; ssu-update d 99 1; dsmcc-receive --tree out d.ts").text).toBe(
    "0x80050003 2147811331\n",
  );
  expect(readScratch("out/module-3").equals(readScratch("audio.ts"))).toBe(true);
  expect(readScratch("out/p")).toEqual(readScratch("pat.ts"));
  expect(readdirSync(scratch("d"))).toEqual(expect.arrayContaining(["DII.sec", "audio_000000.sec", "pat_000000.sec"]));
});
