/** The bytes of an XML file, gzipped or not and in any encoding, as pieces of text. */
import { isAscii, isUtf8 } from "node:buffer";
import { ByteQueue } from "../../../core/bytes.js";
import { DataError } from "../../../core/errors.js";
import type { Source } from "../../../core/stage.js";
import { reasonOf } from "../../../io/system-error.js";
import { decodeText, markedEncoding } from "../../../io/text-file.js";
import type { Mends } from "../mend.js";

const MAX_GUIDE_SIZE = 1 << 29;
/** A file in UTF-16 is decoded whole, and a string has its limits. */
const MAX_WIDE_SIZE = 1 << 28;
const MAX_TAG_DISTANCE = 1 << 24;
/** Small enough for its text to stay out of the heap of large objects. */
export const PIECE_SIZE: number = 3 << 14;
const HEAD_SIZE = 256;
const END_OF_TAG = 0x3e;

export function memorySource(bytes: Uint8Array): Source {
  let at = 0;
  return {
    read() {
      at += PIECE_SIZE;
      return at - PIECE_SIZE < bytes.length ? bytes.subarray(at - PIECE_SIZE, at) : undefined;
    },
  };
}

function gunzip(bytes: Uint8Array, name: string): Uint8Array {
  try {
    return process
      .getBuiltinModule("node:zlib")
      .gunzipSync(bytes, { maxOutputLength: MAX_GUIDE_SIZE, chunkSize: 1 << 20 });
  } catch (error) {
    const cause =
      error instanceof RangeError
        ? `it holds more than the limit of ${MAX_GUIDE_SIZE} bytes`
        : (error as Error).message;
    throw new DataError(`cannot unpack ${name}: ${cause}`);
  }
}

function decodeAs(encoding: string, bytes: Uint8Array, name: string): string {
  try {
    return decodeText(bytes, name, { encoding });
  } catch (error) {
    throw error instanceof DataError ? error : new DataError(`${name}: ${reasonOf(error)}`);
  }
}

/** Guides are joined from several sources, so one element's stray byte must not spoil the text of the others. */
function decodeMixed(bytes: Buffer, name: string): string {
  return decodeAs("latin1", bytes, name).replace(/[\x80-\xff][^<>]*/g, (run) => {
    const raw = Buffer.from(run, "latin1");
    return isUtf8(raw) ? raw.toString() : decodeAs("windows-1252", raw, name);
  });
}

export function* xmlText(source: Source, name: string, mends: Mends, mayBeGzip = true): Generator<string> {
  const queue = new ByteQueue();
  let size = 0;
  const readMore = (limit: number): boolean => {
    const bytes = source.read();
    size += bytes?.length ?? 0;
    if (size > limit) throw new DataError(`${name} is larger than the limit of ${limit} bytes`);
    if (bytes) queue.append(bytes);
    return bytes !== undefined;
  };
  while (queue.length < HEAD_SIZE && readMore(MAX_GUIDE_SIZE));
  const head = queue.bytes.toString("latin1", 0, HEAD_SIZE);
  if (mayBeGzip && head.startsWith("\x1f\x8b")) {
    while (readMore(MAX_GUIDE_SIZE));
    return yield* xmlText(memorySource(gunzip(queue.bytes, name)), name, mends, false);
  }
  if (head.startsWith("\xfd7zXZ") || head.startsWith("PK\x03\x04") || head.startsWith("BZh"))
    throw new DataError(`${name} is compressed, and not with gzip: unpack it first`);
  const marked = markedEncoding(queue.bytes);
  if (marked && marked !== "utf-8") {
    while (readMore(MAX_WIDE_SIZE));
    const text = decodeText(queue.bytes, name);
    for (let at = 0; at < text.length; at += PIECE_SIZE) yield text.slice(at, at + PIECE_SIZE);
    return;
  }
  const declared = marked ?? /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/i.exec(head)?.[1].toLowerCase();
  // Files that say they are Latin-1 often use the quotation marks of its superset.
  const stated = /^(utf|us-ascii|$)/.test(declared ?? "")
    ? undefined
    : declared?.replace(/^iso-8859-1$/, "windows-1252");
  const utf8 = new TextDecoder();
  for (let more = true; more; ) {
    more = readMore(MAX_GUIDE_SIZE);
    // No character of several bytes contains this one.
    const end = more ? queue.bytes.lastIndexOf(END_OF_TAG) + 1 : queue.length;
    if (queue.length - end > MAX_TAG_DISTANCE)
      throw new DataError(`${name} has no tag for ${MAX_TAG_DISTANCE} bytes, which is the limit`);
    const piece = queue.bytes.subarray(0, end);
    if (stated) {
      yield decodeAs(stated, piece, name);
    } else if (isUtf8(piece)) {
      // Beyond ASCII, the streaming decoder is the faster one.
      yield isAscii(piece) || piece.includes(0) ? decodeAs("utf-8", piece, name) : utf8.decode(piece, { stream: true });
    } else {
      mends.add(
        "text that is not UTF-8 read as Windows-1252; declare the encoding",
        () => `after byte ${size - queue.length}`,
      );
      yield decodeMixed(piece, name);
    }
    queue.drop(end);
  }
}
