/** The command-line values that the media tools share. */
import { UsageError } from "../../core/errors.js";
import { bareNumber, inputPath, integer, signedInteger, type Value, value } from "../../io/command-line/values.js";
import { type FrameRate, STANDARD_RATES } from "../../media/video/frame-rate.js";

/** Exit codes: 1 for unusable data, 2 for bad arguments. */
export const MEDIA_EXIT_CODES = { data: 1 };

export const streamId: Value<number> = integer(0xbc, 0xff);
/** In 90 kHz ticks. */
export const ticks: Value<number> = integer(0, Number.MAX_SAFE_INTEGER, "dropped");
/** A negative one means no limit, as 0 does. */
export const ptsLimit: Value<number> = value(ticks.traits.help, (word) =>
  /^-\d+$/.test(word.trim()) ? 0 : ticks.read(word),
).default(0);
export const loopFlag: Value<number> = signedInteger.about("1 plays the inputs for ever; 0 or -1, once");
export const clipPaths: Value<string[]> = inputPath.about("PES files or FIFOs, in order").called("INPUT").many();

/** `auto` reads as `undefined`. */
export function orAuto<T>(kind: Value<T>, help: string): Value<T | undefined> {
  return value(help, (word) =>
    word.toLowerCase() === "auto" ? undefined : kind.parse(word, "expected auto or a value"),
  );
}

/** `FIRST[:SECOND]`. */
export function pair<A, B>(help: string, first: Value<A>, second: Value<B>, fallback: B): Value<[A, B]> {
  return value(help, (word) => {
    const [head, ...rest] = word.split(":");
    return [first.parse(head, word), rest.length > 0 ? second.parse(rest.join(":"), word) : fallback];
  });
}

/** 23, 29 and 59 are OpenCaster's names for the rates that have 1001 below the line. */
function standardRateNamed(word: string): FrameRate | undefined {
  const given = /^(0x[\da-f]+|[\d.]+)$/i.test(word) ? Number(word) : Number.NaN;
  return STANDARD_RATES.find(({ frames, seconds }) => {
    const exact = frames / seconds;
    return Number.isInteger(given) ? Math.floor(exact) === given : Math.abs(exact - given) < 0.005;
  });
}

export const anyFrameRate: Value<FrameRate> = value("a frame rate, as 25, 29.97 or 30000/1001", (given) => {
  const word = bareNumber(given);
  const standard = standardRateNamed(word);
  if (standard) return standard;
  const [, whole, decimals = "", below = "1"] = /^(\d{1,6})(?:\.(\d{1,3})|\/(\d{1,5}))?$/.exec(word) ?? [];
  const rate = { frames: Number(whole + decimals), seconds: Number(below) * 10 ** decimals.length };
  if (!(rate.frames >= rate.seconds && rate.frames <= 300 * rate.seconds)) {
    throw new UsageError(`"${word}" is not a frame rate from 1 to 300, such as 25, 29.97 or 30000/1001`);
  }
  return rate;
});
