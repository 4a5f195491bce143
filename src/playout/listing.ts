/** What `tscast --listing` prints: the programmes that the slots and playlists make. */
import { formatLocalTime } from "../content/epg/iso-time.js";
import { finish } from "../content/epg/steps.js";
import { explain } from "../core/condition.js";
import { printable } from "../io/messages.js";
import type { Clip } from "./library/clip.js";
import { isPicture } from "./library/playlist-lines.js";
import { probeFile } from "./library/probe.js";
import { eventOf, forecast } from "./services/forecast.js";
import type { Service } from "./services/service.js";
import { SLIDE_SECONDS } from "./settings/treatment.js";
import type { Station } from "./station.js";

/** ffprobe is quick to tell what only encoding would tell exactly. */
async function estimate(clip: Clip, { warn }: Station): Promise<void> {
  const { file, audio, duration, in: from = 0, out = Number.POSITIVE_INFINITY } = clip.entry;
  if (isPicture(file) && (duration || !audio)) {
    clip.estimatedSeconds = duration ?? SLIDE_SECONDS.usual;
    return;
  }
  try {
    const { tags, seconds, pictures } = await probeFile(isPicture(file) ? (audio as string) : file, {});
    const end = Math.min(seconds ?? pictures?.end ?? Number.NaN, out);
    clip.tags = tags;
    if (end > from) clip.estimatedSeconds = end - from;
    else warn(`${file} does not say how long it is, so it is left out of the listing`);
  } catch (error) {
    warn(`${file} is left out of the listing: ${explain(error)}`);
  }
}

function linesOf({ plan, rundown }: Service, station: Station): string[] {
  const { air } = station.multiplex;
  const { name, feed } = plan.settings;
  const heading = `${plan.id} ${name}`;
  if (feed) return [heading, "  a live feed"];
  const events = finish(forecast(rundown.order, name, air.unixAt(0))).map(eventOf);
  const lines = events.flatMap(({ start, stop, texts: [{ title, description }] }) => {
    const length = `${Math.floor((stop - start) / 3600)}${new Date(1000 * (stop - start)).toISOString().slice(13, 19)}`;
    const text = description ? `${title} - ${description.replace(/\s+/g, " ")}` : title;
    return stop > start ? `  ${formatLocalTime(start, air.zone)}  ${length.padStart(8)}  ${text}` : [];
  });
  return [heading, ...lines];
}

/** Nothing is encoded. The station must not be on air. */
export async function listingOf(station: Station): Promise<string> {
  const { services } = station.multiplex;
  while (!services.every(({ rundown }) => rundown.clips.isAssessed)) await station.host.pause(1);
  for (const clip of station.clips) if (clip.isPending && !clip.entry.isMusic) await estimate(clip, station);
  const listings = services.map((service) => linesOf(service, station).map(printable).join("\n"));
  return `${listings.join("\n\n")}\n`;
}
