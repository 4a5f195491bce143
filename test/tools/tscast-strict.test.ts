import { expect, test } from "vitest";
import { run } from "../support/shell.js";
import { put } from "../support/station.js";

const FLAWED = {
  "g.xml": `<tv><programme channel="A" start="20300304090000 +0000" stop="20300304120000 +0000"><title>R & B</title></programme></tv>`,
  "video.srt": "1\n00:00:00,100 --> 00:00:00,900\nHello\n\n2\nsoon --> later\nLost\n",
};

test.each([
  ["g.xml", { guide: "g.xml" }, {}, 2],
  ["video.srt", {}, { subtitles: 888 }, 0],
])("tscast mends %s, and with --strict refuses it", (name, ofMultiplex, ofService, status) => {
  put(name, FLAWED[name]);
  put("m.json", { ...ofMultiplex, services: { name: "A", playlist: "video.ts", ...ofService } });
  const play = (flag) => run(`tscast m.json --now 2030-03-04T10:00Z --duration 3 ${flag}`);
  const [lenient, strict] = [play(""), play("--strict")];
  expect([lenient.status, strict.status]).toEqual([0, status]);
  for (const { stderr } of [lenient, strict]) expect(stderr).toMatch(new RegExp(`${name}:\\d+: `));
  expect(strict.stdout.length === 0 || !strict.stdout.equals(lenient.stdout)).toBe(true);
  expect(strict.stderr).not.toBe(lenient.stderr);
});
