import fc from "fast-check";
import { expect, test } from "vitest";
import { packetizeSections } from "../../../src/core/section-packetizer.js";
import { decodeSection, encodeSection } from "../../../src/psi/index.js";
import { LoopStamper } from "../../../src/stages/mux/loop-stamper.js";
import { sectionsOn } from "../../support/carousels.js";
import { decodeTimes, makePacket, runStage } from "../../support/streams.js";

/** The sample splice_insert of SCTE 35, 14.2. */
const SAMPLE = Buffer.from("/DAvAAAAAAAA///wFAVIAACPf+/+c2nALv4AUsz1AAAAAAAKAAhDVUVJAAABNWLbowo=", "base64");

test("the standard's sample is read, and written again", () => {
  const cue = decodeSection(SAMPLE);
  expect(cue.splice_insert).toMatchObject({
    splice_event_id: 0x4800008f,
    event: {
      out_of_network_indicator: true,
      splice_time: { pts_time: 0x07369c02e },
      break_duration: { auto_return: true, duration: 0x00052ccf5 },
    },
  });
  expect(Buffer.from(encodeSection(cue))).toEqual(SAMPLE);
});

test("another private table with its table_id is still read, as unknown", () => {
  expect(decodeSection(Buffer.from([0xfc, 0x70, 2, 1, 2])).table).toBe("unknown");
});

test("in each turn of a loop, cues point at the same picture, wherever they lie and however they share packets", () => {
  const stamp = fc.integer({ min: 0, max: 2 ** 33 - 1 });
  const property = fc.property(stamp, stamp, fc.nat(24), fc.nat(240), (first, pts_adjustment, place, size) => {
    const ptsOf = (frame) => (first + 3600 * frame) % 2 ** 33;
    const pass = Array.from({ length: 25 }, (_, i) => [
      makePacket({ pts: ptsOf(i), pcr: ((ptsOf(i) - 36000 + 2 ** 33) % 2 ** 33) * 300 }),
      makePacket(),
    ]);
    const cue = encodeSection({
      table: "splice_info_section",
      pts_adjustment,
      splice_command_type: 6,
      time_signal: { pts_time: (ptsOf(24) - pts_adjustment + 2 ** 33) % 2 ** 33 },
      splice_descriptor_loop: [{ splice_descriptor_tag: 9, private_bytes: Buffer.alloc(size) }],
    });
    // Before the very first picture, or between two packets of one.
    pass[place].splice(place === 0 ? 0 : 1, 0, packetizeSections(500, [cue, cue]));
    const once = Buffer.concat(pass.flat());
    const looped = Buffer.concat([once, once, once]);
    for (let at = 0, counter = 0; at < looped.length; at += 188)
      if (looped[at + 2] === 0xf4) looped[at + 3] = 0x10 | (counter++ & 15);
    const output = runStage(new LoopStamper(8 * once.length), looped, [188 * 7]);
    const times = sectionsOn(500, output)
      .map((section) => decodeSection(section))
      .map((each) => (each.time_signal.pts_time + each.pts_adjustment) % 2 ** 33);
    expect(times).toEqual([24, 24, 49, 49, 74, 74].map((frame) => decodeTimes(output)[frame]));
  });
  fc.assert(property, { seed: 16, numRuns: 300 });
});
