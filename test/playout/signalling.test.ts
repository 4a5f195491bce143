import { describe, expect, test } from "vitest";
import { PageDecoder } from "../../src/content/teletext/decoder.js";
import { unitsOf } from "../../src/content/teletext/pes.js";
import { SectionAssembler } from "../../src/core/section-assembler.js";
import { presentationOf, programmeEntries } from "../../src/playout/services/stream-entries.js";
import { multiplexSettings } from "../../src/playout/settings/multiplex-file.js";
import { chooseProfile } from "../../src/playout/settings/profile.js";
import { decodeSection, encodeDescriptor, encodeTable } from "../../src/psi/index.js";
import { describeComponents } from "../../src/psi/live/components.js";
import { multiplexTables } from "../../src/psi/live/multiplex-tables.js";
import { pesOn, ptsOf } from "../support/media.js";
import { analyse, faultsOf } from "../support/multiplex.js";
import { readScratch, run, succeed } from "../support/shell.js";
import { onAir, put, STEADY } from "../support/station.js";
import { writesOf } from "../support/streams.js";

const hex = (bytes) => Buffer.from(bytes).toString("hex");
const rawSections = (stream, pid) => writesOf(new SectionAssembler(pid), stream);
const sectionsOn = (stream, pid) => rawSections(stream, pid).map((section) => decodeSection(section));

async function record(settings, seconds = 1) {
  const { simulation } = await onAir(settings);
  const batches = [];
  simulation.onAir = (batch) => batches.push(batch);
  await simulation.run(seconds);
  await simulation.stop();
  return { stream: Buffer.concat(batches), log: simulation.log };
}

describe("a country", () => {
  test.each([
    [{}, 0xff01, "5f040000002883040001fc07"],
    [{ network_id: 5 }, 5, "5f040000002883040001fc07"],
    [{ country: "GBR" }, 0x233a, "5f040000233a83040001fc07"],
    [{ country: "it" }, 0x217c, "5f040000002883040001fc07"],
    [{ country: "PRT" }, 0x22c8, "5f040000002883040001fc07"],
    [{ country: "NOR" }, 0x2242, "5f040000002983040001c007870a01004e4f52040001fc07"],
    [{ country: "GBR", original_network_id: 9, channel_number_specifier: 0x29 }, 9, "5f040000002983040001c007"],
  ])("%j has original network %i, and its form of channel numbers", async (settings, network, numbers) => {
    const { stream } = await record({ ...settings, services: { ...STEADY, number: 7 } });
    expect(hex(rawSections(stream, 16)[0])).toContain(numbers);
    const [[nit], [sdt], [eit]] = [16, 17, 18].map((pid) => sectionsOn(stream, pid));
    expect([nit.transport_stream_loop[0], sdt, eit].map((each) => each.original_network_id)).toEqual(
      Array(3).fill(network),
    );
    expect(nit.network_id).toBe(settings.network_id ?? 0xff01);
  });

  test.each([
    [
      { country: "DEU", timezone: undefined },
      { country_code: "DEU", country_region_id: 0 },
    ],
    [
      { country: "ESP", timezone: "Atlantic/Canary" },
      { country_code: "ESP", country_region_id: 2 },
    ],
    [
      { tot_country: "AUS", tot_region: 3 },
      { country_code: "AUS", country_region_id: 3 },
    ],
  ])("%j gives the TOT %j", async (settings, expected) => {
    const { stream } = await record({ ...settings, services: STEADY });
    const tot = sectionsOn(stream, 20).find(({ table }) => table === "time_offset_section");
    expect(tot.descriptor_loop[0].local_time_offset_loop).toMatchObject([expected]);
  });

  test("its clock is the country's, wherever the machine stands", () => {
    const { timezone = Intl.DateTimeFormat().resolvedOptions().timeZone } = multiplexSettings.read(
      { country: "PRT", services: STEADY },
      ".",
    );
    expect(timezone).toMatch(/Lisbon|Azores|Madeira/);
  });

  test("a name takes the table that is asked for", async () => {
    const { stream } = await record({ character_table: "ISO-8859-15", services: { ...STEADY, name: "Télé" } });
    expect(hex(rawSections(stream, 17)[0])).toContain("050b54e96ce9");
  });

  test.each([
    [{ country: "XYZ", services: STEADY }, /not the ISO 3166 code/],
    [{ country: "GBR", services: { ...STEADY, number: 1000 } }, /from 1 to 999/],
    [
      { services: { ...STEADY, name: "📺".repeat(20), provider: "語".repeat(40) }, character_table: "UTF-8" },
      undefined,
    ],
    [{ services: { ...STEADY, name: "語".repeat(40), provider: "\u{fb2c}".repeat(40) } }, /252 bytes/],
    [{ country: "SWE", services: { ...STEADY, number: 1000 } }, undefined],
  ])("%j is refused with %s", (settings, why) => {
    const read = () => multiplexSettings.read(settings, ".");
    if (why) expect(read).toThrow(why);
    else expect(read().services).toHaveLength(1);
  });

  test("tsremux moves a multiplex to another country", async () => {
    put("uk.ts", (await record({ country: "GBR", services: { ...STEADY, number: 7 } }, 3)).stream);
    succeed("tsremux --rate 4M uk.ts --country FIN --name 1=Yö > out.ts");
    const stream = readScratch("out.ts");
    expect(hex(rawSections(stream, 16).at(-1))).toContain("5f040000002983040001c007");
    expect([17, 18].map((pid) => sectionsOn(stream, pid).at(-1).original_network_id)).toEqual([0x20f6, 0x20f6]);
    const tots = sectionsOn(stream, 20).filter(({ table }) => table === "time_offset_section");
    expect(tots.map((tot) => tot.descriptor_loop[0].local_time_offset_loop[0].country_code)).toEqual(["FIN"]);
  });
});

