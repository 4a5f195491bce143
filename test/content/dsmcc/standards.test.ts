import { describe, expect, test } from "vitest";
import { ObjectCarousel } from "../../../src/content/dsmcc/object-carousel.js";
import { readDownload } from "../../../src/content/dsmcc/read-download.js";
import { revisionOf, updateSections, updateStreams } from "../../../src/content/dsmcc/software-update.js";
import { VersionKeeper } from "../../../src/core/versions.js";
import { sectionsOn } from "../../support/carousels.js";
import { run, succeed, writeScratch } from "../../support/shell.js";

const folderOf = (size, fill = 0) => ({
  kind: "dir",
  entries: new Map([["a", { kind: "fil", content: Buffer.alloc(size, fill) }]]),
});
const diiIn = (sections) => [...sections].map(readDownload).find(({ kind }) => kind === "dii");

function built(size, settings = {}) {
  const carousel = new ObjectCarousel({ carouselId: 1, associationTag: 1, compress: "none", ...settings });
  carousel.update(folderOf(size));
  return carousel;
}

/** The longest time from one DSI to the next, as the cycle loops. */
function longestWait(cycle, rate) {
  let [since, longest] = [0, 0];
  for (const section of [...cycle, cycle[0]]) {
    if (readDownload(section).kind === "dsi") [longest, since] = [Math.max(longest, since), 0];
    since += 188 * Math.ceil((section.length + 1) / 184);
  }
  return (8 * longest) / rate;
}

describe("an object carousel", () => {
  test.each([50e3, 300e3, 5e6])(
    "at %i bit/s has its DSI and DII every 3 s, and timeouts of three cycles or more",
    (rate) => {
      const cycle = [...built(2e6, { rate }).sections()];
      const cycleSeconds = (8 * cycle.reduce((sum, { length }) => sum + length, 0)) / rate;
      expect(longestWait(cycle, rate)).toBeLessThan(3);
      for (const { info } of diiIn(cycle).modules) {
        const timeouts = [0, 4].map((at) => Buffer.from(info).readUInt32BE(at) / 1e6);
        for (const seconds of timeouts)
          expect(seconds >= 3 * cycleSeconds && seconds <= Math.max(16, 8 * cycleSeconds)).toBe(true);
      }
      expect(Buffer.from(cycle[0]).toString("hex")).toContain(`000180000002${(120e6).toString(16).padStart(8, "0")}`);
    },
  );

  test.each([
    [3, 2],
    [255, 254],
    [600, 254],
  ])("a module of %i blocks has last_section_number %i throughout", (blocks, last) => {
    const sections = [...built(100 * blocks - 60, { blockSize: 100 }).sections()].filter(
      (each) => each[0] === 0x3c && each[4] === 2,
    );
    expect([sections.length, ...new Set(sections.map((each) => each[7]))]).toEqual([blocks, last]);
  });

  test("the update flag toggles with each version, whether by an update or from the start", () => {
    const carousel = built(10, { version: 4 });
    const flags = [1, 2, 3].map((fill) => {
      carousel.update(folderOf(10, fill));
      return diiIn(carousel.sections()).transactionId & 1;
    });
    expect([flags, diiIn(built(10, { version: 5 }).sections()).transactionId & 1]).toEqual([[1, 0, 1], 1]);
  });

  test("a reserved application id is refused", () => {
    expect(run("tshbbtv video.ts --url http://a.example/ --app-id 0xA000")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("40959"),
    });
  });
});

describe("a software update", () => {
  const device = { oui: 0xacde48, model: 1, version: 2, pid: 99 };

  test.each([10e3, 20e3, 50e3, 500e3])("at %i bit/s has its DSI and DII within 5 s", (rate) => {
    expect(longestWait([...updateSections(Buffer.alloc(1e6), "a", { ...device, rate })], rate)).toBeLessThan(5);
  });

  test("tscast warns of a rate that cannot do that, and stays on air", () => {
    writeScratch(
      "slow.yaml",
      "firmware: { image: pat.ts, oui: 1, model: 1, version: 1, rate: 5k }\nservices: { name: A, playlist: video.ts }\n",
    );
    expect(succeed("tscast slow.yaml --to slow.ts --duration 1").stderr).toContain("10000 bit/s or more");
  });

  test("with a UNT, the carousel is still announced by itself", () => {
    const types = updateStreams({ ...device, untPid: 98 }).map((stream) => [
      stream.elementary_PID,
      stream.element_info_descriptor_loop.at(-1).OUI_info_loop[0].update_type,
    ]);
    expect(types).toEqual([
      [98, 2],
      [99, 1],
    ]);
  });

  test("with nothing kept, a new image or version still has another revision", () => {
    const revision = (fill, version) =>
      revisionOf({ name: "a", bytes: Buffer.alloc(9, fill) }, { ...device, version }, new VersionKeeper(), "");
    expect(revision(1, 3)).toBe((revision(1, 2) + 1) % 256);
    expect(revision(2, 2)).not.toBe(revision(1, 2));
  });

  test("with --state, each new image raises every version and toggles the flag", () => {
    const [first, same, next] = ["one", "one", "two"].map((content) => {
      writeScratch("box.bin", content.repeat(5000));
      const { stdout } = succeed(
        "firmware2ssu box.bin --oui 0xACDE48 --model 1 --version 2 --state ssu.state --cycles 1",
      );
      const { transactionId, modules } = diiIn(sectionsOn(2003, stdout));
      return { flag: transactionId & 1, module: modules[0].version, pmt: (sectionsOn(1031, stdout)[0][5] >> 1) & 31 };
    });
    expect(same).toEqual(first);
    expect(next).toEqual({ flag: 1 - first.flag, module: (first.module + 1) % 256, pmt: (first.pmt + 1) % 32 });
  });

  test("DVB's own OUI gets a warning", () => {
    expect(succeed("firmware2ssu pat.ts --oui 0x15A --model 1 --version 2 --cycles 1").stderr).toContain(
      "reserved by DVB",
    );
  });
});
