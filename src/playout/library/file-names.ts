/** Finds files whose names are not spelt on disk as they are in a list, or are not UTF-8 at all. */
import { isUtf8 } from "node:buffer";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../core/errors.js";
import { codePageFor, decodeAs } from "../../io/code-pages.js";
import { errorCode, reasonOf } from "../../io/system-error.js";

const SLASH = Buffer.from("/");

/** A name in a folder. */
export interface DiskName {
  bytes: Buffer;
  text: string;
}

function folded(name: string): string {
  return name.normalize().toLowerCase();
}

function stemOf(name: string): string {
  return name.replace(/\.[^.]*$/, "");
}

/** It reads each folder once, so make a new one for each reading of the lists. */
export class FileFinder {
  private readonly folders = new Map<string, Map<string, DiskName[]>>();

  /**
   * @param linkFolder where files whose names are not UTF-8 get links, because Node and ffmpeg's command line take
   *   paths as text
   * @param language chooses the code page of such names
   */
  constructor(
    private readonly linkFolder: string,
    private readonly language: string | undefined,
  ) {}

  textOf(bytes: Buffer): string {
    return isUtf8(bytes) ? bytes.toString() : decodeAs(codePageFor(this.language), bytes);
  }

  /** Throws as `readdirSync` does. */
  namesIn(folder: Buffer): DiskName[] {
    return readdirSync(folder, { encoding: "buffer" }).map((bytes) => ({ bytes, text: this.textOf(bytes) }));
  }

  /** The one file that an absolute path can mean, whatever its encoding, its letter case and the form of its accents. */
  find(path: string): { file: string; differsInCase: boolean } | undefined {
    if (existsSync(path)) return { file: path, differsInCase: false };
    const steps = path.split("/").slice(1);
    let folder: Buffer = SLASH;
    let differsInCase = false;
    for (const [index, step] of steps.entries()) {
      const isLast = index === steps.length - 1;
      const written = Buffer.concat([folder, Buffer.from(`${step}/`)]);
      if (!isLast && existsSync(written)) {
        folder = written;
        continue;
      }
      const alike = this.indexOf(folder).get(folded(step)) ?? [];
      const same = alike.find(({ text }) => text.normalize() === step.normalize());
      const name = same ?? (alike.length === 1 ? alike[0] : undefined);
      if (!name) return undefined;
      differsInCase ||= !same;
      if (isLast) return { file: this.pathOf(folder, name), differsInCase };
      folder = Buffer.concat([folder, name.bytes, SLASH]);
    }
    return undefined;
  }

  /** A path that opens the file. @param folder absolute, and ending in a slash */
  pathOf(folder: Buffer, name: DiskName): string {
    const path = Buffer.concat([folder, name.bytes]);
    if (isUtf8(path)) return path.toString();
    const links = join(this.linkFolder, createHash("sha256").update(path).digest("hex").slice(0, 32));
    // Its subtitles are looked for beside the link.
    const companions = this.indexOf(folder).get(`/${stemOf(name.text)}`) ?? [];
    for (const { bytes, text } of [name, ...companions]) {
      try {
        mkdirSync(links, { recursive: true });
        symlinkSync(Buffer.concat([folder, bytes]), join(links, text));
      } catch (error) {
        if (errorCode(error) === "EEXIST") continue;
        throw new UsageError(
          `the name of ${text} is not UTF-8, and no link to it can be made in ${links}: ${reasonOf(error)}`,
        );
      }
    }
    return join(links, name.text);
  }

  /** A folder's names by their folded form; and, behind a slash, by what is left without up to three endings. */
  private indexOf(folder: Buffer): Map<string, DiskName[]> {
    const key = folder.toString("latin1");
    const known = this.folders.get(key);
    if (known) return known;
    const index = new Map<string, DiskName[]>();
    this.folders.set(key, index);
    for (const name of this.namesIfReadable(folder)) {
      const stem = stemOf(name.text);
      for (const form of new Set([folded(name.text), `/${stem}`, `/${stemOf(stem)}`, `/${stemOf(stemOf(stem))}`])) {
        const names = index.get(form) ?? [];
        names.push(name);
        index.set(form, names);
      }
    }
    return index;
  }

  private namesIfReadable(folder: Buffer): DiskName[] {
    try {
      return this.namesIn(folder);
    } catch {
      // The clip is then missing, which is said when it is to be played.
      return [];
    }
  }
}
