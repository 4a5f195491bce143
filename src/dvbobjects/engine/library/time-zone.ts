/**
 * Local time as the C library has it, from a TZif file (RFC 8536) or a POSIX rule. Node's own tables may be of another
 * year, ignore such rules, and do not say whether an offset is summer time.
 */
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { refuse } from "../runtime/errors.js";

export interface LocalTime {
  /** Seconds ahead of UTC. */
  offset: number;
  isSummer: boolean;
  name: string;
}

/** From seconds since 1970. */
export type Zone = (time: number) => LocalTime;

const HEADER_BYTES = 44;
const NAME = "([A-Za-z]{3,}|<[-+\\w]+>)";
const CLOCK = "([-+]?\\d+(?::\\d+){0,2})";
const CHANGE = `,M(\\d+\\.[1-5]\\.[0-6])(?:/${CLOCK})?`;
const RULE = new RegExp(`^${NAME}${CLOCK}(?:${NAME}${CLOCK}?${CHANGE}${CHANGE})?$`);

function secondsOf(clock: string): number {
  const [hours, minutes = 0, seconds = 0] = clock.split(":").map((part) => Math.abs(Number(part)));
  return (clock.startsWith("-") ? -1 : 1) * (3600 * hours + 60 * minutes + seconds);
}

/** The local time of a change such as `3.5.0`, the last Sunday of March. */
function changeIn(year: number, date: string, clock = "2"): number {
  const [month, week, weekday] = date.split(".").map(Number);
  const first = new Date(Date.UTC(year, month - 1, 1));
  const monthDays = new Date(Date.UTC(year, month, 0)).getUTCDate();
  const day = ((weekday - first.getUTCDay() + 7) % 7) + 7 * (week - 1);
  return first.getTime() / 1000 + 86400 * (day < monthDays ? day : day - 7) + secondsOf(clock);
}

function zoneOfRule(rule: string): Zone {
  const [, name, behind, summerName, summerBehind, startDate, startClock, endDate, endClock] =
    RULE.exec(rule) ?? refuse(`the time zone ${rule}`);
  const winter = { offset: 0 - secondsOf(behind), isSummer: false, name: name.replace(/[<>]/g, "") };
  if (!summerName) return () => winter;
  const offset = summerBehind ? 0 - secondsOf(summerBehind) : winter.offset + 3600;
  const summer = { offset, isSummer: true, name: summerName.replace(/[<>]/g, "") };
  return (time) => {
    const year = new Date(1000 * time).getUTCFullYear();
    if (year < 1970) refuse("this time zone before 1970");
    const start = changeIn(year, startDate, startClock) - winter.offset;
    const end = changeIn(year, endDate, endClock) - summer.offset;
    const isSummer = start < end ? time >= start && time < end : time >= start || time < end;
    return isSummer ? summer : winter;
  };
}

function countsAt(file: Buffer, at: number) {
  const [universal, standard, leaps, changes, types, letters] = [0, 1, 2, 3, 4, 5].map((n) =>
    file.readUInt32BE(at + 20 + 4 * n),
  );
  return { flags: universal + standard, leaps, changes, types, letters };
}

function zoneOfFile(path: string): Zone {
  const file = readFileSync(path);
  if (!/^TZif[2-9]/.test(file.toString("latin1", 0, 5)) || countsAt(file, 0).leaps > 0)
    refuse(`the time zone in ${path}`);
  // A block with 32-bit times comes first.
  const old = countsAt(file, 0);
  const header = HEADER_BYTES + 5 * old.changes + 6 * old.types + old.letters + old.flags;
  const counts = countsAt(file, header);
  const timesAt = header + HEADER_BYTES;
  const typesAt = timesAt + 9 * counts.changes;
  const lettersAt = typesAt + 6 * counts.types;
  const times = Array.from({ length: counts.changes }, (_, index) => Number(file.readBigInt64BE(timesAt + 8 * index)));
  const rule = file.toString("latin1", lettersAt + counts.letters + counts.flags).trim();
  return (time) => {
    const last = times.findLastIndex((change) => change <= time);
    if (last === times.length - 1 && rule) return zoneOfRule(rule)(time);
    const at = typesAt + 6 * (last < 0 ? 0 : file[timesAt + 8 * counts.changes + last]);
    const nameAt = lettersAt + file[at + 5];
    return {
      offset: file.readInt32BE(at),
      isSummer: file[at + 4] === 1,
      name: file.toString("latin1", nameAt, file.indexOf(0, nameAt)),
    };
  };
}

/** @param setting the variable TZ */
export function findZone(setting: string | undefined): Zone {
  const name = setting?.replace(/^:/, "") ?? "/etc/localtime";
  const path = resolve(process.env.TZDIR ?? "/usr/share/zoneinfo", name);
  if (name !== "" && existsSync(path)) return zoneOfFile(path);
  return zoneOfRule(setting === undefined || name === "" || name === "UTC" ? "UTC0" : name);
}
