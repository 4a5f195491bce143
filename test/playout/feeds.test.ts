import { expect, test } from "vitest";
import { RelayedGuide } from "../../src/playout/services/relayed-guide.js";
import { TrackWatcher } from "../../src/playout/services/track-watcher.js";
import { findDescriptor } from "../../src/psi/index.js";
import { EitStore } from "../../src/psi/live/eit-store.js";
import { versionOfSection } from "../../src/psi/versioning.js";
import { sectionsOn } from "../support/carousels.js";
import { analyse, faultsOf, makeMultiplex, tablePackets } from "../support/multiplex.js";
import { readScratch } from "../support/shell.js";
import { onAir, put, putClips, STEADY } from "../support/station.js";
import { packetsOf, pid } from "../support/streams.js";

const FROM = "udp://127.0.0.1:7002";
const RATE = 3_008_000;
const ids = { transport_stream_id: 9, original_network_id: 9 };
const language = (code) => [
  { descriptor: "ISO_639_language_descriptor", languages: [{ ISO_639_language_code: code }] },
];
const eit = (table_id, title, more = {}) =>
  tablePackets(18, {
    table: "event_information_section",
    table_id,
    service_id: 1,
    ...ids,
    ...more,
    event_loop: [
      {
        event_id: 7,
        start_time: "2001-01-01T00:00:00Z",
        duration: 3600,
        event_descriptor_loop: [
          { descriptor: "short_event_descriptor", ISO_639_language_code: "fra", event_name: title },
        ],
      },
    ],
  });
const FEED = makeMultiplex({
  seconds: 40,
  eit: [3008, Buffer.concat([eit(0x4e, "Journal"), eit(0x50, "Demain").map((byte, at) => (at === 3 ? 0x11 : byte))])],
  sdt: [
    3008,
    tablePackets(17, {
      table: "service_description_section",
      ...ids,
      service_loop: [
        {
          service_id: 1,
          EIT_schedule_flag: true,
          service_descriptor_loop: [{ descriptor: "service_descriptor", service_type: 0x19 }],
        },
      ],
    }),
  ],
  pmt: [
    3008,
    tablePackets(1031, {
      table: "program_map_section",
      program_number: 1,
      PCR_PID: 2064,
      stream_loop: [
        { stream_type: 2, elementary_PID: 2064 },
        { stream_type: 3, elementary_PID: 2068, element_info_descriptor_loop: language("fra") },
        {
          stream_type: 6,
          elementary_PID: 2070,
          element_info_descriptor_loop: [{ descriptor: "subtitling_descriptor" }],
        },
        {
          stream_type: 5,
          elementary_PID: 2072,
          element_info_descriptor_loop: [{ descriptor: "application_signalling_descriptor" }],
        },
      ],
    }),
  ],
});

/** Puts the services on air, with a feed that runs while `sender.isOn`. */
async function relay(services, more = {}, feed = FEED) {
  const station = await onAir({ rate: "16M", services, ...more });
  const { simulation, machine, viewer } = station;
  const sender = { isOn: true, sent: 0 };
  const output = [];
  const size = (0.04 * RATE) / 8;
  simulation.onTick = () => {
    if (sender.isOn) machine.feeds.get(FROM)?.write(Buffer.from(feed.subarray(sender.sent, sender.sent + size)));
    sender.sent += size;
  };
  simulation.onAir = (batch) => {
    output.push(batch);
    viewer.push(batch);
  };
  const service = (id) => viewer.tables.services.find((each) => each.id === id);
  return {
    ...station,
    sender,
    service,
    isFed: (id) => service(id)?.pmt?.PCR_PID >= 4096,
    output: () => Buffer.concat(output),
  };
}

const descriptorsOf = ({ pmt }, name) =>
  pmt.stream_loop.flatMap((stream) => findDescriptor(stream.element_info_descriptor_loop, name) ?? []);