describe("streams", () => {
  const [at25, at30] = [25, 30].map((frames) => ({ frames, seconds: 1 }));
  test.each([
    [{ video: { preset: "sd" } }, 0x01, ["f103", "f203"]],
    [{ video: { codec: "h264" }, audio: { codec: "aac", rate: 96e3 } }, 0x16, ["f503", "f603"]],
    [{ video: { preset: "hd", frame_rate: at30 }, audio: { codec: "eac3", rate: 96e3 } }, 0x19, ["f50f", "f4c2"]],
    [{ video: { codec: "mpeg2", size: "1280x720", frame_rate: at25 } }, 0x11, ["f10b", "f203"]],
    [{ video: { codec: "hevc", size: "3840x2160" }, audio: { codec: "ac3", rate: 96e3 } }, 0x1f, ["0904", "f442"]],
    [{ radio: true, audio: { codec: "aac", rate: 96e3 } }, 0x0a, ["f603"]],
  ])("%j is service type %i, with components %j", (wishes, serviceType, components) => {
    const profile = chooseProfile(wishes, []);
    const entries = programmeEntries(profile, 257, [{ pid: 258, language: "eng" }]);
    const { type, picture } = presentationOf(profile, entries);
    const { streams, descriptors } = describeComponents(entries, picture, "eng");
    expect([type, descriptors.map((each) => hex(encodeDescriptor(each)).slice(4, 8))]).toEqual([
      serviceType,
      components,
    ]);
    expect(streams.map((each) => each.element_info_descriptor_loop[0].component_tag)).toEqual(
      descriptors.map((each) => each.component_tag),
    );
  });

  test("HEVC and AAC have their descriptors", () => {
    const profile = chooseProfile({ video: { codec: "hevc", preset: "hd" }, audio: { codec: "aac", rate: 96e3 } }, []);
    const loops = programmeEntries(profile, 257, [{ pid: 258, language: "eng" }]).map((each) =>
      each.element_info_descriptor_loop.at(-1),
    );
    expect(loops.map((each) => hex(encodeDescriptor(each)))).toEqual(["380d0160000000b000000000007b1f", "7c03518003"]);
  });

  test("a feed's video sets the service type, not its filler's", () => {
    const feed = [{ stream_type: 0x1b, elementary_PID: 4096, element_info_descriptor_loop: [] }];
    expect(presentationOf(chooseProfile({}, []), feed).type).toBe(0x19);
  });

  test("the events of a scrambled service say so", async () => {
    const { stream } = await record({ services: [STEADY, { ...STEADY, name: "Closed", biss: "112233445566" }] }, 3);
    const modes = sectionsOn(stream, 18).flatMap(({ service_id, event_loop }) =>
      event_loop.map((event) => `${service_id} ${event.free_CA_mode}`),
    );
    expect(new Set(modes)).toEqual(new Set(["1 false", "2 true"]));
  });
});

