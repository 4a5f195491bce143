import { existsSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseEventList } from "../../src/content/hbbtv/events.js";
import { DataError } from "../../src/core/errors.js";
import { decodeSection } from "../../src/psi/index.js";
import { payloadOn, sectionsOn, timesOn } from "../support/carousels.js";
import { analyse, faultsOf, makeMultiplex } from "../support/multiplex.js";
import { readScratch, run, scratch, start, succeed, until, writeScratch } from "../support/shell.js";
import { continuityErrors } from "../support/streams.js";

const APP = "mkdir app; seq 9000 > app/index.html";

test("an application and its events go into null packets", () => {
  const input = makeMultiplex({ seconds: 8 });
  writeScratch("in.ts", input);
  writeScratch("events.txt", "\ufeff# Quiz\r\n0:02.5 ask Qué?\r\n\r\n1 tell hex:00ff\r\n3 ask\r\n99 ask\r\n");
  const { stdout, stderr } = succeed(`${APP}; tshbbtv in.ts --dir app --events events.txt | tee out.ts`);
  expect(stderr).toMatch(/before 1 of the events/);
  expect(stdout.length).toBe(input.length);
  expect(faultsOf(analyse(stdout))).toEqual(faultsOf(analyse(input)));
  for (const pid of [2064, 2068]) expect(payloadOn(pid, stdout).equals(payloadOn(pid, input))).toBe(true);
  expect(timesOn(2003, stdout, 3_008_000)).toEqual([1, 2.5, 3].map((time) => expect.closeTo(time, 2)));
  const events = sectionsOn(2003, stdout).map((section) => decodeSection(section));
  expect(
    events.map((e) => [
      e.event_id,
      e.version_number,
      Buffer.from(e.stream_event_descriptor_loop[0].private_data).toString("hex"),
    ]),
  ).toEqual([
    [2, 0, "00ff"],
    [1, 0, "5175c3a93f"],
    [1, 1, ""],
  ]);
  succeed("dsmcc-receive --tree out out.ts; cmp app/index.html out/index.html");
  expect(readScratch("out/events").toString("hex")).toBe("010000000d00b1000200010002");

  const again = succeed("tshbbtv out.ts --url http://example.com/a/b?c=/d");
  expect(again.stderr).toMatch(/replacing the service's own HbbTV AIT, on PID 2001/);
  expect(decodeSection(sectionsOn(1031, again.stdout)[0]).stream_loop.map((s) => s.elementary_PID)).toEqual([
    2064, 2068, 2002, 2003, 2004,
  ]);
  expect(
    decodeSection(sectionsOn(2004, again.stdout)[0]).application_loop[0].application_descriptors_loop.slice(2),
  ).toMatchObject([{ URLs: [{ URL_base: "http://example.com/a/" }] }, { initial_path: "b?c=/d" }]);
  expect(sectionsOn(2001, again.stdout)).toEqual([]);
});

test.each([
  ["", /either --url URL or --dir/],
  ["--url example.com", /not an http/],
  ["--dir app --entry start.html", /has no start\.html/],
  ["--dir app --service 9", /no service 9; it has 1/],
  ["--dir app --carousel-rate 2M", /--rate \d+ would make room/],
  ["--dir app --events app/index.html", /index\.html:1: the event's name is missing/],
])("tshbbtv %s is a clear error", (words, message) => {
  writeScratch("in.ts", makeMultiplex({ seconds: 2 }));
  expect(run(`${APP}; tshbbtv in.ts ${words}`)).toMatchObject({
    status: 2,
    text: "",
    stderr: expect.stringMatching(message),
  });
});

test("events from a FIFO, and changes to the folder, go on air", async () => {
  writeScratch("events.txt", "live goal\n");
  succeed(`${APP}; mkfifo fire copy`);
  const job = start(`ts2sec copy 2003 > events.sec &
    tscbrmuxer b:2300000 video.ts b:15040 pat.ts b:15040 pmt.ts o:4M null.ts | tsstamp - 4M | tstimedwrite - 20M |
    tshbbtv - --dir app --watch --events events.txt --fifo fire | tee copy | dsmcc-receive --tree out`);
  await until(() => existsSync(scratch("out/index.html")));
  succeed(
    "{ head -c 9000 /dev/zero | tr '\\0' x; echo; echo foul; echo goal 1-0; printf 'goal 2-0'; } > fire; echo new > app/index.html",
  );
  await until(() => readScratch("events.sec").includes("2-0") && `${readScratch("out/index.html")}` === "new\n");
  expect(readScratch("events.sec").includes("1-0")).toBe(true);
  await until(() => /line of over 4096 bytes.*no event "foul"/s.test(job.stderr));
});

test("any events file gives events in order, or an error with its line", () => {
  const word = fc.constantFrom(
    "1",
    "0:30",
    "1:75",
    "2,5",
    "live",
    "go",
    "hex:0",
    "hex:ab",
    "#",
    "\n",
    "\n1 go",
    "é".repeat(130),
  );
  fc.assert(
    fc.property(fc.array(word), (words) => {
      try {
        const times = parseEventList(`9 go ${words.join(" ")}`, "f").timed.map(({ seconds }) => seconds);
        expect(times).toEqual(times.filter(Number.isFinite).sort((a, b) => a - b));
      } catch (error) {
        expect(error).toBeInstanceOf(DataError);
        expect(error.message).toMatch(/^f:\d+: /);
      }
    }),
  );
});

test("firmware2ssu loops a signalled update", () => {
  const tool = "firmware2ssu audio.ts --oui 0x123456 --model 7 --version 42 --unt";
  const { stdout } = succeed(`${tool} | head -c 1880000`);
  expect(continuityErrors(stdout)).toBe(0);
  expect(faultsOf(analyse(stdout, { rate: 1e6 }), 1)).toEqual([]);
  const first = (pid) => decodeSection(sectionsOn(pid, stdout)[0]);
  expect(first(16).network_descriptor_loop[1]).toMatchObject({
    linkage_type: 9,
    service_id: 1,
    OUI_loop: [{ OUI: 0x123456 }],
  });
  expect(first(1031).stream_loop[0].element_info_descriptor_loop[0].OUI_info_loop).toMatchObject([
    { update_type: 2, update_version: first(2004).version_number },
  ]);
  expect(first(2004).compatibility_descriptor_loop[0].compatibility_descriptor.descriptors[1]).toMatchObject({
    model: 7,
    version: 42,
  });
  succeed(`${tool} > once.ts; dsmcc-receive --tree out once.ts; cmp audio.ts out/audio.ts`);
  expect(succeed("firmware2ssu --version").text).toMatch(/^firmware2ssu \(tscaster\)/);
  expect(run(`${tool} --rate 30k --cycles 1`).stderr).toMatch(/rate must be at least/);
});
