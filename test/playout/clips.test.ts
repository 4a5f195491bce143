import { basename } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TimeZone } from "../../src/content/epg/time-zone.js";
import { textLines } from "../../src/content/teletext/render.js";
import { TeletextReader } from "../../src/content/teletext/stream-reader.js";
import { expandEntries } from "../../src/playout/library/playlist.js";
import { countWholeRun } from "../../src/playout/library/recording-ends.js";
import { surveyClip } from "../../src/playout/library/survey.js";
import { chooseSubtitles, rankSounds } from "../../src/playout/library/track-choice.js";
import { Lineup } from "../../src/playout/services/lineup.js";
import { RunningOrder } from "../../src/playout/services/running-order.js";
import { multiplexSettings } from "../../src/playout/settings/multiplex-file.js";
import { parseStartTime } from "../../src/playout/settings/schedule.js";
import { fixture, scratch } from "../support/shell.js";
import { Machine, tinyClip } from "../support/simulation.js";
import { onAir, put, putClips, STEADY } from "../support/station.js";

const zone = new TimeZone("Europe/Rome");
const item = (key, more = {}) => ({ key, title: key, isPending: false, seconds: 100, ...more });
const unix = (text) => Date.parse(text) / 1000;
const video = { codec: "h264", rate: "200k" };

function play(lineup, count, start = 0) {
  return Array.from({ length: count }, (_, turn) => lineup.next(start + 100 * turn).item?.key ?? "-").join("");
}

describe("the choice of tracks", () => {
  const tracks = [
    { id: "described", language: "eng", isSpecial: true, isDefault: true },
    { id: "narrated", language: "nar" },
    { id: "russian", language: "rus" },
    { id: "french", language: "fre", isDefault: true },
    { id: "german", language: "ger" },
    { id: "unlabelled", language: "und" },
    { id: "english", language: "en-GB" },
  ];

  test("goes by language, then by the service's other languages, and comes to description last", () => {
    const order = rankSounds(tracks, "eng", ["eng", "deu"]).map(({ id }) => id);
    expect(order).toEqual(["english", "unlabelled", "german", "french", "russian", "described", "narrated"]);
  });

  test("takes subtitles for the hard of hearing before those that translate only signs", () => {
    const texts = [{ isPartial: true, isDefault: true }, { isSpecial: true }];
    expect(chooseSubtitles(texts, "eng", true)).toBe(texts[1]);
  });

  test("takes no subtitles in another language", () => {
    const chosen = [
      ["deu", false],
      ["ell", true],
      ["ell", false],
    ].map((wish) => chooseSubtitles(tracks, ...wish)?.id);
    expect(chosen).toEqual(["german", "unlabelled", undefined]);
  });
});

describe("a shuffled list", () => {
  const slots = (keys, more = {}) => [
    { items: [...keys].map((key) => item(key)), repeat: true, shuffle: true, ...more },
  ];

  test("plays each clip once a round, in changing orders, and never twice in a row", () => {
    fc.assert(
      fc.property(fc.integer({ min: 3, max: 9 }), fc.nat(2e9), (count, start) => {
        const keys = "abcdefghi".slice(0, count);
        const played = play(new Lineup(slots(keys), zone), 30 * count, start);
        const rounds = played.match(new RegExp(`.{${count}}`, "g"));
        expect(new Set(rounds.map((round) => [...round].sort().join("")))).toEqual(new Set([keys]));
        expect(new Set(rounds).size).toBeGreaterThan(2);
        expect(played).not.toMatch(/(.)\1/);
      }),
      { seed: 17, numRuns: 50 },
    );
  });

  test.each([{}, { at: parseStartTime("01:00") }])(
    "goes on in the same order after a restart, as foreseen (%j)",
    (timing) => {
      const running = new Lineup(slots("abcdefg", timing), zone);
      play(running, 10);
      const place = JSON.parse(JSON.stringify(running.placeAt(900)));
      const order = new RunningOrder(running);
      order.turn = running.turn;
      const foreseen = [running.turn, ...order.foresee(19)].map((turn) => turn.item.key).join("");
      expect(play(new Lineup(slots("abcdefg", timing), zone, place), 20, 900)).toBe(foreseen);
      expect(play(running, 19, 1000)).toBe(foreseen.slice(1));
      if (timing.at) expect(play(new Lineup(slots("abcdefg", timing), zone), 20, 900)).toBe(foreseen);
    },
  );
});

