import { DataError } from "../../../core/errors.js";
import type { GuideEvent } from "../guide.js";

export interface ServiceFields {
  /** The XMLTV channel id. */
  channel: string;
  name: string;
  /** Null until it is given one. */
  serviceId: number | null;
}

export interface StoredService extends ServiceFields {
  revision: number;
}

export interface ChannelEvent extends GuideEvent {
  channel: string;
}

export interface StoredEvent extends ChannelEvent {
  id: number;
  revision: number;
}

export interface EventRow {
  id: number;
  channel: string;
  start: number;
  stop: number;
  /** JSON. */
  details: string;
  revision: number;
}

export const SELECT_SERVICES = "SELECT channel, name, service_id AS serviceId, revision FROM services";
export const SERVICE_ORDER = "ORDER BY service_id IS NULL, service_id, channel";

/** The same content always gives the same text, so that texts can be compared. */
export function detailsOf({ texts, categories = [], ratings = [] }: GuideEvent): string {
  return JSON.stringify({
    texts: texts.map(({ language, title, subtitle, description }) => ({
      language: language || undefined,
      title,
      subtitle: subtitle || undefined,
      description: description || undefined,
    })),
    categories,
    ratings: ratings.map(({ country, age }) => ({ country, age })),
  });
}

export function eventOf({ id, channel, start, stop, details, revision }: EventRow): StoredEvent {
  try {
    const { texts, categories, ratings } = JSON.parse(details);
    return { id, channel, start, stop, texts: [...texts], categories, ratings, revision };
  } catch {
    throw new DataError(`the details of event ${id} in the database are damaged`);
  }
}
