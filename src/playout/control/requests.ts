/** What an operator may ask for. Each is declared once, for reading it and for the API's description. */
import { MAX_CHARACTERS } from "../../content/subtitles/libass.js";
import { UsageError } from "../../core/errors.js";
import { oneOf, whole, words } from "../settings/kinds.js";
import { defaulted, group, listOf, mapped, optional, required } from "../settings/settings.js";

const MAX_LINES = 20;

const message = mapped(words, (text) => {
  if (!/[^\s\p{C}]/u.test(text)) throw new UsageError("the message is empty");
  if (text.length > MAX_CHARACTERS || text.trim().split(/\r\n?|\n/).length > MAX_LINES)
    throw new UsageError(`the message is above the limit of ${MAX_CHARACTERS} characters in ${MAX_LINES} lines`);
  return text;
});

export const playRequest = mapped(
  group({
    clip: optional(words, "one of the service's clips, by its id, title, path or file name"),
    feed: optional(words, "in place of a clip, one of the service's feeds, by its name"),
    when: defaulted(oneOf("now", "next"), "now", "at once, or when what is on air ends"),
  }),
  (request) => {
    if ((request.clip === undefined) === (request.feed === undefined)) throw new UsageError("give either clip or feed");
    return request;
  },
);

export const announcementRequest = mapped(
  group({
    text: optional(message, `a message of up to ${MAX_CHARACTERS} characters`),
    clip: optional(words, "in place of a message, a picture or clip that the multiplex file names"),
    services: optional(listOf(whole(1, 0xffff)), "the ids of the services that it takes over; by default all"),
  }),
  (request) => {
    if ((request.text === undefined) === (request.clip === undefined)) throw new UsageError("give either text or clip");
    if (request.services?.length === 0) throw new UsageError("services is empty; leave it out for all");
    return request;
  },
);

export const streamEventRequest = group({
  name: required(words, "one of those in the service's events file"),
  data: optional(words, "text for the application, or hex: and pairs of hex digits"),
});