test("two services share a feed: one keeps its type, guide, language, subtitles and application, and one overrides them", async () => {
  put(
    "guide.xml",
    `<tv><programme channel="b" start="20300304090000 +0000" stop="20300304120000 +0000"><title>Ours</title></programme></tv>`,
  );
  const overriding = { language: "deu", hbbtv: "http://127.0.0.1/a.html", channel: "b" };
  const { simulation, sender, service, title, output, viewer } = await relay(
    [
      { name: "A", feed: FROM },
      { name: "B", feed: FROM, ...overriding },
    ],
    { guide: "guide.xml" },
  );
  await simulation.run(16);
  expect([title(1), title(2)]).toEqual(["Journal", "Ours"]);
  const schedule = sectionsOn(18, output()).find((section) => Buffer.from(section).includes("Demain"));
  expect([...schedule.subarray(3, 5), ...schedule.subarray(8, 10)]).toEqual([0, 1, 0, 1]);
  for (const [id, code] of [
    [1, "fra"],
    [2, "deu"],
  ]) {
    expect(findDescriptor(service(id).sdt.service_descriptor_loop, "service_descriptor").service_type).toBe(0x19);
    expect(descriptorsOf(service(id), "ISO_639_language_descriptor")).toMatchObject(language(code));
    expect(descriptorsOf(service(id), "subtitling_descriptor")).toHaveLength(1);
    expect(descriptorsOf(service(id), "application_signalling_descriptor")).toHaveLength(1);
  }
  sender.isOn = false;
  await simulation.until(() => title(1) === "A");
  expect(viewer.faults).toEqual([]);
});

test("a feed's schedule that takes half a minute to come does not use up its versions, and goes out whole", async () => {
  const sections = Array.from({ length: 64 }, (_, index) => {
    const number = 8 * (index >> 1) + (index & 1);
    const numbers = { section_number: number, segment_last_section_number: number | 1, last_section_number: 249 };
    return eit(0x50, `Part ${index}`, numbers).map((byte, at) => (at === 3 ? 0x10 | (index & 15) : byte));
  });
  const feed = makeMultiplex({ seconds: 90, eit: [3008, Buffer.concat(sections)] });
  const { simulation, output } = await relay([{ name: "A", feed: FROM }], {}, feed);
  await simulation.run(80);
  const sent = sectionsOn(18, output()).filter(([tableId]) => tableId === 0x50);
  const versions = sent.map(versionOfSection);
  const steps = versions.slice(1).reduce((sum, version, index) => sum + ((version - versions[index]) & 31), 0);
  expect(steps).toBeLessThan(20);
  const last = sent.slice(versions.findLastIndex((version) => version !== versions.at(-1)) + 1);
  expect(new Set(last.map((section) => section[6])).size).toBe(64);
});

test("a feed's now/next is passed on at once while its schedule rests, which is for 10 s at most", () => {
  const guide = new EitStore();
  let seconds = 0;
  const relayed = new RelayedGuide({ guide, rate: RATE }, { now: () => seconds * 27e6, unixAt: () => 1e9 });
  const titlesAt = (time, ...changes) => {
    seconds = time;
    for (const [tableId, title] of changes) guide.take(sectionsOn(18, eit(tableId, title))[0]);
    return relayed.takeChange()?.map((section) => /<.*?>/.exec(Buffer.from(section).toString("latin1"))[0]);
  };
  expect(titlesAt(3600, [0x4e, "<now>"], [0x50, "<week>"])).toEqual(["<now>", "<week>"]);
  expect(titlesAt(3601, [0x4e, "<later>"], [0x50, "<edited>"])).toEqual(["<later>", "<week>"]);
  expect(titlesAt(3609.9)).toBeUndefined();
  expect(titlesAt(3610)).toEqual(["<later>", "<edited>"]);
});

test("a scrambled service sends nothing clear as its feed comes and goes", async () => {
  put("100.txt", "Hello");
  const { simulation, sender, isFed, output } = await relay({
    name: "A",
    feed: FROM,
    biss: "112233445566",
    teletext: "100.txt",
  });
  for (const isOn of [true, false, true]) {
    sender.isOn = isOn;
    await simulation.until(() => isFed(1) === isOn);
    await simulation.run(1);
  }
  const content = packetsOf(output()).filter((packet) => pid(packet) > 256 && pid(packet) < 8191 && packet[3] & 0x10);
  expect(new Set(content.map(pid))).toEqual(new Set([257, 258, 259, 4096, 4097]));
  expect(content.filter((packet) => packet[3] < 0x80)).toEqual([]);
});

test("a feed above its rate loses only its own packets, and says so once", async () => {
  const { simulation, viewer, said } = await relay([STEADY, { name: "A", feed: { from: FROM, rate: "600k" } }], {
    rate: "3.9M",
  });
  viewer.steady.set(257, 3600);
  await simulation.run(12);
  expect(viewer.faults).toEqual([]);
  expect(said(/more than its rate of 600000/)).toBe(1);
});