describe("many services", () => {
  test.each([1, 63, 64, 85, 86, 200])("%i have one entry in the NIT, with one whole service list or none", (count) => {
    const services = Array.from({ length: count }, (_, i) => ({
      id: i + 1,
      pmtPid: 32 + i,
      type: 1,
      channelNumber: i + 1,
      pmt: {},
      sdt: {},
    }));
    const ids = { transportStreamId: 1, originalNetworkId: 1, networkId: 1 };
    const { table } = multiplexTables({
      ...ids,
      networkName: "n",
      channelNumberSpecifier: 0x29,
      country: "SWE",
      services,
    }).at(-1);
    const entries = encodeTable(table).flatMap((section) => decodeSection(section).transport_stream_loop);
    const named = (name) => entries[0].transport_descriptor_loop.filter(({ descriptor }) => descriptor === name);
    expect(entries).toHaveLength(1);
    expect(named("service_list_descriptor").map((list) => list.services.length)).toEqual(count <= 85 ? [count] : []);
    expect(named("nordig_logical_channel_descriptor").flatMap((each) => each.services)).toHaveLength(count);
  });

  test("200 keep every limit, and the 25 ms between sections", () => {
    const services = Array.from({ length: 200 }, (_, i) => ({
      name: `Radio ${i}`,
      number: i + 1,
      radio: true,
      playlist: "audio.ts",
    }));
    put("m.json", { cache: "cache", services });
    succeed("tscast m.json --to out.ts --duration 2.2");
    const report = analyse(readScratch("out.ts"));
    expect(faultsOf(report)).toEqual([]);
    expect(report.services.map(({ name }) => name)).toEqual(services.map(({ name }) => name));
  });
});

describe("teletext", () => {
  const text = (page, row) =>
    Buffer.from(page.rows[row] ?? [])
      .toString("latin1")
      .replace(/[^ -~]/g, "")
      .trim();
  const page = (number) =>
    `PN,${number}00\nSC,0000\nPS,8000\n${Array.from({ length: 23 }, (_, i) => `OL,${i + 1},${number} row ${i + 1}\n`).join("")}`;

  function receive(service) {
    put("video.srt", "1\n00:00:00,400 --> 00:00:01,000\nFirst\n\n2\n00:00:01,200 --> 00:00:02,000\nOne\nTwo\nThree\n");
    put("m.json", { cache: "cache", services: { ...STEADY, subtitles: 888, ...service } });
    const log = succeed("tscast m.json --to out.ts --duration 6").stderr;
    const stream = readScratch("out.ts");
    const pages = [];
    const decoder = new PageDecoder((each) => pages.push(each));
    for (const pes of pesOn(stream, 259).slice(0, -1)) decoder.push(unitsOf(pes), ptsOf(pes));
    const entries = sectionsOn(stream, 256)
      .at(-1)
      .stream_loop.filter(({ stream_type }) => stream_type === 6);
    const listed = entries.map((each) => [
      each.elementary_PID,
      ...each.element_info_descriptor_loop.at(-1).pages.map((p) => p.teletext_type),
    ]);
    const firstPicture = ptsOf(pesOn(stream, 257)[0]);
    const cues = pages.filter((each) => each.number === 0x888 && each.rows[22]).slice(0, 2);
    return { pages, listed, log, cues: cues.map((each) => [text(each, 22), (each.time - firstPicture) / 90]) };
  }
  const ON_TIME = [
    ["First", expect.closeTo(370, -1.8)],
    ["Three", expect.closeTo(1170, -1.8)],
  ];

  test("subtitles cut into a page of their magazine, which still arrives whole", () => {
    for (const number of [801, 802, 888]) put(`pages/${number}.tti`, page(number));
    const { pages, listed, log, cues } = receive({ teletext: "pages" });
    expect(listed).toEqual([[259, 1, 2]]);
    expect(cues).toEqual(ON_TIME);
    for (const each of pages.filter(({ number }) => number !== 0x888).slice(4))
      for (let row = 1; row <= 23; row++) expect(text(each, row)).toBe(`${each.number.toString(16)} row ${row}`);
    expect(pages.filter(({ number }) => number === 0x888).some((each) => text(each, 1))).toBe(false);
    expect(log).toContain("page 888 is left out");
  });

  test("subtitles alone have the same PID", () => {
    const { listed, cues } = receive({});
    expect([listed, cues]).toEqual([[[259, 2]], ON_TIME]);
  });
});

test("a multiplex with just the rate that 0.1.0 asked for still goes on air, with no fault", () => {
  const playlist = { file: "video.ts", audio: "audio.ts" };
  const services = Array.from({ length: 10 }, (_, index) => ({
    name: `Service number ${index}`,
    number: index + 1,
    playlist,
  }));
  put("m.json", { services });
  const { stdout } = succeed("tscast m.json --rate 21218168 --duration 12");
  expect(faultsOf(analyse(stdout))).toEqual([]);
  expect(run("tscast m.json --rate 21.2M --plan").stderr).toContain("but has 21200000");
});
