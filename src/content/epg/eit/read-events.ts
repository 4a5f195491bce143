/** A service's events, back from its EIT sections. */
import { type Descriptor, decodeSectionAs } from "../../../psi/index.js";
import { nameOfGenre } from "../genres.js";
import type { EventText, GuideEvent } from "../guide.js";

/** A long description is in the extended descriptors, and the short one's text is then a subtitle. */
function textsOf(loop: readonly Descriptor[]): EventText[] {
  return loop.flatMap((short): EventText[] => {
    if (short.descriptor !== "short_event_descriptor") return [];
    const language = short.ISO_639_language_code;
    const long = loop
      .map((each) =>
        each.descriptor === "extended_event_descriptor" && each.ISO_639_language_code === language ? each.text : "",
      )
      .join("");
    const words = long ? { subtitle: short.text, description: long } : { description: short.text };
    return [{ language: /^(?!und)[a-z]{3}$/.test(language) ? language : undefined, title: short.event_name, ...words }];
  });
}

/** In order of time. Where now and next differ from the schedule, they are believed. */
export function readEvents(sections: readonly Uint8Array[]): GuideEvent[] {
  const events = new Map<number, GuideEvent>();
  for (const section of sections.toReversed()) {
    for (const event of decodeSectionAs("event_information_section", section)?.event_loop ?? []) {
      const { start_time, duration, event_descriptor_loop: loop } = event;
      const texts = textsOf(loop).filter(({ title }) => title);
      if (!start_time || texts.length === 0) continue;
      const start = start_time.getTime() / 1000;
      const genres = loop.flatMap((each) => (each.descriptor === "content_descriptor" ? each.contents : []));
      const ages = loop.flatMap((each) => (each.descriptor === "parental_rating_descriptor" ? each.ratings : []));
      events.set(start, {
        start,
        stop: start + duration,
        texts,
        categories: genres.flatMap(
          (genre) => nameOfGenre(16 * genre.content_nibble_level_1 + genre.content_nibble_level_2) ?? [],
        ),
        // EN 300 468, 6.2.28: from 1 to 15, a rating is the least age less three.
        ratings: ages.flatMap(({ country_code, rating }) =>
          rating >= 1 && rating <= 15
            ? { country: /^[A-Z]{3}$/i.test(country_code) ? country_code : undefined, age: rating + 3 }
            : [],
        ),
      });
    }
  }
  return [...events.values()].sort((a, b) => a.start - b.start);
}
