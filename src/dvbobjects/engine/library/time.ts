/** `time`, in the C locale, which Python stays in unless a script asks for another. */
import { sleep } from "../../../io/timer.js";
import { callMethod } from "../runtime/access.js";
import { refuse } from "../runtime/errors.js";
import { asCount, asFloat, asStr, defineMethods, nativeFunctions } from "../runtime/natives.js";
import { Module, Tuple, type Type, type Value } from "../runtime/objects.js";
import { getItem, itemsOf } from "../runtime/protocols.js";
import { type NativeModule, recordType } from "./context.js";
import { findZone, type LocalTime, type Zone } from "./time-zone.js";

const FIELDS = "tm_year tm_mon tm_mday tm_hour tm_min tm_sec tm_wday tm_yday tm_isdst".split(" ");
const STRUCT_TIME = recordType("time.struct_time", FIELDS);
const DAY = 86400;
const YEAR = 365.25 * DAY;
/** The years 1000 to 9999, roughly. */
const EARLIEST = -3e10;
const LATEST = 2.534e11;
const UTC: LocalTime = { offset: 0, isSummer: false, name: "UTC" };
const DAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");
const MONTHS = "January February March April May June July August September October November December".split(" ");
const SHORTHANDS: Record<string, string> = {
  c: "%a %b %e %H:%M:%S %Y",
  D: "%m/%d/%y",
  x: "%m/%d/%y",
  F: "%Y-%m-%d",
  T: "%H:%M:%S",
  X: "%H:%M:%S",
  R: "%H:%M",
  r: "%I:%M:%S %p",
  h: "%b",
};

defineMethods(STRUCT_TIME, {
  "__new__(type, items)"(_: Type, items: Value) {
    const given = itemsOf(items);
    return given.length === FIELDS.length ? new Tuple(given, STRUCT_TIME) : refuse("a struct_time of another length");
  },
});

function momentOf(value: Value = null): number {
  const time = Math.trunc(value === null ? Date.now() / 1000 : asFloat(value));
  return time > EARLIEST && time < LATEST ? time : refuse("so distant a time");
}

function brokenDown(time: number, { offset, isSummer }: LocalTime): Tuple {
  const date = new Date(1000 * (time + offset));
  const year = date.getUTCFullYear();
  const dayOfYear = Math.floor((date.getTime() - Date.UTC(year, 0, 0)) / 1000 / DAY);
  const clock = [date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()];
  const fields = [
    year,
    date.getUTCMonth() + 1,
    date.getUTCDate(),
    ...clock,
    (date.getUTCDay() + 6) % 7,
    dayOfYear,
    Number(isSummer),
  ];
  return new Tuple(fields.map(BigInt), STRUCT_TIME);
}

function fieldsOf(value: Value): number[] {
  const fields = itemsOf(value).map(asCount);
  return fields.length === FIELDS.length && fields[0] >= 1900 && fields[0] <= 9999 ? fields : refuse("this time");
}

function mktime(zone: Zone, value: Value): number {
  const [year, month, day, hour, minute, second, , , summerFlag] = fieldsOf(value);
  const local = Date.UTC(year, month - 1, day, hour, minute, second) / 1000;
  const isWanted = ({ isSummer }: LocalTime): boolean => summerFlag < 0 || isSummer === summerFlag > 0;
  const around = (span: number): LocalTime[] => [-span, -span / 2, 0, span / 2, span].map((step) => zone(local + step));
  let fitting = around(DAY).filter((kind) => isWanted(kind) && zone(local - kind.offset).offset === kind.offset);
  // A time that is marked as being of the other season is read with that season's offset.
  if (fitting.length === 0 && summerFlag >= 0) fitting = around(YEAR / 2).filter(isWanted);
  const offsets = new Set(fitting.map(({ offset }) => offset));
  return offsets.size === 1 ? local - fitting[0].offset : refuse("a local time that comes twice, or never");
}

