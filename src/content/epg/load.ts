import { closeSync, openSync, readSync, statSync } from "node:fs";
import type { Warn } from "../../core/errors.js";
import { Flaws } from "../../core/flaws.js";
import { Input } from "../../io/input.js";
import { withProgress } from "../../io/progress.js";
import { DatabaseReader } from "./database/reader.js";
import type { Guide, GuideEvent } from "./guide.js";
import { finish, type Steps } from "./steps.js";
import { TimeZone } from "./time-zone.js";
import { PIECE_SIZE } from "./xmltv/decode.js";
import { readXmltv } from "./xmltv/read.js";

const SQLITE_MAGIC = "SQLite format 3\0";

export interface LoadOptions {
  /** An IANA name, for times with no offset; by default, the machine's zone. */
  timeZone?: string;
  /** The channels whose events are wanted; by default, all. */
  channels?: Iterable<string>;
  /** Told what was mended, one line for each kind. */
  warn?: Warn;
  /** Makes anything that would be mended or skipped in an XMLTV file an error. */
  strict?: boolean;
  /** Chooses the code page of text that is not UTF-8 and names no language. */
  language?: string;
  /** The inode of a file that is known to be a database. */
  databaseInode?: number;
  /** Makes each event of an XMLTV file smaller as soon as it is read. */
  pack?: (event: GuideEvent) => GuideEvent;
}

/** One that is known is not opened to look, since closing it would drop the locks of an editor in this process. */
export function isDatabase(path: string, knownInode?: number): boolean {
  try {
    const status = statSync(path);
    if (!status.isFile()) return false;
    if (status.ino === knownInode) return true;
    const [descriptor, head] = [openSync(path, "r"), Buffer.alloc(SQLITE_MAGIC.length)];
    readSync(descriptor, head);
    closeSync(descriptor);
    return head.toString() === SQLITE_MAGIC;
  } catch {
    // Opening it as XMLTV says what is wrong.
    return false;
  }
}

/** An XMLTV file or an epg-web database, which may be read again and again. */
export class GuideFile {
  private readonly zone: TimeZone;
  private readonly channels: Set<string> | undefined;
  private readonly database: DatabaseReader;
  private reported = "";
  /** What the latest read found. */
  isDatabase = false;

  constructor(
    readonly path: string,
    private readonly options: LoadOptions = {},
  ) {
    this.zone = new TimeZone(options.timeZone);
    this.channels = options.channels && new Set(options.channels);
    this.database = new DatabaseReader(path);
  }

  /** Each channel's events are in order. In a database, those that have not changed are the same array as before. */
  *read(): Steps<Guide> {
    const mends = new Flaws();
    this.isDatabase = isDatabase(this.path, this.options.databaseInode);
    const guide = yield* this.isDatabase ? this.database.read(mends, this.channels) : this.readXmltv(mends);
    const lines = mends.lines(this.path);
    if (lines.join() !== this.reported) for (const line of lines) this.options.warn?.(line);
    this.reported = lines.join();
    return guide;
  }

  close(): void {
    this.database.close();
  }

  private *readXmltv(mends: Flaws): Steps<Guide> {
    const input = new Input(this.path, new Uint8Array(PIECE_SIZE));
    try {
      return yield* readXmltv(withProgress(input, input), input.name, {
        zone: this.zone,
        mends,
        channels: this.channels,
        pack: this.options.pack,
        strict: this.options.strict,
        language: this.options.language,
      });
    } finally {
      input.close();
    }
  }
}

/** Reads an XMLTV file or an epg-web database, with each channel's events in order. Throws a UserError. */
export function loadGuide(path: string, options: LoadOptions = {}): Guide {
  return finish(new GuideFile(path, options).read());
}
