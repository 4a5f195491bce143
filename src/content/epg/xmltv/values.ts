/** XMLTV's times and ratings. */
import { FIRST_TIME, LAST_TIME } from "../../../psi/time.js";
import { countryCode } from "../codes.js";
import { type AgeRating, DAY, HOUR } from "../guide.js";
import type { TimeZone } from "../time-zone.js";

const MAX_TIME_LENGTH = 100;
const TIME = /^\s*(\d{8}(?:\d\d){0,3})\s*(?:(?:GMT|UTC)?([+-])(\d\d):?([0-5]\d)?|([a-z]+))?\s*$/i;
/** ISO 8601's date and time, and an offset with the zone's name behind it. Each gives the parts of a `TIME`. */
const OTHER_TIMES = [
  /^\s*(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d)(?::(\d\d)(?:\.\d+)?)?(.*)$/,
  /^\s*(\d{12,14} ?[+-]\d{4}) \(?[a-z]{1,5}\)?\s*$/i,
];
/** Hours ahead of UTC, for the names that mean one thing in listings. */
const ZONE_NAMES = new Map(
  Object.entries({
    ...{ Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, BST: 1, WEST: 1, CET: 1, CEST: 2, MET: 1, MEST: 2, EET: 2, EEST: 3 },
    ...{ MSK: 3, SAST: 2, HKT: 8, JST: 9, KST: 9, AWST: 8, ACST: 9.5, ACDT: 10.5, AEST: 10, AEDT: 11 },
    ...{ NZST: 12, NZDT: 13 },
  }),
);
/** North America's names, and then what they mean elsewhere. */
const AMERICAN_ZONE_NAMES = new Map(
  Object.entries({
    ...{ NST: [-3.5], NDT: [-2.5], AST: [-4, 3], ADT: [-3], EST: [-5, 10, 11], EDT: [-4, 11], CST: [-6, 8, 9.5] },
    ...{ CDT: [-5], MST: [-7, 8], MDT: [-6], PST: [-8, 8], PDT: [-7], AKST: [-9], AKDT: [-8], HST: [-10] },
    ...{ HDT: [-9] },
  }),
);

/** The same time in XMLTV's own form, if it has another that is plain. */
function inUsualForm(text: string): string {
  for (const form of OTHER_TIMES) {
    const parts = form.exec(text);
    if (parts) return parts.slice(1).join("");
  }
  return text;
}

/** Reads times as Unix seconds. It remembers the latest, because one programme's stop is the next one's start. */
export class TimeReader {
  private text = "";
  private time = Number.NaN;
  private date = 0;
  private midnight = Number.NaN;
  /** What the latest time's offset came from. */
  basis: "stated" | "station's zone" | "American name" = "stated";
  /** Whether the latest time was in a form that XMLTV lacks. */
  isOdd = false;

  constructor(private readonly zone: TimeZone) {}

  /** NaN if it is no time, or one that DVB cannot carry. @param notBefore settles a local time that occurs twice */
  read(text: string, notBefore: number): number {
    if (text === this.text && this.basis !== "station's zone") return this.time;
    const time = this.parse(text, notBefore);
    this.text = text;
    this.time = time >= FIRST_TIME && time <= LAST_TIME ? time : Number.NaN;
    return this.time;
  }

  private parse(text: string, notBefore: number): number {
    this.basis = "stated";
    if (text.length > MAX_TIME_LENGTH) return Number.NaN;
    const usual = TIME.exec(text);
    this.isOdd = usual === null;
    const match = usual ?? TIME.exec(inUsualForm(text));
    if (!match) return Number.NaN;
    const digits = match[1];
    const pair = (at: number): number =>
      at < digits.length ? 10 * digits.charCodeAt(at) + digits.charCodeAt(at + 1) - 528 : 0;
    const [year, month, day] = [100 * pair(0) + pair(2), pair(4), pair(6)];
    if (this.date !== 10000 * year + 100 * month + day) {
      this.date = 10000 * year + 100 * month + day;
      const date = new Date(Date.UTC(year, month - 1, day));
      this.midnight = date.getUTCMonth() === month - 1 && year > 99 ? date.getTime() / 1000 : Number.NaN;
    }
    const second = pair(8) * HOUR + pair(10) * 60 + pair(12);
    const wall = this.midnight + second;
    if (second > DAY || pair(10) > 59 || pair(12) > 60 || Number.isNaN(wall)) return Number.NaN;
    if (match[2]) return wall - (match[2] === "+" ? 60 : -60) * (60 * Number(match[3]) + Number(match[4] ?? 0));
    if (match[5]) return wall - HOUR * this.hoursOf(match[5].toUpperCase(), wall);
    this.basis = "station's zone";
    return this.zone.fromWall(wall, notBefore);
  }

  /** CST is Chicago's, unless the station keeps the time of Shanghai or Adelaide. */
  private hoursOf(name: string, wall: number): number {
    const meanings = AMERICAN_ZONE_NAMES.get(name);
    if (!meanings) return ZONE_NAMES.get(name) ?? Number.NaN;
    const own = this.zone.offsetAt(wall) / HOUR;
    if (meanings.indexOf(own) > 0) return own;
    this.basis = "American name";
    return meanings[0];
  }
}

const SYSTEM_COUNTRIES = new Map(
  Object.entries({ FSK: "DEU", BBFC: "GBR", CSA: "FRA", KIJKWIJZER: "NLD", MPAA: "USA", VCHIP: "USA", KRRIT: "POL" }),
);
/** Ratings that have no number in them. */
const AGES = new Map(
  Object.entries({ U: 0, G: 0, T: 0, AL: 0, TP: 0, TVG: 0, TVY: 0, PG: 8, TVPG: 10, R: 17, TVMA: 17, X: 18 }),
);

export function readRating(system: string, value: string): AgeRating | undefined {
  const digits = /(?<!\d)\d\d?(?!\d)/.exec(value);
  const age = digits ? Number(digits[0]) : AGES.get(value.toUpperCase().replace(/\W/g, ""));
  if (age === undefined || age > 21) return undefined;
  const country = SYSTEM_COUNTRIES.get(system.toUpperCase()) ?? countryCode(system);
  return country ? { country, age } : { age };
}
