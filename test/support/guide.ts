/** Made-up guides, a receiver that keeps what the EIT says, and epg-web as a process. */

import { EitEngine } from "../../src/content/epg/eit/engine.js";
import { SectionAssembler } from "../../src/core/section-assembler.js";
import { decodeSection } from "../../src/psi/index.js";
import { start, until } from "./shell.js";

export const seconds = (iso) => Date.parse(iso) / 1000;
export const event = (start, stop, title, more = {}) => ({ start, stop, texts: [{ title, ...more }] });
export const makeEngine = (options = {}) =>
  new EitEngine({ transportStreamId: 1, originalNetworkId: 1, timeZone: "UTC", country: "ITA", ...options });

/** Back-to-back events, with lengths and descriptions from `below`, which gives a whole number below its argument. */
export function madeUpEvents(below, from, days, longestText = 400) {
  const events = [];
  for (let time = from; time < from + days * 86400; ) {
    const stop = time + 300 * (1 + below(24));
    events.push(event(time, stop, `Show ${events.length}`, { description: "x".repeat(below(longestText)) }));
    time = stop;
  }
  return events;
}

const xmltvTime = (time) => `${new Date(1000 * time).toISOString().slice(0, 19).replace(/\D/g, "")} +0000`;
export const programme = (channel, start, stop, title, more = "") =>
  `<programme channel="${channel}" start="${xmltvTime(start)}" stop="${xmltvTime(stop)}"><title>${title}</title>${more}</programme>\n`;

/** A sink for packets that calls back with each section on a PID, and the number of the packet that ended it. */
export function sectionSink(pid, take) {
  const assembler = new SectionAssembler(pid);
  let packets = 0;
  return {
    write(batch) {
      for (let at = 0; at < batch.length; at += 188) {
        packets++;
        assembler.push(batch.subarray(at, at + 188), { write: (section) => take(Buffer.from(section), packets) });
      }
    },
  };
}

export function sectionsIn(bytes, pid = 18) {
  const sections = [];
  sectionSink(pid, (section) => sections.push(decodeSection(section))).write(
    bytes.subarray(0, bytes.length - (bytes.length % 188)),
  );
  return sections;
}

export const titleOf = (item) => item?.event_descriptor_loop[0].event_name;

/** The title that the stream last gave as the present one. */
export const presentTitle = (bytes) =>
  titleOf(
    sectionsIn(bytes).findLast((section) => section.table_id === 0x4e && section.section_number === 0)?.event_loop[0],
  );

export async function startEditor(words = "") {
  const job = start(`exec epg-web --port 0 --timezone Europe/Rome ${words}`);
  await until(() => job.stderr.includes("\n"));
  const url = /http:\S+/.exec(job.stderr)?.[0];
  if (!url) throw new Error(job.stderr);
  async function call(method, path, body) {
    const isRaw = typeof body === "string" || body instanceof Uint8Array;
    const response = await fetch(`${url}api/${path}`, { method, body: isRaw ? body : JSON.stringify(body) });
    const text = await response.text();
    return { status: response.status, text, json: text.startsWith("<") ? undefined : JSON.parse(text) };
  }
  return { job, url, call };
}
