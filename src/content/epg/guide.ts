/** A programme guide, wherever it came from. Times are Unix seconds. */

export interface EventText {
  /** ISO 639-2, or ISO 639-1. Absent: the station's language. */
  language?: string;
  title: string;
  subtitle?: string;
  description?: string;
}

export interface AgeRating {
  /** ISO 3166 alpha-3. Absent: the station's country. */
  country?: string;
  age: number;
}

export interface GuideEvent {
  start: number;
  stop: number;
  /** One for each language. */
  texts: EventText[];
  /** Names such as "News"; those that `genreOf` knows go on air. */
  categories?: string[];
  ratings?: AgeRating[];
  /** All of the above but the times, already encoded. They take far less memory than the text. */
  descriptors?: Uint8Array;
}

export interface Channel {
  name: string;
  /** The service that carries it, if the guide says. */
  serviceId?: number;
  events: GuideEvent[];
}

/** By channel id. */
export type Guide = Map<string, Channel>;

export const HOUR = 3600;
export const DAY = 86400;
/** An EIT duration has two decimal digits of hours. */
export const MAX_DURATION: number = 100 * HOUR - 1;
