import { expect, test } from "vitest";
import { ServiceSplitter } from "../../src/multiplexer/service-splitter.js";
import { Channel } from "../../src/playout/iptv/channel.js";
import { channelList, hlsPlaylist } from "../../src/playout/iptv/playlists.js";
import { ServedGuide, withoutOverlaps } from "../../src/playout/iptv/served-guide.js";
import { StreamTables, serviceName } from "../../src/psi/live/stream-tables.js";
import { sectionsOn } from "../support/carousels.js";
import { readScratch, run, succeed } from "../support/shell.js";
import { onAir, put, putClips, STEADY } from "../support/station.js";
import { continuityErrors, packetsOf, pid } from "../support/streams.js";
import { read } from "../support/xmltv.js";

test("a service's own output has its packets, its tables and its guide, and nothing else", () => {
  put("m.json", { to: "all.ts", services: [STEADY, { ...STEADY, name: "Two", to: "two.ts" }] });
  succeed("tscast m.json --duration 6");
  const [all, two] = [readScratch("all.ts"), readScratch("two.ts")];
  const content = (bytes) => Buffer.concat(packetsOf(bytes).filter((packet) => [273, 274].includes(pid(packet))));
  expect(content(two).equals(content(all))).toBe(true);
  expect(new Set(packetsOf(two).map(pid))).toEqual(new Set([0, 17, 18, 20, 272, 273, 274]));
  expect(continuityErrors(two)).toBe(0);
  const tables = new StreamTables();
  tables.push(two);
  expect([tables.services.map(serviceName), tables.networkPid]).toEqual([["Two"], undefined]);
  expect(new Set(sectionsOn(18, two).map((section) => section[4]))).toEqual(new Set([2]));
});

test.each([
  [["udp://127.0.0.1:7001", "rtp://127.0.0.1:7001"], "another stream is sent there too"],
  [["video.ts", "b.ts"], "is an input too"],
  [["hackrf", "b.ts"], "a radio takes the whole multiplex"],
])("services' outputs %j are refused", (outputs, why) => {
  put("m.json", { services: outputs.map((to, index) => ({ ...STEADY, name: `${index}`, to })) });
  expect(run("tscast m.json --duration 1")).toMatchObject({
    stdout: Buffer.alloc(0),
    stderr: expect.stringContaining(why),
  });
});

test("segments start with the tables and a key frame, join up, and keep time, and the guide is what is on air", async () => {
  putClips(3, "Fish & <chips>.264");
  const { simulation, machine } = await onAir({ services: [STEADY, { name: "B", playlist: "Fish & <chips>.264" }] });
  const guide = new ServedGuide();
  const splitter = new ServiceSplitter((section) => guide.take(section));
  const channel = new Channel(1, splitter, () => machine.time, 100);
  simulation.onAir = (batch) => splitter.push(batch);
  channel.wantHls();
  await simulation.run(28);

  const segments = channel.segments.map(({ chunks }) => Buffer.concat(chunks));
  expect(segments.length).toBeGreaterThan(9);
  for (const segment of segments) {
    const opening = packetsOf(segment.subarray(0, 4 * 188));
    expect(opening.map(pid)).toEqual([0, 256, 17, 257]);
    expect(opening[3].includes(Buffer.from([0, 0, 1, 0xb3]))).toBe(true);
  }
  expect(continuityErrors(Buffer.concat(segments))).toBe(0);
  expect(hlsPlaylist(channel)).toMatch(
    /TARGETDURATION:2\n#EXT-X-MEDIA-SEQUENCE:10\d\n.*:0\n(#EXTINF:(1\.9|2\.)\d+,\n1\d\d\.ts\n){6}$/,
  );

  await simulation.run(6);
  expect(channel.segments).toHaveLength(0);
  let xml = "";
  for await (const piece of guide.write([{ id: 2, name: "B" }])) xml += piece;
  expect(xml).toContain('<title lang="en">Fish &amp; &lt;chips&gt;</title>');
  expect(read(xml).guide.get("2.tscaster").events[0].texts[0].title).toBe("Fish & <chips>");
});

test("in the served guide, a block of the schedule gives way to now and next", () => {
  const events = ["block 0 100", "now 10 20", "next 20 30", "late 90 120", "apart 130 140"]
    .map((line) => line.split(" "))
    .map(([title, start, stop]) => ({ title, start: Number(start), stop: Number(stop) }));
  expect(withoutOverlaps(events).map(({ title, start, stop }) => `${title} ${start} ${stop}`)).toEqual([
    "block 0 10",
    "now 10 20",
    "next 20 30",
    "block 30 90",
    "late 90 120",
    "apart 130 140",
  ]);
});

test("a name stays text in the list of channels", () => {
  const services = [
    { id: 1, name: 'A", x="\n#EXT', isRadio: true },
    { id: 2, name: "B", number: 5 },
  ];
  expect(channelList(services, "http://h").split("\n").slice(1)).toEqual([
    '#EXTINF:-1 tvg-id="2.tscaster" tvg-name="B" tvg-chno="5",B',
    "http://h/services/2.ts",
    `#EXTINF:-1 tvg-id="1.tscaster" tvg-name="A' x=' #EXT" radio="true",A", x=" #EXT`,
    "http://h/services/1.ts",
    "",
  ]);
});

test("an edit that sends a service onto a clip, in a folder or not, is refused", async () => {
  putClips(3, "films/a.264");
  const films = { name: "Films", playlist: "films" };
  const { simulation, edit, said } = await onAir({ services: [STEADY, films] });
  await simulation.run(3);
  for (const to of ["video.ts", "films/a.264"]) {
    edit({ services: [STEADY, { ...films, to }] });
    await simulation.run(5);
    expect(said(new RegExp(`${to} is an input too`))).toBe(1);
  }
  expect(said(/the change is on air/)).toBe(0);
  edit({ services: [STEADY, { ...films, to: "films.ts" }] });
  await simulation.run(5);
  expect(said(/the change is on air/)).toBe(1);
});