function strftime(format: string, value: Value): string {
  const [year, month, day, hour, minute, second, weekday, dayOfYear] = fieldsOf(value);
  const ranges = [
    [month, 1, 12],
    [day, 1, 31],
    [hour, 0, 23],
    [minute, 0, 59],
    [second, 0, 61],
    [weekday, 0, 6],
    [dayOfYear, 0, 366],
  ];
  if (ranges.some(([field, min, max]) => field < min || field > max)) refuse("showing a time that is out of range");
  const daysBefore = Math.max(dayOfYear - 1, 0);
  const fromSunday = (weekday + 1) % 7;
  const two = (number: number): string => String(Math.floor(number)).padStart(2, "0");
  const texts: Record<string, string> = {
    ...{ Y: String(year), y: two(year % 100), m: two(month), d: two(day), e: String(day).padStart(2) },
    ...{ H: two(hour), I: two(hour % 12 || 12), M: two(minute), S: two(second), p: hour < 12 ? "AM" : "PM" },
    ...{ A: DAYS[weekday], a: DAYS[weekday].slice(0, 3), B: MONTHS[month - 1], b: MONTHS[month - 1].slice(0, 3) },
    ...{ j: String(daysBefore + 1).padStart(3, "0"), w: String(fromSunday), u: String(weekday + 1) },
    ...{
      U: two((daysBefore + 7 - fromSunday) / 7),
      W: two((daysBefore + 7 - weekday) / 7),
      n: "\n",
      t: "\t",
      "%": "%",
    },
  };
  return format.replace(/%(-?)(.?)/gs, (whole, unpadded: string, letter: string) => {
    if (letter in SHORTHANDS && !unpadded) return strftime(SHORTHANDS[letter], value);
    const text = texts[letter] ?? refuse(`${whole} in strftime()`);
    return unpadded ? text.replace(/^[0 ]+(?=\d)/, "") : text;
  });
}

export const time: NativeModule = ({ host, interpreter, environment }) => {
  const zones = new Map<Value | undefined, Zone>();
  const zone: Zone = (moment) => {
    const setting = environment.table.get("TZ");
    if (!zones.has(setting)) zones.set(setting, findZone(setting === undefined ? undefined : asStr(setting)));
    return (zones.get(setting) as Zone)(moment);
  };
  const localtime = (value?: Value): Tuple => brokenDown(momentOf(value), zone(momentOf(value)));
  const january = Math.floor(Date.now() / 1000 / YEAR) * YEAR;
  const [winter, summer] = [zone(january), zone(january + YEAR / 2)].sort((one, other) => one.offset - other.offset);
  const nameZone = (format: string, moment: Value): string =>
    format.replace(/%./gs, (code) => {
      if (code !== "%Z" || fieldsOf(moment)[8] < 0) return code === "%Z" ? "" : code;
      // The C library's name follows the last local time that it worked out.
      return winter.isSummer ? refuse("%Z in this time zone") : (fieldsOf(moment)[8] > 0 ? summer : winter).name;
    });
  return {
    struct_time: STRUCT_TIME,
    timezone: BigInt(-winter.offset),
    altzone: BigInt(-summer.offset),
    daylight: BigInt(winter.offset !== summer.offset),
    tzname: new Tuple([winter.name, summer.name]),
    ...nativeFunctions({
      "time()": () => Date.now() / 1000,
      "clock()"() {
        const { user, system } = process.cpuUsage();
        return (user + system) / 1e6;
      },
      "gmtime(seconds?)": (value?: Value) => brokenDown(momentOf(value), UTC),
      "localtime(seconds?)": localtime,
      "mktime(time)": (value: Value) => mktime(zone, value),
      "asctime(time?)": (value: Value = localtime()) => strftime("%c", value),
      "ctime(seconds?)": (value?: Value) => strftime("%c", localtime(value)),
      "strftime(format, time?)": (format: Value, value: Value = localtime()) =>
        strftime(nameZone(asStr(format), value), value),
      "strptime(*values)"(values: Value[]) {
        const [parser] = interpreter.importChain("_strptime", 0, new Module("time", "stand-in", ""));
        return getItem(callMethod(parser, "_strptime", ...values), 0n);
      },
      "sleep(seconds)"(seconds: Value) {
        host.beforeActing();
        host.standardOutput.flush();
        sleep(1000 * asFloat(seconds));
      },
    }),
  };
};
