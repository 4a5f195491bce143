import { basename } from "node:path";
import { parseEvent } from "../../content/hbbtv/events.js";
import { Conflict, NotFound } from "../../core/errors.js";
import { titleOfAnnouncement } from "../announcement.js";
import { type Clip, findClip } from "../library/clip.js";
import type { Choice } from "../services/running-order.js";
import type { Service } from "../services/service.js";
import { feedNameOf, feedsOf } from "../settings/feed-settings.js";
import type { Station } from "../station.js";
import { announcementRequest, playRequest, streamEventRequest } from "./requests.js";
import type {
  AnnouncementRequest,
  ClipChoice,
  PlayRequest,
  ServiceChoices,
  StreamEventRequest,
} from "./status-types.js";

const MAX_CHOICES = 200;

function choiceOf({ id, title, entry, seconds }: Clip): ClipChoice {
  return { id, title, file: entry.file, seconds: seconds ?? null };
}

/**
 * What an operator can do to a station, from the console or from a program. Each change is logged. A request that
 * cannot be met throws a `UserError`, and changes nothing.
 */
export class Controls {
  constructor(private readonly station: Station) {}

  /** @param search part of a title or a file name */
  choices(id: number, search = ""): ServiceChoices {
    const { rundown, plan, application } = this.serviceOf(id);
    const wanted = search.toLowerCase();
    const matches = ({ title, entry }: Clip): boolean =>
      title.toLowerCase().includes(wanted) || basename(entry.file).toLowerCase().includes(wanted);
    const clips = wanted ? rundown.playable.filter(matches) : rundown.playable;
    return {
      clips: clips.slice(0, MAX_CHOICES).map(choiceOf),
      clipCount: clips.length,
      feeds: [...new Set(feedsOf(plan.settings).map(feedNameOf))],
      events: [...(application?.names ?? [])],
    };
  }

  /** The pictures and clips that are kept ready for announcements. */
  announcementChoices(): ClipChoice[] {
    return this.station.announcements.offered.slice(0, MAX_CHOICES).map(choiceOf);
  }

  skip(id: number): void {
    const service = this.steerable(id);
    const { rundown, airings, feed } = service;
    if (rundown.order.feed) {
      this.resume(id);
      return;
    }
    if (feed?.isOnAir) throw new Conflict(`${service.plan.settings.name} is playing a feed, which cannot be skipped`);
    if (rundown.order.turn?.kind !== "clip") throw new Conflict(`${service.plan.settings.name} has no clip to skip`);
    const seen = airings.at(this.station.multiplex.air.played());
    // The stream is made ahead of the air. If the clip that the operator sees has ended by itself, the next must stay.
    const isEnding = seen !== airings.latest && (seen?.ending === "finished" || seen?.ending === "slot");
    if (!isEnding) rundown.order.skip();
    this.log(service, `skipped "${(isEnding ? seen : airings.latest)?.title}"`);
  }

  play(id: number, request: PlayRequest): void {
    const { clip, feed, when } = playRequest.read(request, "");
    const service = when === "now" ? this.steerable(id) : this.serviceOf(id);
    const choice = clip === undefined ? feedOf(service, feed as string) : clipOf(service, clip);
    const { name, feed: onlyFeed } = service.plan.settings;
    if (onlyFeed && "feed" in choice) return;
    if (when === "next" && service.feed?.isOnAir)
      throw new Conflict(`${name} is playing a feed, which has no end to wait for; play it now`);
    const { order } = service.rundown;
    // Filler has no end worth waiting for either.
    order.play(choice, order.turn?.kind === "clip" ? when : "now");
    this.log(service, `plays "${"clip" in choice ? choice.clip.title : feed}" ${when}`);
  }

  resume(id: number): void {
    const service = this.serviceOf(id);
    if (!service.rundown.order.isSteered) return;
    service.rundown.order.resume();
    this.log(service, "went back to its line-up");
  }

  async announce(request: AnnouncementRequest): Promise<void> {
    const { announcements, multiplex, warn } = this.station;
    const { text, clip, services } = announcementRequest.read(request, "");
    for (const id of services ?? []) this.serviceOf(id);
    const entry = clip === undefined ? undefined : announcements.find(clip);
    const announcement = { text, entry, services, since: multiplex.air.unixAt(multiplex.air.played()) };
    await announcements.raise(announcement);
    warn(`the operator raised the announcement "${titleOfAnnouncement(announcement)}"`);
  }

  liftAnnouncement(): void {
    const { announcements, warn } = this.station;
    if (announcements.current) warn("the operator lifted the announcement");
    announcements.lift();
  }

  fire(id: number, request: StreamEventRequest): void {
    const { name, data = "" } = streamEventRequest.read(request, "");
    const service = this.serviceOf(id);
    const { application } = service;
    if (!application?.names.includes(name))
      throw new NotFound(
        `${service.plan.settings.name} has no stream event "${name}"; its hbbtv.events file names them`,
      );
    application.fire(parseEvent(`${name} ${data}`, "data"));
    this.log(service, `fired the stream event "${name}"`);
  }

  private serviceOf(id: number): Service {
    const service = this.station.multiplex.services.find(({ plan }) => plan.id === id);
    if (!service) throw new NotFound(`there is no service ${id}`);
    return service;
  }

  private steerable(id: number): Service {
    const service = this.serviceOf(id);
    if (service.rundown.order.isAnnouncing)
      throw new Conflict(`${service.plan.settings.name} has an announcement on; lift that first`);
    return service;
  }

  private log({ plan }: Service, what: string): void {
    this.station.conditions.say("operator", `${plan.settings.name}: the operator ${what}`);
  }
}

function clipOf({ rundown, plan }: Service, name: string): Choice<Clip> {
  const clip = findClip(rundown.playable, name);
  if (!clip) throw new NotFound(`${plan.settings.name} has no clip "${name}"`);
  if (!clip.media) throw new Conflict(clip.trouble?.why ?? `"${clip.title}" is not ready yet`);
  return { clip };
}

function feedOf({ plan }: Service, name: string): Choice<Clip> {
  const feed = feedsOf(plan.settings).find((each) => feedNameOf(each) === name);
  if (!feed) throw new NotFound(`${plan.settings.name} has no feed of that name`);
  return { feed };
}
