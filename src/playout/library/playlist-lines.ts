/** The lines of an .m3u list, as other programs write them. */
import { dirname, resolve } from "node:path";
import type { Flaws } from "../../core/flaws.js";
import { hasScheme, withoutAddresses } from "../../io/stream-address.js";
import { SLIDE_SECONDS } from "../settings/treatment.js";
import type { FileFinder } from "./file-names.js";

/** Of the folders in another computer's path, so many of the last are looked for beside the list. */
const MAX_FOREIGN_DEPTH = 4;
const PICTURE = /\.(jpe?g|png|bmp|webp|tiff?)$/i;
const FILM_OR_SOUND =
  /\.(ts|m2ts|mts|mp4|m4v|mkv|mov|avi|webm|mpg|mpeg|vob|wmv|flv|mxf|ogv|3gp|asf|divx|dv|f4v|ogm|wtv|trp|m2t|m2v|mpv|264|h264|265|h265|hevc|es|mp2|mp3|m4a|aac|ac3|eac3|flac|ogg|opus|wav|wma|mka|oga|m4b|aiff?)$/i;
const FILE_URL = /^file:(?:\/\/(?:localhost)?)?(?=\/|[a-z]:)/i;
/** With a drive letter or a server's name. */
const FOREIGN_PATH = /^(?:\/?[a-z]:|\/)\//i;

export function isPicture(path: string): boolean {
  return PICTURE.test(path);
}

export function isMedia(path: string): boolean {
  return FILM_OR_SOUND.test(path) || isPicture(path);
}

/** The times that a comment gives the next clip: EXTINF's length, which counts for a picture, and VLC's options. */
export function timesIn(line: string): { in?: number; out?: number; duration?: number } {
  const [, name = "", digits] = /^#(EXTINF:|EXTVLCOPT:[a-z-]+=)\s*(\d{1,5}(?:\.\d+)?)(?!\d)/i.exec(line) ?? [];
  const seconds = Number(digits);
  if (!(seconds > 0)) return {};
  if (/start-time/i.test(name)) return { in: seconds };
  if (/stop-time/i.test(name)) return { out: seconds };
  const isLength =
    /EXTINF|image-duration/i.test(name) && seconds >= SLIDE_SECONDS.least && seconds <= SLIDE_SECONDS.most;
  return isLength ? { duration: seconds } : {};
}

/** `#EXTINF:SECONDS NAME="VALUE" ...,TITLE`, where a value may hold commas. */
export function titleIn(line: string): string | undefined {
  const head = /^(?:[^,"]|"[^"]*")*,/.exec(line) ?? /^[^,]*,/.exec(line);
  return (head && line.slice(head[0].length).trim()) || /\btvg-name="([^"]+)"/i.exec(line)?.[1];
}

export class PathReader {
  private readonly folder: string;

  constructor(
    name: string,
    private readonly finder: FileFinder,
    private readonly flaws: Flaws,
    private readonly strict: boolean | undefined,
  ) {
    this.folder = resolve(dirname(name));
  }

  /** Nothing, if the line is skipped. */
  fileOf(written: string, line: number): string | undefined {
    const isUrl = /^file:/i.test(written);
    if (!isUrl && hasScheme(written))
      return this.skip(line, "a playlist holds files, not addresses", withoutAddresses(written));
    const path = isUrl ? this.percentDecoded(written.replace(FILE_URL, "").replace(/^file:/i, "")) : written;
    // A list saved on Windows has backslashes between its folders.
    const slashed = path.replaceAll("\\", "/");
    const spellings = new Set([path, slashed, isUrl ? path : this.percentDecoded(slashed)]);
    for (const spelling of spellings) {
      const found = this.finder.find(resolve(this.folder, spelling));
      if (found?.differsInCase)
        this.flaws.add(line, "a name differs from the file's in letter case", "taken for it", written);
      if (found) return found.file;
    }
    if (FOREIGN_PATH.test(slashed)) return this.besideList(slashed, line);
    if (!isMedia(path) || /\p{Cc}/u.test(path)) return this.skip(line, "a line names no clip", written);
    // It may yet arrive. Until then, whoever plays it says that it is missing.
    if (this.strict) this.flaws.add(line, "a file is missing", "kept", written);
    return resolve(this.folder, slashed);
  }

  /** Where a list was copied along with its clips, the end of the old path is still true. */
  private besideList(path: string, line: number): string | undefined {
    const steps = path.split("/").filter((step) => step !== "");
    for (let depth = Math.min(steps.length, MAX_FOREIGN_DEPTH + 1); depth > 0; depth--) {
      const found = this.finder.find(resolve(this.folder, ...steps.slice(-depth)));
      if (!found) continue;
      this.flaws.add(line, "a path is on another computer", "taken to be beside the list", path);
      return found.file;
    }
    return this.skip(line, "a file is on another computer, and not beside the list", path);
  }

  private percentDecoded(text: string): string {
    return text.replace(/(?:%[\da-f]{2})+/gi, (run) => this.finder.textOf(Buffer.from(run.replaceAll("%", ""), "hex")));
  }

  private skip(line: number, problem: string, example: string): undefined {
    this.flaws.add(line, problem, "skipped", example);
  }
}
