/** Reads a guide for a station's services, into a form that costs next to nothing to hand to another thread. */
import { statSync } from "node:fs";
import { EitEngine, type EitOptions } from "../../content/epg/eit/engine.js";
import { neededRate } from "../../content/epg/eit/repetition.js";
import { type Channel, type Guide, type GuideEvent, HOUR } from "../../content/epg/guide.js";
import { GuideFile } from "../../content/epg/load.js";
import { finish } from "../../content/epg/steps.js";
import { crc32 } from "../../core/crc.js";
import type { Warn } from "../../core/errors.js";

/** What is budgeted for a title in now/next that comes from a playlist. */
const LONG_TITLE = "x".repeat(120);

export interface GuideService {
  id: number;
  name: string;
  channel: string | undefined;
}

export interface GuideOrder {
  path: string;
  options: Omit<EitOptions, "versions" | "warn">;
  services: GuideService[];
  strict?: boolean;
  /** As the last load gave it. */
  databaseInode?: number;
  /** Unix seconds. */
  now: number;
}

/** Event `i` has its start and stop at `2i` and `2i + 1`, and its descriptors from `offsets[i]` to `offsets[i + 1]`. */
export interface PackedEvents {
  times: Float64Array;
  offsets: Uint32Array;
  descriptors: Uint8Array;
  digest: number;
}

export interface LoadedGuide {
  /** By service id, for those that the guide covers. */
  events: Map<number, PackedEvents>;
  /** The bit/s that all services' tables need, with the TDT and TOT. */
  rate: number;
  /** Absent for an XMLTV file. */
  databaseInode?: number;
}

export function titledEvent(title: string, start: number, stop: number): GuideEvent {
  return { start, stop, texts: [{ title }] };
}

function pack(events: readonly GuideEvent[], engine: EitEngine): PackedEvents {
  const loops = events.map((event) => engine.writer.pack(event).descriptors as Uint8Array);
  const times = Float64Array.from(events.flatMap(({ start, stop }) => [start, stop]));
  const offsets = new Uint32Array(events.length + 1);
  for (const [index, loop] of loops.entries()) offsets[index + 1] = offsets[index] + loop.length;
  const descriptors = new Uint8Array(offsets[loops.length]);
  for (const [index, loop] of loops.entries()) descriptors.set(loop, offsets[index]);
  return {
    times,
    offsets,
    descriptors,
    digest: crc32(descriptors, 0, descriptors.length, crc32(new Uint8Array(times.buffer))),
  };
}

export function unpack({ times, offsets, descriptors }: PackedEvents): GuideEvent[] {
  return Array.from({ length: times.length / 2 }, (_, index) => ({
    start: times[2 * index],
    stop: times[2 * index + 1],
    texts: [],
    descriptors: descriptors.subarray(offsets[index], offsets[index + 1]),
  }));
}

function channelFor({ id, name, channel }: GuideService, guide: Guide): Channel | undefined {
  if (channel !== undefined) return guide.get(channel);
  const channels = [...guide.values()];
  return (
    guide.get(name) ?? channels.find((each) => each.name === name) ?? channels.find(({ serviceId }) => serviceId === id)
  );
}

/** The bit/s for these services, of which those with no events get now/next from what they play. */
export function guideRate(
  options: GuideOrder["options"],
  ids: readonly number[],
  now: number,
  events: LoadedGuide["events"] = new Map(),
): number {
  const trial = new EitEngine(options);
  const fromPlaylist = [0, 1].map((hour) => titledEvent(LONG_TITLE, now + hour * HOUR, now + (hour + 1) * HOUR));
  for (const id of ids) {
    const packed = events.get(id);
    trial.setEvents(id, packed ? unpack(packed) : fromPlaylist);
  }
  return neededRate(trial, now);
}

export function loadGuide(
  { path, options, services, strict, databaseInode, now }: GuideOrder,
  warn: Warn,
): LoadedGuide {
  const engine = new EitEngine({ ...options, warn });
  const named = services.flatMap(({ channel }) => channel ?? []);
  const file = new GuideFile(path, {
    timeZone: options.timeZone,
    language: options.language,
    channels: named.length === services.length ? named : undefined,
    strict,
    databaseInode,
    pack: (event) => engine.writer.pack(event),
    warn,
  });
  let guide: Guide;
  try {
    guide = finish(file.read());
  } finally {
    file.close();
  }
  const events: LoadedGuide["events"] = new Map();
  for (const service of services) {
    const channel = channelFor(service, guide);
    if (channel) events.set(service.id, pack(channel.events, engine));
    else if (service.channel !== undefined)
      warn(
        `${path} has no channel "${service.channel}", so ${service.name} gets now/next from its playlist; xmltv2eit --list shows the channels`,
      );
  }
  const ids = services.map(({ id }) => id);
  return {
    events,
    rate: guideRate(options, ids, now, events),
    databaseInode: file.isDatabase ? statSync(path).ino : undefined,
  };
}
