import { createReadStream } from "node:fs";
import { parseCountry } from "../content/epg/locality.js";
import { checkRate, UsageError, type Warn } from "../core/errors.js";
import { reasonOf } from "../io/system-error.js";
import { Analyser } from "./analyser.js";
import { makeReport, type Report } from "./report.js";

/** As tscheck's flags of the same names. */
export interface CheckOptions {
  rate?: number;
  strict?: boolean;
  receiver?: boolean;
  /** ISO 3166 alpha-3, such as GBR. */
  country?: string;
  log?: Warn;
}

async function* piecesOf(path: string): AsyncIterable<Uint8Array> {
  try {
    yield* createReadStream(path, { highWaterMark: 1 << 20 });
  } catch (error) {
    throw new UsageError(`cannot read ${path}: ${reasonOf(error)}`, { cause: error });
  }
}

/**
 * Gives what `tscheck --json` prints.
 * @param stream a file's path, its bytes, or pieces of any size, as a Node stream gives them
 */
export async function checkStream(
  stream: string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  { rate, strict = false, receiver, country, log = () => {} }: CheckOptions = {},
): Promise<Report> {
  checkRate(rate);
  const name = typeof stream === "string" ? stream : "the stream";
  const analyser = new Analyser({
    name,
    rate,
    receiver: receiver || country !== undefined,
    country: country === undefined ? undefined : parseCountry(country),
    warn: log,
  });
  const pieces = typeof stream === "string" ? piecesOf(stream) : stream instanceof Uint8Array ? [stream] : stream;
  for await (const piece of pieces) {
    if (!(piece instanceof Uint8Array)) throw new UsageError("the stream must give bytes; open it with no encoding");
    analyser.push(piece);
  }
  analyser.end();
  return makeReport(analyser, strict);
}
