import { expect, test } from "vitest";
import { AudioFrameFinder } from "../../src/media/audio/frame-finder.js";

test("frames of AAC silence, each shorter than what it takes to tell a header, are found and timed", () => {
  const silence = Buffer.from("fff14c8001bffc211004608c1c", "hex");
  const dues = [];
  const finder = new AudioFrameFinder((_, due) => dues.push(Math.round((due * 48000) / 1024)));
  for (let frame = 0; frame < 6; frame++) {
    finder.startPes((frame * 1024) / 48000);
    finder.push(silence, 0, silence.length);
  }
  expect([finder.header.codec, dues]).toEqual(["AAC ADTS", [0, 1, 2, 3, 4]]);
});
