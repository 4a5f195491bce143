import fc from "fast-check";
import { expect, test } from "vitest";
import { TimeZone } from "../../src/content/epg/time-zone.js";
import { UserError } from "../../src/core/errors.js";
import { parsePlaylist } from "../../src/playout/library/playlist.js";
import { Lineup } from "../../src/playout/services/lineup.js";
import { RunningOrder } from "../../src/playout/services/running-order.js";
import { multiplexSettings } from "../../src/playout/settings/multiplex-file.js";
import { parseStartTime, periodAt } from "../../src/playout/settings/schedule.js";

const zone = new TimeZone("Europe/Rome");

const item = (key, seconds = 100, isPending = false) => ({
  key,
  title: key,
  isPending,
  seconds: isPending ? undefined : seconds,
});
const unix = (text) => Date.parse(text) / 1000;
const slot = (at, items, more = {}) => ({ at: parseStartTime(at), items, repeat: true, ...more });

test("a daily slot keeps its local time across summer time, and heeds its days", () => {
  const slots = [slot("06:00", []), slot("20:30", [], { days: ["sat"] })];
  expect(periodAt(slots, unix("2027-03-27T23:00Z"), zone)).toEqual({
    slot: slots[1],
    start: unix("2027-03-27T19:30Z"),
    end: unix("2027-03-28T04:00Z"),
  });
  expect(periodAt(slots, unix("2027-03-28T23:00Z"), zone)).toMatchObject({
    slot: slots[0],
    end: unix("2027-03-29T04:00Z"),
  });
  expect(() => parseStartTime("2027-02-30 10:00")).toThrow("is not a time");
});

test("after a restart at any time, a schedule is where it would have been", () => {
  const slots = [slot("06:00", [item("a", 700), item("b", 1100)]), slot("07:00", [item("c", 500)], { repeat: false })];
  const start = unix("2027-01-01T05:00Z");
  const running = new RunningOrder(new Lineup(slots, zone));
  const first = running.next(start);
  const turns = [first, ...running.foresee(5)];
  expect(turns.map((turn) => turn.item?.key)).toEqual(["a", "b", "a", "b", "c", undefined]);
  fc.assert(
    fc.property(
      fc.integer({ min: 4, max: 5000 }).filter((seconds) => seconds < 3600 || seconds > 3603),
      (seconds) => {
        const expected = turns.find(({ end }) => end > start + seconds);
        const resumed = new Lineup(slots, zone).next(start + seconds);
        expect([resumed.item, resumed.offset]).toEqual([
          expected.item,
          expected.item ? start + seconds - expected.start : 0,
        ]);
      },
    ),
  );
});

test("an edited playlist goes on from the clip on air, and passes over what is not ready", () => {
  const playlist = (...items) => [{ items, repeat: true }];
  const lineup = new Lineup(playlist(item("a"), item("b"), item("c")), zone);
  const play = (count) => Array.from({ length: count }, () => lineup.next(0).item.key).join("");
  expect(play(2)).toBe("ab");
  lineup.edit(playlist(item("x"), item("a"), item("b"), item("p", 1, true), item("y")), 0);
  expect([lineup.cutAt, play(3)]).toEqual([Infinity, "yxa"]);
  lineup.edit(playlist(item("x"), item("b")), 0);
  expect(play(2)).toBe("bx");
});

test("playlists give paths relative to themselves, with their titles", () => {
  const text = '#EXTM3U\n\n#EXTINF:12,News, at ten\nnews.mp4\n "/films/a b.mkv" \nfile:///films/caff%C3%A8.ts\n';
  expect(parsePlaylist(text, "/tv/list.m3u")).toEqual([
    { file: "/tv/news.mp4", title: "News, at ten" },
    { file: "/films/a b.mkv" },
    { file: "/films/caffè.ts" },
  ]);
});

test("any playlist or settings are read, or refused with a message", () => {
  const survives = (read) => {
    try {
      return read() !== undefined;
    } catch (error) {
      return error instanceof UserError;
    }
  };
  const keys = [
    "name",
    "playlist",
    "schedule",
    "feed",
    "video",
    "biss",
    "hbbtv",
    "at",
    "play",
    "file",
    "rate",
    "to",
    "modulation",
    "constructor",
  ];
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { depthSize: "small" },
      fc.jsonValue({ maxDepth: 0 }),
      fc.constantFrom("20:00", "hd", "udp://a:1", "2027-13-45 10:00"),
      fc.array(tie("value"), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom(...keys), tie("value"), { maxKeys: 3 }),
    ),
  }));
  fc.assert(
    fc.property(fc.constantFrom(...keys), value, fc.string(), (key, given, line) => {
      expect(survives(() => multiplexSettings.read({ services: { name: "A", [key]: given } }, "/"))).toBe(true);
      expect(survives(() => multiplexSettings.read({ [key]: given, services: { name: "A", folder: "." } }, "/"))).toBe(
        true,
      );
      expect(survives(() => parsePlaylist(`${line}\nfile:///%ff${line}`, "/list.m3u"))).toBe(true);
    }),
    { numRuns: 2000 },
  );
});

test("a list saved on Windows may have backslashes between its folders", () => {
  expect(parsePlaylist("films\\one.mp4\r\n", "/tv/list.m3u")).toEqual([{ file: "/tv/films/one.mp4" }]);
});
