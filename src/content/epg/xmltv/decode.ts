/** The bytes of an XML file, gzipped or not and in any encoding, as pieces of text. */
import { isAscii, isUtf8, transcode } from "node:buffer";
import { ByteQueue } from "../../../core/bytes.js";
import { DataError } from "../../../core/errors.js";
import type { Flaws } from "../../../core/flaws.js";
import type { Source } from "../../../core/stage.js";
import { codePageFor, decodeAs, decodeWithStrays, isMostlyUtf8 } from "../../../io/code-pages.js";
import { reasonOf } from "../../../io/system-error.js";
import { countLineEnds, markedEncoding, readStrayByte, withPlainLineEnds } from "../../../io/text-file.js";

const MAX_GUIDE_SIZE = 1 << 29;
/** A file in UTF-16 is decoded whole, and a string has its limits. */
const MAX_WIDE_SIZE = 1 << 28;
export const MAX_TAG_DISTANCE: number = 1 << 24;
/** Small enough for its text to stay out of the heap of large objects. */
export const PIECE_SIZE: number = 3 << 14;
const HEAD_SIZE = 256;
const START_OF_TAG = 0x3c;
const ONE_BYTE_ENCODING = /^(?:iso-?8859-\d\d?|(?:windows-|cp)125\d|latin-?\d)$/;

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

function decodeDeclared(encoding: string, bytes: Buffer, name: string): string {
  try {
    return decodeAs(encoding, bytes);
  } catch (error) {
    throw new DataError(`${name}: ${reasonOf(error)}`);
  }
}

/**
 * Decodes pieces that should be UTF-8. Guides are joined from several sources, so where a piece is not, each element is
 * judged alone, and is read in the code page of its own language.
 */
class Utf8Pieces {
  private readonly codePages = new Map<string | undefined, string>();
  private line = 1;

  constructor(
    private readonly flaws: Flaws,
    private readonly language: string | undefined,
  ) {}

  /** @param piece starts with a tag, so that no text is parted from its language */
  decode(piece: Buffer): string {
    if (isAscii(piece)) return this.counted(piece.toString("latin1"));
    // Beyond ASCII, going by way of UTF-16 is four times as fast.
    if (isUtf8(piece)) return this.counted(transcode(piece, "utf8", "utf16le").toString("utf16le"));
    const elements = piece.toString("latin1").split("<");
    return elements.map((raw) => this.counted(/[\x80-\xff]/.test(raw) ? this.decodeElement(raw) : raw)).join("<");
  }

  private counted(decoded: string): string {
    const text = withPlainLineEnds(decoded);
    this.line += countLineEnds(text);
    return text;
  }

  /** @param raw a tag and the text behind it, a byte to a character */
  private decodeElement(raw: string): string {
    const bytes = Buffer.from(raw, "latin1");
    if (isUtf8(bytes)) return bytes.toString();
    const language = /^[^>]{0,200}?\slang=["']([a-z]{2,3})/i.exec(raw)?.[1] ?? this.language;
    const codePage = this.codePages.get(language) ?? codePageFor(language);
    this.codePages.set(language, codePage);
    if (isMostlyUtf8(bytes))
      return decodeWithStrays(bytes, (byte, line) => readStrayByte(byte, this.line + line - 1, codePage, this.flaws));
    const line = this.line + countLineEnds(raw.slice(0, raw.search(/[\x80-\xff]/)));
    this.flaws.add(line, "text is not UTF-8", `read as ${codePage}; if that is wrong, declare the encoding`);
    return decodeAs(codePage, bytes);
  }
}

/**
 * Decodes pieces in the encoding that a file declares. Many programs write UTF-8 under a fixed heading that names a code
 * page. Real text in a code page is not UTF-8 by chance for long, so the first piece beyond ASCII settles it.
 */
class DeclaredPieces {
  private state: "undecided" | "as declared" | "UTF-8";

  constructor(
    private readonly encoding: string,
    private readonly name: string,
    private readonly utf8: Utf8Pieces,
    private readonly flaws: Flaws,
  ) {
    this.state = ONE_BYTE_ENCODING.test(encoding) ? "undecided" : "as declared";
  }

  decode(piece: Buffer): string {
    if (this.state === "undecided" && !isAscii(piece)) {
      this.state = isUtf8(piece) ? "UTF-8" : "as declared";
      if (this.state === "UTF-8") this.flaws.add(1, "the text is UTF-8, and not as declared", "read as UTF-8");
    }
    if (this.state !== "as declared") return this.utf8.decode(piece);
    return withPlainLineEnds(decodeDeclared(this.encoding, piece, this.name));
  }
}

/** With `\n` for line ends. @param language chooses the code page of text that is not UTF-8 and names no language */
export function* xmlText(
  source: Source,
  name: string,
  flaws: Flaws,
  language: string | undefined,
  mayBeGzip = true,
): Generator<string> {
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
    return yield* xmlText(memorySource(gunzip(queue.bytes, name)), name, flaws, language, false);
  }
  if (head.startsWith("\xfd7zXZ") || head.startsWith("PK\x03\x04") || head.startsWith("BZh"))
    throw new DataError(`${name} is compressed, and not with gzip: unpack it first`);
  const marked = markedEncoding(queue.bytes);
  if (marked && marked !== "utf-8") {
    while (readMore(MAX_WIDE_SIZE));
    const text = withPlainLineEnds(decodeAs(marked, queue.bytes));
    for (let at = 0; at < text.length; at += PIECE_SIZE) yield text.slice(at, at + PIECE_SIZE);
    return;
  }
  const declared = marked ?? /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/i.exec(head)?.[1].toLowerCase();
  // Files that say they are Latin-1 often use the quotation marks of its superset.
  const stated = /^(utf|us-ascii|$)/.test(declared ?? "")
    ? undefined
    : declared?.replace(/^iso-8859-1$/, "windows-1252");
  const utf8 = new Utf8Pieces(flaws, language);
  const pieces = stated ? new DeclaredPieces(stated, name, utf8, flaws) : utf8;
  for (let more = true; more; ) {
    const searched = queue.length;
    more = readMore(MAX_GUIDE_SIZE);
    // No character of several bytes contains this one.
    const lastTag = queue.bytes.subarray(searched).lastIndexOf(START_OF_TAG);
    if (more && lastTag < 0) {
      if (queue.length <= MAX_TAG_DISTANCE) continue;
      throw new DataError(`${name} has no tag for ${MAX_TAG_DISTANCE} bytes, which is the limit`);
    }
    const end = more ? searched + lastTag : queue.length;
    yield pieces.decode(queue.bytes.subarray(0, end));
    queue.drop(end);
  }
}