test("a slot's feed is connected early, plays from the slot's start to its end, and is then let go", async () => {
  putClips(4, "a.264");
  const schedule = [
    { at: "09:00", play: "a.264" },
    { at: "10:00:25", feed: FROM },
    { at: "10:00:32", play: "a.264" },
  ];
  const { simulation, machine, isFed, title } = await relay({ name: "A", schedule });
  const when = async (condition) => {
    await simulation.until(condition);
    return machine.time;
  };
  expect(await when(() => machine.feeds.has(FROM))).toBeGreaterThan(3);
  expect(Math.abs((await when(() => isFed(1))) - 25.1)).toBeLessThan(0.4);
  await simulation.until(() => title(1) === "Journal", 4);
  expect(Math.abs((await when(() => !isFed(1))) - 31.3)).toBeLessThan(0.4);
  await simulation.run(3);
  expect([title(1), machine.feeds.size, simulation.problems]).toEqual(["a", 0, []]);
});

test("an encoder starts afresh when its own service's first pictures or sound change, and only then", () => {
  const watcher = new TrackWatcher(2);
  const program_loop = [1, 2].map((id) => ({ program_number: id, PID: 32 + id }));
  watcher.push(tablePackets(0, { table: "program_association_section", transport_stream_id: 1, program_loop }));
  let version = 0;
  const changes = (id, ...types) => {
    const packet = tablePackets(32 + id, {
      table: "program_map_section",
      program_number: id,
      version_number: ++version,
      PCR_PID: 256,
      stream_loop: types.map((stream_type, index) => ({ stream_type, elementary_PID: 256 + index })),
    });
    packet[3] = 0x10 | version;
    return watcher.push(packet);
  };
  expect([changes(2, 27, 15), changes(1, 2, 3), changes(1, 27), changes(2, 27, 15, 3)]).not.toContain(true);
  expect([changes(2, 27, 3), changes(2, 2, 3)]).toEqual([true, true]);
});

test("after an announcement, a feed's slot is next, and not the clip that stands in for it", async () => {
  putClips(20, "a.264");
  const schedule = [{ at: "09:00", feed: FROM, title: "Match", play: "a.264" }];
  const { simulation, machine, controls, status } = await relay([{ name: "A", schedule }]);
  await simulation.run(1);
  await machine.during(controls.announce({ clip: "a" }));
  await simulation.until(() => status(1).state === "announcement", 4);
  expect(status(1).next.title).toBe("Match");
});

test("an operator can put a slot's feed on air at another time, and a clip or an announcement over it", async () => {
  putClips(20, "a.264");
  putClips(1, "card.264");
  const schedule = [
    { at: "09:00", play: "a.264" },
    { at: "22:00", feed: FROM, title: "Match" },
  ];
  const { simulation, machine, controls, status, isFed } = await relay([{ name: "A", schedule }], {
    announcements: "card.264",
    as_run: "log.csv",
  });
  await simulation.run(2);
  controls.play(1, { feed: controls.choices(1).feeds[0] });
  await simulation.until(() => isFed(1) && status(1).state === "feed", 5);
  expect(() => controls.play(1, { clip: "a", when: "next" })).toThrow("has no end to wait for");
  await machine.during(controls.announce({ clip: "card" }));
  await simulation.until(() => !isFed(1) && status(1).state === "announcement", 4);
  controls.liftAnnouncement();
  await simulation.until(() => isFed(1), 4);
  await simulation.run(1);
  controls.resume(1);
  await simulation.until(() => !isFed(1) && status(1).now.title === "a", 4);
  await simulation.stop();
  const lines = readScratch("log.csv").toString().trim().split("\n").slice(1);
  expect(lines.map((line) => line.split(",").slice(4, 6).join())).toEqual([
    "feed,clip",
    "announcement,feed",
    "lifted,announcement",
    "operator,feed",
    "stopped,clip",
  ]);
});

test("a feed's counters run on when it comes back, from standing by or from being closed", async () => {
  putClips(20, "a.264");
  const schedule = [
    { at: "09:00", play: "a.264" },
    { at: "22:00", feed: FROM },
  ];
  const { simulation, machine, controls, isFed, output } = await relay([{ name: "A", schedule }]);
  const play = () => controls.play(1, { feed: FROM });
  const announce = () => machine.during(controls.announce({ clip: "a" }));
  for (const [index, command] of [
    play,
    announce,
    () => controls.liftAnnouncement(),
    () => controls.resume(1),
    play,
  ].entries()) {
    await command();
    await simulation.until(() => isFed(1) === (index % 2 === 0), 5);
    await simulation.run(0.4);
  }
  expect(faultsOf(analyse(output())).filter((fault) => /continuity/i.test(JSON.stringify(fault)))).toEqual([]);
});
