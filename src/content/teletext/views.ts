/** What txtview makes of the pages that it receives. */
import { DataError } from "../../core/errors.js";
import { type Cue, formatSubRip } from "../subtitles/cues.js";
import { characterSetOf } from "./character-sets.js";
import type { ReceivedPage } from "./decoder.js";
import { CONTROL, formatPageNumber, NO_PAGE } from "./packets.js";
import { draw, textLines } from "./render.js";

export interface View {
  take(page: ReceivedPage, pid: number | undefined): void;
  /** @param time when the stream ends, in 90 kHz ticks */
  end(time: number): void;
}

type Print = (text: string) => void;

/** A clock page has a new subcode every minute. */
const MAX_SUBCODES = 100;

/** A page that was cut off by the end of the stream does not replace a whole one. */
function keepFullest(subpages: Map<number, ReceivedPage>, page: ReceivedPage, lastOfStream: boolean): void {
  const rowCount = (each: ReceivedPage | undefined): number => each?.rows.filter(Boolean).length ?? 0;
  const known = subpages.get(page.subcode);
  const isWorse = lastOfStream ? rowCount(page) < rowCount(known) : rowCount(page) === 1 && rowCount(known) > 1;
  if (!isWorse && (known || subpages.size < MAX_SUBCODES)) subpages.set(page.subcode, page);
}

export function pageList(print: Print): View {
  const found = new Map<string, { pid: number | undefined; page: ReceivedPage; subcodes: Set<number>; text: string }>();
  return {
    take(page, pid) {
      const key = `${formatPageNumber(page.number)} ${pid}`;
      const entry = found.get(key) ?? { pid, page, subcodes: new Set(), text: "" };
      if (entry.subcodes.size < MAX_SUBCODES) entry.subcodes.add(page.subcode);
      if (!entry.text && page.rows.length > 1) [entry.page, entry.text] = [page, textLines(page)[0] ?? ""];
      found.set(key, entry);
    },
    end() {
      print("page  PID   subpages  kind       language  first line\n");
      for (const [, { pid, page, subcodes, text }] of [...found].sort(([a], [b]) => (a < b ? -1 : 1))) {
        const kind =
          page.control & CONTROL.subtitle ? "subtitles" : page.control & CONTROL.newsflash ? "newsflash" : "page";
        const cells = [
          formatPageNumber(page.number),
          pid ?? "-",
          subcodes.size,
          kind,
          characterSetOf(page.characterSet).languages[1],
        ];
        print(`${`${cells.map((cell, i) => String(cell).padEnd([6, 6, 10, 11, 10][i])).join("")}${text}`.trimEnd()}\n`);
      }
    },
  };
}

function missing(name: string, number: number | undefined): DataError {
  const what = number === undefined ? "subtitle page" : `page ${formatPageNumber(number)}`;
  return new DataError(`${name} has no ${what}; txtview FILE lists the pages that it has`);
}

/** Draws the latest version of each subpage. */
export function pagePictures(name: string, number: number, inColour: boolean, print: Print): View {
  const subpages = new Map<number, ReceivedPage>();
  let pending: ReceivedPage | undefined;
  return {
    take(page) {
      if (page.number !== number) return;
      if (pending) keepFullest(subpages, pending, false);
      pending = page;
    },
    end() {
      if (!pending) throw missing(name, number);
      keepFullest(subpages, pending, true);
      for (const page of [...subpages.values()].sort((a, b) => a.subcode - b.subcode)) {
        const links = page.links.map((link) => ((link & 255) === NO_PAGE ? "-" : formatPageNumber(link)));
        if (subpages.size > 1) print(`subpage ${formatPageNumber(page.subcode).padStart(4, "0")}\n`);
        print(draw(page, inColour) + (links.length > 0 ? `links: ${links.join(" ")}\n` : ""));
      }
    },
  };
}

/** Writes SubRip. With no page given, it takes the first subtitle page that shows text. */
export function subtitleFile(name: string, wanted: number | undefined, print: Print): View {
  let source: { number: number; pid: number | undefined } | undefined;
  let shown: Cue | undefined;
  let count = 0;
  const milliseconds = (ticks: number): number => Math.round(ticks / 90);
  const finish = (time: number): void => {
    if (shown) print(formatSubRip({ ...shown, end: Math.max(milliseconds(time), shown.start + 1) }, ++count));
  };
  return {
    take(page, pid) {
      const { number } = page;
      if (!source && (wanted ? number === wanted : page.control & CONTROL.subtitle && textLines(page).length > 0)) {
        source = { number, pid };
      }
      if (number !== source?.number || pid !== source.pid) return;
      const lines = textLines(page);
      if (lines.join("\n") === shown?.lines.join("\n")) return;
      finish(page.time);
      shown = lines.length > 0 ? { start: milliseconds(page.time), end: 0, lines } : undefined;
    },
    end(time) {
      if (!source) throw missing(name, wanted);
      finish(time);
    },
  };
}
