import { checkWhole, UsageError, type Warn } from "../../core/errors.js";
import { MemorySink } from "../../core/stage.js";
import { FIRST_TIME, LAST_TIME } from "../../psi/time.js";
import { makeCycle } from "./eit/cycle.js";
import { EitEngine } from "./eit/engine.js";
import type { GuideEvent } from "./guide.js";

export interface Programme {
  start: Date;
  end: Date;
  title: string;
  description?: string;
  /** Names such as "News"; those that are known go on air as genres. */
  categories?: string[];
}

export interface EitDescription {
  services: { id: number; programmes: Programme[] }[];
  /** By default 1. */
  transportStreamId?: number;
  originalNetworkId?: number;
  /** ISO 639-2; by default `und`. */
  language?: string;
  /** What counts as the present; by default the system's time. */
  now?: Date;
  log?: Warn;
}

function eventOf({ start, end, title, description, categories }: Programme): GuideEvent {
  const [from, to] = [start, end].map((time) => new Date(time).getTime() / 1000);
  if (!(from >= FIRST_TIME && to > from && to <= LAST_TIME))
    throw new UsageError(`"${title}" needs a start, and a later end, that DVB can carry`);
  if (typeof title !== "string") throw new UsageError("a programme has no title");
  return { start: from, stop: to, texts: [{ title, description }], categories };
}

/**
 * One cycle of now/next and schedule on PID 18, as xmltv2eit makes it, and the bit/s to loop it at. Its versions come
 * from its content.
 */
export function makeEit(description: EitDescription): { packets: Uint8Array; rate: number } {
  const { services, transportStreamId = 1, originalNetworkId = 1, language, now = new Date(), log } = description;
  checkWhole("transportStreamId", transportStreamId, 0, 0xffff);
  checkWhole("originalNetworkId", originalNetworkId, 0, 0xffff);
  if (services.length === 0) throw new UsageError("there are no services");
  if (new Set(services.map(({ id }) => id)).size < services.length)
    throw new UsageError("two services have the same id");
  const time = new Date(now).getTime() / 1000;
  if (!(time >= FIRST_TIME && time <= LAST_TIME)) throw new UsageError("now is not a date that DVB can carry");
  if (language !== undefined && !/^[a-z]{3}$/.test(language))
    throw new UsageError(`"${language}" is not a three-letter ISO 639-2 code, such as eng`);
  const engine = new EitEngine({ transportStreamId, originalNetworkId, language, warn: log });
  for (const { id, programmes } of services) {
    checkWhole("a service's id", id, 1, 0xffff);
    engine.setEvents(id, programmes.map(eventOf));
  }
  const cycle = makeCycle(engine, time);
  const sink = new MemorySink();
  cycle.write(sink);
  return { packets: sink.bytes(), rate: cycle.rate };
}
