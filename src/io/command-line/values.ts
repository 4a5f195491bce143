/** The kinds of value that a tool's arguments and options take. */
import { UsageError } from "../../core/errors.js";
import { NULL_PID } from "../../core/packet.js";

interface Traits {
  help: string;
  /** What help calls it; by default, its key in capitals. */
  placeholder?: string;
  letter?: string;
  /** Absent on a required value. */
  fallback?: { value: unknown };
  repeats?: boolean;
  isFlag?: boolean;
}

/** How to read one argument or option, and how help describes it. `T` is what the tool receives. */
export class Value<T> {
  constructor(
    /** Reads one word, or throws a UsageError that says what was expected. */
    readonly read: (word: string) => T,
    readonly traits: Traits,
  ) {}

  /**
   * Reads one word.
   * @param name what an error calls it
   */
  parse(word: string, name: string): T {
    try {
      return this.read(word);
    } catch (error) {
      throw error instanceof UsageError ? new UsageError(`${name}: ${error.message}`) : error;
    }
  }

  about(help: string): Value<T> {
    return new Value(this.read, { ...this.traits, help });
  }

  called(placeholder: string): Value<T> {
    return new Value(this.read, { ...this.traits, placeholder });
  }

  /** Gives an option a one-letter form too. */
  short(letter: string): Value<T> {
    return new Value(this.read, { ...this.traits, letter });
  }

  optional(): Value<T | undefined> {
    return new Value(this.read, { ...this.traits, fallback: { value: undefined } });
  }

  default(value: T): Value<T> {
    return new Value(this.read, { ...this.traits, fallback: { value } });
  }

  /** One or more: the last argument, or an option that may be repeated. Add `.default([])` to allow none. */
  many(): Value<T[]> {
    return new Value((word) => [this.read(word)], { ...this.traits, repeats: true });
  }
}

export function value<T>(help: string, read: (word: string) => T): Value<T> {
  return new Value(read, { help });
}

/** An option that takes no value. */
export function flag(help: string): Value<boolean> {
  return new Value(() => true, { help, isFlag: true }).default(false);
}

/** C's `atoi` passes over a plus sign and the spaces that `wc` or a file with CRLF leave around a number. */
export function bareNumber(word: string): string {
  return word.trim().replace(/^\+(?=\d)/, "");
}

/**
 * Decimal, leading zeros included, or `0x` hex. Unlike `atoi`, it refuses `13.2e6` and `2k`, of which that reads a part.
 * @param fractions "dropped" is for a value that scripts work out with `bc` or `awk`; otherwise only `.0` may follow
 */
export function integer(min: number, max: number = Number.MAX_SAFE_INTEGER, fractions?: "dropped"): Value<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  return value(`a whole number ${range}`, (word) => {
    const whole = bareNumber(word).replace(fractions ? /(?<=^-?\d+)\.\d*$/ : /(?<=^-?\d+)\.0*$/, "");
    const size = /^-?(\d+|0x[\da-f]+)$/i.test(whole) ? Number(whole.replace("-", "")) : Number.NaN;
    const number = whole.startsWith("-") ? 0 - size : size;
    if (!(number >= min && number <= max)) throw new UsageError(`"${word}" is not a whole number ${range}`);
    return number;
  });
}

/** For an argument of which OpenCaster looks only at the sign. */
export const signedInteger: Value<number> = integer(-(2 ** 31));

export function decimal(min: number, max: number): Value<number> {
  return value(`a number from ${min} to ${max}`, (word) => {
    const number = /^-?(\d+(\.\d*)?|\.\d+)$/.test(word) ? Number(word) : Number.NaN;
    if (!(number >= min && number <= max)) throw new UsageError(`"${word}" is not a number from ${min} to ${max}`);
    return number;
  });
}

/** One of the given words, in any letter case. */
export function choice<const Word extends string>(...words: Word[]): Value<Word> {
  return value(words.join(", "), (word) => {
    const chosen = words.find((candidate) => candidate.toLowerCase() === word.toLowerCase());
    if (chosen === undefined) throw new UsageError(`"${word}" is not one of ${words.join(", ")}`);
    return chosen;
  });
}

const MAX_RATE = 100e9;

function readRate(given: string, zeroAllowed: boolean): number {
  const word = bareNumber(given);
  let rate = Number.NaN;
  const scaled = /^(\d+(?:\.\d*)?)([kKM]?)$/.exec(word);
  const fraction = /^(\d+)\/(\d+)$/.exec(word);
  if (scaled) rate = Number(`${scaled[1]}e${scaled[2] === "M" ? 6 : scaled[2] ? 3 : 0}`);
  else if (fraction) rate = Number(fraction[1]) / Number(fraction[2]);
  else if (/^0x[\da-f]+$/i.test(word)) rate = Number(word);
  if (Number.isNaN(rate)) throw new UsageError(`"${word}" is not a rate in bit/s, such as 13271000, 13271k or 13.271M`);
  if ((rate < 1 && !(rate === 0 && zeroAllowed)) || rate > MAX_RATE) {
    throw new UsageError(`${word} is not a rate from 1 to ${MAX_RATE} bit/s`);
  }
  return rate;
}

export const text: Value<string> = value("", (word) => word);
export const inputPath: Value<string> = text.about("a file or FIFO, or - for standard input");
export const outputPath: Value<string> = text.about("a file or FIFO, or - for standard output");
export const pid: Value<number> = integer(0, NULL_PID).about("a PID, from 0 to 8191");
export const port: Value<number> = integer(1, 65535).about("a port number");
export const bitRate: Value<number> = value("bit/s, as 13271000, 13271k or 13.271M", (word) => readRate(word, false));
export const bitRateOrZero: Value<number> = value(bitRate.traits.help, (word) => readRate(word, true));

/** The rate of the tools that send in real time, for which 0 means 100 Mbit/s. */
export const pacingRate: Value<number> = value(`${bitRate.traits.help}; 0 means 100M`, (word) => {
  return readRate(word, true) || 100e6;
});

/** OpenCaster's buffer size. Batches size themselves here, so it is only checked. */
export const ignoredBuffer: Value<number | undefined> = integer(0)
  .about("accepted for compatibility; it has no effect")
  .called("BUF")
  .optional();