test("a clip is played from its first day to its last, in the multiplex's time zone", () => {
  const items = [
    item("x", { dates: { from: "2030-12-01", until: "2030-12-24" } }),
    item("y", { dates: { until: "2030-11-30T18:00" } }),
  ];
  const at = (time) => [...new Set(play(new Lineup([{ items, repeat: true }], zone), 2, unix(time)))].join("");
  const times = ["11-30T16:55", "11-30T17:00", "11-30T22:55", "11-30T23:00", "12-24T22:55", "12-24T23:00"];
  expect(times.map((time) => at(`2030-${time}Z`))).toEqual(["y", "-", "-", "x", "x", "-"]);
});

test("pictures in folders and lists are slides with their times, unless they are a film's artwork", () => {
  for (const name of ["s/cover.jpg", "s/2.PNG", "f/a.mkv", "f/a.jpg", "f/folder.jpg", "f/menu.png"]) put(name, "");
  put(
    "l.m3u",
    "#EXTINF:5,Menu\nf/menu.png\n#EXTINF:99,A\n#EXTVLCOPT:start-time=1.5\n#EXTVLCOPT:stop-time=9\nf/a.mkv\n#EXTINF:-1,\nf/a.jpg",
  );
  const expand = (name, options) =>
    expandEntries([{ file: scratch(name), duration: 7, until: "2030-01-01" }], () => {}, options).map((each) =>
      [basename(each.file), each.duration, each.in, each.out, each.until].filter(Boolean).join(" "),
    );
  expect(expand("s")).toEqual(["2.PNG 7 2030-01-01", "cover.jpg 7 2030-01-01"]);
  expect(expand("f")).toEqual(["a.mkv 2030-01-01", "menu.png 7 2030-01-01"]);
  expect(expand("f", { isSoundOnly: true })).toEqual(["a.mkv 2030-01-01"]);
  expect(expand("l.m3u")).toEqual(["menu.png 5 2030-01-01", "a.mkv 1.5 9 2030-01-01", "a.jpg 7 2030-01-01"]);
});

test.each([
  [{ audio: { languages: ["deu", "ger"] } }, "a language is given twice"],
  [{ audio: { languages: ["eng", "deu", "fra", "ita", "spa", "ell"] } }, "from 1 to 5 languages"],
  [{ audio: { codec: "mp2", channels: 5.1 } }, "5.1 needs the codec ac3 or eac3"],
  [{ video: { interlaced: true, frame_rate: 50 } }, "twice as many fields"],
  [{ video: { interlaced: true, codec: "hevc" } }, "HEVC cannot be encoded interlaced"],
  [{ subtitles: { languages: ["eng"] } }, "give format: dvb"],
  [{ subtitles: "dvb", radio: true }, "not with a feed or radio"],
  [{ loudness: 23 }, "-40"],
  [{ duration: 0.04 }, "a slide lasts from 0.5"],
  [{ playlist: { file: "a.mp4", in: "1:30", out: 60 } }, "out must be later than in"],
  [{ playlist: { file: "a.mp4", from: "2030-02-30" } }, "is not a date"],
  [{ playlist: { file: "a.mp4", from: "2030-02-02", until: "2030-02-01" } }, "until is earlier than from"],
])("%j is refused", (settings, message) => {
  expect(() => multiplexSettings.read({ services: { name: "A", playlist: "a.mp4", ...settings } }, "/")).toThrow(
    message,
  );
});

describe("a recording that stops anywhere", () => {
  test("ends before any picture whose neighbours are missing", () => {
    const pictures = [0, 3, 1, 2, 6, 4, 5].map((shown, index) => ({ shown, decoded: index - 1 }));
    expect([7, 6, 5, 4, 3, 1].map((count) => countWholeRun(pictures.slice(0, count), 1))).toEqual([7, 4, 4, 4, 1, 1]);
  });

  test("is surveyed to no more than its whole pictures", () => {
    const whole = fixture("video.ts");
    const survey = (length) => {
      put("cut.ts", whole.subarray(0, length));
      return surveyClip({ file: scratch("cut.ts") }, { radio: false, languages: ["eng"] }, Infinity);
    };
    const starts = [];
    for (let at = 0; at < whole.length; at += 188) if (whole[at + 1] & 0x40) starts.push(at);
    for (const picture of [5, 9, 14]) {
      expect(survey(starts[picture] + 200).duration).toBe(survey(starts[picture]).duration);
      expect(survey(starts[picture]).duration).toBeLessThanOrEqual(3600 * picture);
    }
    expect(survey(whole.length).duration).toBe(3600 * starts.length);
  });
});

