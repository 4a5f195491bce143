import { inflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { directoryMessage, fileMessage } from "../../../src/content/dsmcc/biop.js";
import { compressModule } from "../../../src/content/dsmcc/compression.js";
import { listCarousel } from "../../../src/content/dsmcc/listing.js";
import { ObjectCarousel } from "../../../src/content/dsmcc/object-carousel.js";
import { readDownload } from "../../../src/content/dsmcc/read-download.js";
import { CarouselReceiver } from "../../../src/content/dsmcc/receiver.js";
import { writeCrc } from "../../../src/core/crc.js";
import { DataError } from "../../../src/core/errors.js";
import { handMade, reference, treeOf } from "../../support/carousels.js";
import { seeded } from "../../support/streams.js";

const carouselWith = (settings = {}) => new ObjectCarousel({ carouselId: 1, associationTag: 11, ...settings });
const newReceiver = (cache = 1000) => new CarouselReceiver({}, cache, () => {});
function built(items, settings = {}) {
  const carousel = carouselWith(settings);
  carousel.update(treeOf(items));
  return [...carousel.sections()];
}
function received(sections, receiver = newReceiver()) {
  for (const section of sections) receiver.write(section);
  const { files, complete } = listCarousel(receiver);
  return (
    complete &&
    Object.fromEntries([...files].map(([path, content]) => [path, content && Buffer.from(content).toString()]))
  );
}

test("a receiver that follows any series of updates has the latest files", () => {
  const content = fc
    .tuple(fc.constantFrom("a", "b"), fc.constantFrom(0, 10, 30000, 70000))
    .map(([letter, size]) => letter.repeat(size));
  const folder = fc.dictionary(fc.constantFrom("p", "q", "r", "s.solo", "t.solo"), content);
  fc.assert(
    fc.property(
      fc.array(folder, { maxLength: 6 }),
      fc.constantFrom("none", "all", "except-solo"),
      (versions, compress) => {
        const [carousel, receiver] = [carouselWith({ compress }), newReceiver()];
        for (const files of versions) {
          carousel.update(treeOf(files));
          expect(received(carousel.sections(), receiver)).toEqual({ ...files });
        }
      },
    ),
    { numRuns: 60 },
  );
});

test("an update raises the versions of only the modules that change", () => {
  const files = Object.fromEntries([..."bcdef"].map((name) => [name, name.repeat(40000)]));
  const carousel = carouselWith({ version: 255 });
  expect(carousel.update(treeOf({ site: files }))).toEqual([1, 2, 3, 4, 5, 6, 7]);
  expect(carousel.update(treeOf({ site: files }))).toEqual([]);
  files.d = "D".repeat(40000);
  expect(carousel.update(treeOf({ site: files }))).toEqual([4]);
  const dii = readDownload([...carousel.sections()][1]);
  expect(dii.modules.map(({ version }) => version)).toEqual([255, 255, 255, 0, 255, 255, 255]);
  expect(dii.transactionId).toBe(0x81000002);
  expect(carousel.update(treeOf({ site: { a: "new", ...files } }))).toEqual([7, 8]);
});

test("modules beyond one DII go in further DIIs, which their IORs name", () => {
  const files = Object.fromEntries(Array.from({ length: 300 }, (_, i) => [`${1000 + i}.solo`, `${i}`]));
  const sections = built(files, { mounts: 1 });
  const diis = sections.map(readDownload).filter(({ kind }) => kind === "dii");
  expect(diis.map(({ transactionId, modules }) => [transactionId & 0xffff, modules.length])).toEqual([
    [2, 112],
    [4, 112],
    [6, 77],
  ]);
  const receiver = newReceiver();
  expect(received(sections, receiver)).toEqual(files);
  const gateway = Buffer.from(receiver.modules.get(0x10001).content).toString("hex");
  expect(gateway.match(/0a000180000006ffffffff/g)).toHaveLength(77);
});

test("every block of the gateway is repeated, and blocks are numbered in runs of 256", () => {
  const blocks = built({ a: "x".repeat(6000) }, { blockSize: 20, mounts: 3, compress: "none" }).filter(
    ([id]) => id === 0x3c,
  );
  const gateway = blocks.filter((section) => section[4] === 1);
  expect(gateway).toHaveLength(3 * (gateway[0][7] + 1));
  expect(gateway.length).toBeGreaterThan(3);
  const file = blocks.filter((section) => section[4] === 2).map((section) => [section[6], section[7]]);
  expect([file[0], file[255], file[256], file.at(-1)]).toEqual([
    [0, 254],
    [255, 254],
    [0, 254],
    [46, 254],
  ]);
  expect(() => built({ big: "x".repeat(70000) }, { blockSize: 1, compress: "none" })).toThrow(
    /big: .* larger block size/,
  );
});

test("blocks come in any order, and a stray one of another version does no harm", () => {
  const files = { a: "x".repeat(20000) };
  const sections = built(files, { compress: "none", mounts: 1 });
  expect(received(sections.toReversed())).toEqual(files);
  expect(received(sections.toReversed(), newReceiver(2))).toBe(false);
  const stray = built({ a: "y".repeat(20000) }, { compress: "none", mounts: 1, version: 1 }).at(-1);
  expect(received(sections.toSpliced(5, 0, stray))).toEqual(files);
});

test("service contexts are stepped over, and Lite Options bindings left out", () => {
  const bindings = ["far", "near"].map((name) => ({ name: Buffer.from(name), target: reference("fil", 1), size: 2 }));
  const gateway = Buffer.concat(directoryMessage("srg", 0, bindings));
  gateway[gateway.indexOf("ISO\x06") + 3] = 5;
  const plain = Buffer.concat(fileMessage(1, Buffer.from("hi")));
  const file = Buffer.concat([plain.subarray(0, 35), Buffer.from("01000000070002abcd", "hex"), plain.subarray(36)]);
  file.writeUInt32BE(file.length - 12, 8);
  const receiver = newReceiver();
  expect(received(handMade([gateway, file]), receiver)).toEqual({ near: "hi" });
  expect(listCarousel(receiver).elsewhere).toEqual(["far"]);
});

test("a directory bound many times over is refused", () => {
  const levels = Array.from({ length: 40 }, (_, key) =>
    directoryMessage(
      key ? "dir" : "srg",
      key,
      [..."ab"].map((name) => ({ name: Buffer.from(name), target: reference("dir", key + 1) })),
    ),
  );
  expect(() => received(handMade(levels))).toThrow(/refused a tree/);
});

test("damaged sections give files or a clear error", () => {
  const random = seeded(7);
  const below = (limit) => Math.floor(random() * limit);
  const originals = ["none", "all"].map((compress) => built({ a: "one", b: { c: "two" } }, { compress, mounts: 1 }));
  let refused = 0;
  for (let round = 0; round < 4000; round++) {
    const sections = originals[round % 2].map((section) => Buffer.from(section));
    const section = sections[below(sections.length)];
    section[8 + below(section.length - 12)] = below(256);
    writeCrc(section);
    try {
      received(sections);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(100);
});

test("noise is stored, and a pattern with every byte value is still compressed", () => {
  const random = seeded(1);
  const noise = Buffer.from(Array.from({ length: 60000 }, () => 256 * random()));
  expect(inflateSync(compressModule(noise)).equals(noise)).toBe(true);
  expect(compressModule(noise)[1]).toBe(0x01);
  expect(compressModule(noise.map((_, index) => index)).length).toBeLessThan(1000);
});
