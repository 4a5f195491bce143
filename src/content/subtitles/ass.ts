/** Advanced SubStation Alpha, and the SubStation Alpha before it. */
import type { Flaws } from "../../core/flaws.js";
import { type Cue, CueList, colourCode, parseTime, tidyLines } from "./cues.js";

const EVENT_FIELDS = "layer start end style name marginl marginr marginv effect text".split(" ");
const STYLE_FIELDS =
  `name fontname fontsize primarycolour secondarycolour outlinecolour backcolour bold italic underline
  strikeout scalex scaley spacing angle borderstyle outline shadow alignment`.split(/\s+/);
const MAX_FIELDS = 64;
/** Events that are not for the screen. */
const OTHER_EVENTS = ["comment", "picture", "sound", "movie", "command"];

interface Look {
  colour: number | undefined;
  atTop: boolean;
}

export function isAss(text: string): boolean {
  return /^[ \t]*(?:\[(?:script info|events)\]|dialogue: ?(?:marked=)?\d+,\d+:\d)/im.test(text);
}

/** Blue comes first. SubStation Alpha writes it in decimal. */
function colourOf(word: string): number | undefined {
  const hex = /^&?H([\da-f]{1,8})/i.exec(word)?.[1];
  const value = hex ? Number.parseInt(hex, 16) : Number(word);
  const code = colourCode(value & 255, (value >> 8) & 255, (value >> 16) & 255);
  return code === 7 ? undefined : code;
}

/** ASS numbers the places as a keypad does; its forerunner adds 4 for the top. */
function isTop(alignment: number, isKeypad: boolean): boolean {
  return isKeypad ? alignment >= 7 : alignment >= 5 && alignment <= 7;
}

/** The last field takes the rest of the line, commas and all. */
function fieldsOf(list: string, names: readonly string[]): Record<string, string | undefined> {
  const values = list.split(",", names.length);
  const fields = names.map((name, index) => [name, index < names.length - 1 ? values[index]?.trim() : undefined]);
  if (values.length >= names.length) fields[names.length - 1][1] = list.slice(values.slice(0, -1).join(",").length + 1);
  return Object.fromEntries(fields);
}

class AssReader {
  private readonly list: CueList;
  private readonly styles = new Map<string, Look>();
  /** Effects are made by laying copies of a line over each other. */
  private readonly seen = new Set<string>();
  private section = "";
  private eventFields = EVENT_FIELDS;
  private styleFields = STYLE_FIELDS;
  /** Whether `\n` breaks a line, as `\N` always does. */
  private keepsSoftBreaks = false;

  constructor(private readonly flaws: Flaws) {
    this.list = new CueList(flaws);
  }

  read(text: string): Cue[] {
    for (const [index, raw] of text.split("\n").entries()) {
      const content = raw.replace("\x1a", "").trim();
      if (content !== "" && !content.startsWith(";")) this.readLine(content, index + 1);
    }
    return this.list.finish();
  }

  private readLine(content: string, line: number): void {
    const [, word = "", rest = ""] = /^(\w{1,20}) ?:\s*(.*)$/s.exec(content) ?? [];
    const kind = word.toLowerCase();
    if (/^\[[\w+ ]{1,40}\]$/.test(content)) this.section = content.slice(1, -1).toLowerCase();
    else if (kind === "dialogue") this.addDialogue(rest, line);
    else if (kind === "format") this.setFormat(rest, line);
    else if (kind === "style") this.addStyle(rest);
    else if (kind === "wrapstyle") this.keepsSoftBreaks = rest === "2";
    else if (this.section === "events" && !OTHER_EVENTS.includes(kind))
      this.list.skip(line, "a line among the events is no Dialogue", content);
  }

  private setFormat(list: string, line: number): void {
    const names = list.split(",", MAX_FIELDS).map((name) => name.trim().toLowerCase());
    if (this.section.includes("styles")) this.styleFields = names;
    else if (names.includes("start") && names.includes("end") && names.at(-1) === "text") this.eventFields = names;
    else this.flaws.add(line, "the Format line lacks Start, End or Text", "the usual one is assumed");
  }

  private addStyle(list: string): void {
    const { name = "", primarycolour = "", alignment = "" } = fieldsOf(list, this.styleFields);
    const atTop = isTop(Number.parseInt(alignment, 10), this.section !== "v4 styles");
    this.styles.set(name.replace(/^\*/, "").toLowerCase(), { colour: colourOf(primarycolour), atTop });
  }

  private addDialogue(list: string, line: number): void {
    const { start = "", end = "", style = "", text } = fieldsOf(list, this.eventFields);
    if (text === undefined) {
      this.list.skip(line, "a Dialogue has too few fields", list);
      return;
    }
    const base = this.styles.get(style.replace(/^\*/, "").toLowerCase()) ?? this.styles.get("default");
    const look = { colour: base?.colour, atTop: base?.atTop ?? false };
    const shown = this.withoutOverrides(this.list.limited(text, line), look).replaceAll("\\h", " ");
    const lines = tidyLines(shown.replaceAll("\\n", this.keepsSoftBreaks ? "\\N" : " ").split("\\N"));
    const key = [start, end, ...lines].join("\n");
    if (this.seen.has(key)) return;
    this.seen.add(key);
    const { pending } = this.list;
    const times = { start: parseTime(start, line, pending), end: parseTime(end, line, pending) };
    this.list.add({ ...times, lines, line, lastLine: line, ...look }, line, `${start},${end}`);
  }

  /** Drops what is in braces, and drawings. A colour before the first word, and any position, go to `look`. */
  private withoutOverrides(text: string, look: Look): string {
    let shown = "";
    let hasWords = false;
    let isDrawing = false;
    for (const [index, part] of text.split(/\{([^{}]*)\}/).entries()) {
      if (index % 2 === 0) {
        if (isDrawing) continue;
        shown += part;
        hasWords ||= part.trim() !== "";
        continue;
      }
      for (const [, tag, value] of part.matchAll(/\\(1?c(?=&?H)|an|a|p)(&?H[\da-fA-F]+|\d+)/g)) {
        if (tag === "p") isDrawing = Number(value) > 0;
        else if (tag.startsWith("a")) look.atTop = isTop(Number(value), tag === "an");
        else if (!hasWords) look.colour = colourOf(value);
      }
    }
    return shown;
  }
}

/** @param text a whole file, with `\n` for line ends */
export function readAss(text: string, flaws: Flaws): Cue[] {
  return new AssReader(flaws).read(text);
}
