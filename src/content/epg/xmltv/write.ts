import { shortLanguageCode } from "../codes.js";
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

export function writeXmltv(guide: Guide, zone: TimeZone): string {
  const channels = [...guide];
  return [
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE tv SYSTEM "xmltv.dtd">\n<tv generator-info-name="tscaster">\n',
    ...channels.map(
      ([id, { name }]) => `  <channel id="${escaped(id)}"><display-name>${escaped(name)}</display-name></channel>\n`,
    ),
    ...channels.map(([id, { events }]) => events.map((event) => programme(id, event, zone)).join("")),
    "</tv>\n",
  ].join("");
}
