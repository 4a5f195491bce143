/** How a multiplex file names a live stream. */
import { resolve } from "node:path";
import { parseStreamAddress, sourceName } from "../../io/stream-address.js";
import { rate, whole, words } from "./kinds.js";
import { defaulted, group, mapped, optional, type Read, required, yesOrNo } from "./settings.js";

const address = mapped(words, (word, folder) =>
  parseStreamAddress(word, "in").kind === "path" ? resolve(folder, word) : word,
);

export const feed = group(
  {
    from: required(address, "a FIFO, a device, or an address: udp://, rtp, tcp, srt, rist, http(s), rtsp or rtmp"),
    service: optional(whole(1, 0xffff), "which of the feed's services; by default the first"),
    rate: defaulted(rate, "4M", "the most that it sends, for the budget"),
    encode: optional(yesOrNo, "whether to encode it to the service's video and audio, which then set its rate"),
  },
  () => "from",
);

export type FeedSettings = Read<typeof feed>;

/** A service's own feed, or those of its slots. */
export function feedsOf(service: {
  feed?: FeedSettings;
  schedule?: readonly { feed?: FeedSettings }[];
}): FeedSettings[] {
  return [service, ...(service.schedule ?? [])].flatMap((each) => each.feed ?? []);
}

/** What an operator calls it. It has no secrets. */
export function feedNameOf({ from, service }: FeedSettings): string {
  return service === undefined ? sourceName(from) : `${sourceName(from)}, service ${service}`;
}
