import { expect, test } from "vitest";
import { Complaints } from "../../src/io/ffmpeg.js";

test.each([
  [
    ["[mov @ 0x1] [error] moov atom not found", "[error] file:/a: b.mp4: Invalid data found when processing input"],
    "moov atom not found; Invalid data found when processing input",
  ],
  [
    [
      "[mp2 @ 0x1] [error] bitrate 7 is not allowed in mp2",
      "[error] Error initializing output stream 0:1 -- maybe",
      "[info] Conversion failed!",
    ],
    "bitrate 7 is not allowed in mp2",
  ],
  [
    ["[vost#0:0 @ 0x1] [fatal] Unknown encoder 'libx264'", "[fatal] Error opening output files: Encoder not found"],
    "this ffmpeg has no libx264 encoder; install one that has",
  ],
  [
    ["[AVFilterGraph @ 0x1] [error] No such filter: 'zscale'", "[error] Error reinitializing filters!"],
    "this ffmpeg has no zscale filter; install one that has",
  ],
  [["[error] Error while filtering: Cannot allocate memory"], "Error while filtering: Cannot allocate memory"],
  [["[info] title: [error] is only a title", "[warning] odd"], "it ended with 1"],
])("the reason in %j is %s", (lines, reason) => {
  const complaints = new Complaints();
  for (const line of lines) complaints.take(line);
  expect(complaints.reasonFor("it ended with 1")).toBe(reason);
});
