import { shortLanguageCode } from "../../../core/languages.js";
import type { EventText, Guide, GuideEvent } from "../guide.js";
import { formatLocalTime } from "../iso-time.js";
import type { TimeZone } from "../time-zone.js";

const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Characters that XML cannot hold are left out. */
function escaped(text: string): string {
  return text.replace(/[&<>"]|[^\n -\ufffd]/g, (character) => ESCAPES[character] ?? "");
}

function programme(
  channel: string,
  { start, stop, texts, categories = [], ratings = [] }: GuideEvent,
  zone: TimeZone,
): string {
  const time = (seconds: number): string => {
    const iso = formatLocalTime(seconds, zone);
    return `${iso.slice(0, 19).replace(/\D/g, "")} ${iso.slice(19).replace(":", "")}`;
  };
  const inEachLanguage = (element: string, field: keyof EventText): string[] =>
    texts.flatMap(({ language, [field]: text }) => {
      const attribute = language ? ` lang="${shortLanguageCode(language)}"` : "";
      return text ? [`<${element}${attribute}>${escaped(text)}</${element}>`] : [];
    });
  const children = [
    ...inEachLanguage("title", "title"),
    ...inEachLanguage("sub-title", "subtitle"),
    ...inEachLanguage("desc", "description"),
    ...categories.map((category) => `<category>${escaped(category)}</category>`),
    ...ratings.map(
      ({ country, age }) => `<rating${country ? ` system="${country}"` : ""}><value>${age}</value></rating>`,
    ),
  ];
  const attributes = `start="${time(start)}" stop="${time(stop)}" channel="${escaped(channel)}"`;
  return `  <programme ${attributes}>\n    ${children.join("\n    ")}\n  </programme>\n`;
}

export const XMLTV_END = "</tv>\n";

export function xmltvOpening(channels: readonly (readonly [id: string, name: string])[]): string {
  const elements = channels.map(
    ([id, name]) => `  <channel id="${escaped(id)}"><display-name>${escaped(name)}</display-name></channel>\n`,
  );
  const prolog = '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE tv SYSTEM "xmltv.dtd">\n';
  return `${prolog}<tv generator-info-name="tscaster">\n${elements.join("")}`;
}

export function xmltvProgrammes(channel: string, events: readonly GuideEvent[], zone: TimeZone): string {
  return events.map((event) => programme(channel, event, zone)).join("");
}

export function writeXmltv(guide: Guide, zone: TimeZone): string {
  const channels = [...guide];
  const programmes = channels.map(([id, { events }]) => xmltvProgrammes(id, events, zone));
  return [xmltvOpening(channels.map(([id, { name }]) => [id, name])), ...programmes, XMLTV_END].join("");
}
