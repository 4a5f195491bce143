import { type Channel, LISTED_SEGMENTS } from "./channel.js";

/** A service as players list it. */
export interface Listed {
  id: number;
  name: string;
  number: number | undefined;
  isRadio: boolean;
}

/** What ties a channel in the playlist to its programmes in the guide. */
export function guideIdOf({ id }: Listed): string {
  return `${id}.tscaster`;
}

/** The list that VLC, Kodi and Jellyfin read. @param base the server's address, as the player reached it */
export function channelList(services: readonly Listed[], base: string): string {
  const byNumber = services.toSorted((a, b) => (a.number ?? 1e6) - (b.number ?? 1e6));
  const entries = byNumber.map((service) => {
    const name = service.name.replace(/[\p{Cc}\u2028\u2029]/gu, " ");
    // The format has no escapes. Some players take the name from the first comma, and others from the last.
    const attributes = [
      `tvg-id="${guideIdOf(service)}"`,
      `tvg-name="${name.replaceAll('"', "'").replaceAll(",", "")}"`,
      ...(service.number === undefined ? [] : [`tvg-chno="${service.number}"`]),
      ...(service.isRadio ? ['radio="true"'] : []),
    ];
    return `#EXTINF:-1 ${attributes.join(" ")},${name}\n${base}/services/${service.id}.ts\n`;
  });
  return `#EXTM3U url-tvg="${base}/guide.xml" x-tvg-url="${base}/guide.xml"\n${entries.join("")}`;
}

/** A live media playlist. RFC 8216, 4.3.3 and 6.2.2. The channel must have a segment. */
export function hlsPlaylist({ segments, targetSeconds }: Channel): string {
  const listed = segments.slice(-LISTED_SEGMENTS);
  const entries = listed.flatMap(({ number, seconds, breaks }, index) => [
    ...(index > 0 && breaks !== listed[index - 1].breaks ? ["#EXT-X-DISCONTINUITY"] : []),
    `#EXTINF:${Math.min(seconds, targetSeconds + 0.499).toFixed(3)},`,
    `${number}.ts`,
  ]);
  return [
    "#EXTM3U",
    "#EXT-X-VERSION:3",
    `#EXT-X-TARGETDURATION:${targetSeconds}`,
    `#EXT-X-MEDIA-SEQUENCE:${listed[0].number}`,
    `#EXT-X-DISCONTINUITY-SEQUENCE:${listed[0].breaks}`,
    ...entries,
    "",
  ].join("\n");
}
