import { EitEngine, type EitOptions } from "../content/epg/eit/engine.js";
import { neededRate } from "../content/epg/eit/repetition.js";
import { type GuideEvent, HOUR } from "../content/epg/guide.js";
import { loadGuide } from "../content/epg/load.js";
import { UserError, type Warn } from "../core/errors.js";
import { isSame, type ServicePlan } from "./service-plan.js";
import type { MultiplexSettings } from "./settings/multiplex-file.js";

export interface GuidePlan {
  options: EitOptions;
  /** By service id. A service that has none gets now/next from what it plays. */
  events: Map<number, GuideEvent[]>;
  /** What the events were looked up by. */
  query: unknown;
  /** bit/s, with the TDT and TOT. */
  rate: number;
}

export function titledEvent(title: string, start: number, stop: number): GuideEvent {
  return { start, stop, texts: [{ title }] };
}

function lookUp(path: string, services: readonly ServicePlan[], warn: Warn): GuidePlan["events"] {
  const named = services.flatMap(({ settings }) => settings.channel ?? []);
  const guide = loadGuide(path, { warn, channels: named.length === services.length ? named : undefined });
  const events: GuidePlan["events"] = new Map();
  for (const { id, settings } of services) {
    const { channel: wanted, name } = settings;
    const channels = [...guide.values()];
    const channel =
      wanted === undefined
        ? (guide.get(name) ??
          channels.find((each) => each.name === name) ??
          channels.find(({ serviceId }) => serviceId === id))
        : guide.get(wanted);
    if (channel) events.set(id, channel.events);
    else if (wanted !== undefined)
      warn(
        `${path} has no channel "${wanted}", so ${name} gets now/next from its playlist; xmltv2eit --list shows the channels`,
      );
  }
  return events;
}

/** @param isStale whether the guide's file has changed since `earlier` */
export function planGuide(
  { settings, services }: { settings: MultiplexSettings; services: readonly ServicePlan[] },
  earlier: GuidePlan | undefined,
  { isStale, now, warn }: { isStale: boolean; now: number; warn: Warn },
): GuidePlan {
  const { guide: path, transport_stream_id: transportStreamId, network_id: originalNetworkId, language } = settings;
  const query = [path, services.map(({ id, settings: { name, channel } }) => [id, channel ?? name])];
  let events = earlier?.events ?? new Map();
  try {
    if (isStale || !isSame(query, earlier?.query)) events = path ? lookUp(path, services, warn) : new Map();
  } catch (error) {
    if (!earlier || !(error instanceof UserError)) throw error;
    warn(`${error.message}; the last good guide stays on air`);
  }

  const options: EitOptions = {
    transportStreamId,
    originalNetworkId,
    language,
    kinds: path ? ["pf", "schedule"] : ["pf"],
  };
  const trial = new EitEngine(options);
  for (const {
    id,
    playables,
    settings: { name },
  } of services) {
    const title = [...playables.values()].reduce(
      (longest, each) => (each.title.length > longest.length ? each.title : longest),
      name,
    );
    trial.setEvents(
      id,
      events.get(id) ?? [0, 1, 2, 3].map((hour) => titledEvent(title, now + hour * HOUR, now + (hour + 1) * HOUR)),
    );
  }
  return { options, events, query, rate: neededRate(trial, now) };
}