describe("on air", () => {
  const streamsOf = (viewer) =>
    viewer.tables.services[0].pmt.stream_loop.map(({ elementary_PID: pid, element_info_descriptor_loop: loop }) => {
      const [language = ""] = /(?<=language_code":")\w+/.exec(JSON.stringify(loop)) ?? [];
      return `${pid - 0x100}${language}`;
    });

  test("languages come and go on steady PIDs, and each has unbroken sound", async () => {
    const { simulation, viewer, edit } = await onAir({ services: STEADY });
    await simulation.run(2);
    expect(streamsOf(viewer)).toEqual(["1", "2eng"]);
    const languages = ["deu", "eng", "fra", "ita", "spa"];
    edit({ services: { ...STEADY, audio: { languages }, subtitles: { format: "dvb", languages } } });
    await simulation.until(() => streamsOf(viewer).length > 2);
    expect(streamsOf(viewer).join(" ")).toBe("1 2deu 4deu 8eng 9fra 10ita 11spa 12eng 13fra 14ita 15spa");
    await simulation.run(3);
    for (const pid of [0x102, 0x108, 0x10b]) viewer.steady.set(pid, 2 * 2160);
    await simulation.run(6);
    expect([viewer.faults, simulation.problems]).toEqual([[], []]);
  });

  test("music plays behind slides, and a song whose disk hangs costs only the music", async () => {
    putClips(1, "a.jpg", "b.png");
    put("song.mp2", tinyClip("audio", 20));
    const { simulation, machine, viewer, title } = await onAir({
      services: { name: "A", video, playlist: ["a.jpg", "b.png"], music: "song.mp2" },
    });
    await simulation.until(() => title(1) === "b");
    viewer.steady.set(0x101, 3600).set(0x102, 2 * 2160);
    await simulation.run(5);
    expect([simulation.problems, machine.openFiles]).toEqual([[], 2]);
    machine.stalled.add(scratch("song.mp2"));
    await simulation.until(() =>
      simulation.problems.some((problem) => problem.includes("song.mp2 is not read in time")),
    );
    await simulation.run(5);
    await simulation.stop();
    expect([viewer.faults, machine.openFiles]).toEqual([[], 0]);
  });

  test("a logo that comes, or changes, has the clips encoded again, and one that is missing is said", async () => {
    putClips(2, "a.264");
    const png = (text) => Buffer.from(`\x89PNG\r\n\x1a\n${text}IEND`, "latin1");
    const { simulation, machine, title } = await onAir({
      services: { name: "A", video, playlist: "a.264", logo: "logo.png" },
    });
    await simulation.until(() => title(1) === "a");
    expect([simulation.problems, machine.encoded]).toEqual([
      [expect.stringContaining("the clips go on without it")],
      [],
    ]);
    for (const [index, text] of ["first", "second one"].entries()) {
      put("logo.png", png(text));
      await simulation.until(() => machine.encoded.length === index + 1);
      await simulation.run(6);
    }
    expect([simulation.problems, machine.encoded.length]).toEqual([[], 2]);
  });

  test("subtitles that are slow to load join their clip", async () => {
    putClips(20, "a.264");
    put("a.en.srt", "1\n00:00:01,000 --> 00:00:19,000\nLate but here\n");
    const machine = Object.assign(new Machine(), { jobSeconds: (name) => (name.endsWith("Subtitles") ? 3 : 0.02) });
    const { simulation, viewer, title } = await onAir(
      { services: { name: "A", video, playlist: "a.264", subtitles: 888 } },
      { machine },
    );
    const rows = [];
    const reader = new TeletextReader({
      name: "",
      pid: 0x103,
      warn: () => {},
      take: (page) => rows.push(...textLines(page)),
    });
    simulation.onAir = (batch) => {
      viewer.push(batch);
      reader.push(batch);
    };
    expect(await simulation.until(() => title(1) === "a")).toBeLessThan(2);
    await simulation.until(() => rows.includes("Late but here"), 10);
    expect([viewer.faults, simulation.problems]).toEqual([[], []]);
  });
});
