import { finish } from "../../src/content/epg/steps.js";
import { TimeZone } from "../../src/content/epg/time-zone.js";
import { readXmltv } from "../../src/content/epg/xmltv/read.js";
import { Flaws } from "../../src/core/flaws.js";

export const zone = new TimeZone("Europe/Rome");
export const tv = (...programmes) => `<tv>\n${programmes.join("")}</tv>`;

/** `events` are those of channel "a". */
export function read(content, pieceSize = 1 << 16, options = {}) {
  const [bytes, mends] = [Buffer.from(content), new Flaws()];
  let at = 0;
  const source = {
    read() {
      at += pieceSize;
      return at - pieceSize < bytes.length ? bytes.subarray(at - pieceSize, at) : undefined;
    },
  };
  const guide = finish(readXmltv(source, "g.xml", { zone, mends, ...options }));
  return { guide, events: guide.get("a")?.events, mended: mends.lines() };
}
