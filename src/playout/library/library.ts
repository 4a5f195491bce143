import { createHash } from "node:crypto";
import { once as nextEvent } from "node:events";
import { existsSync, mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { DataError, UsageError, UserError, type Warn } from "../../core/errors.js";
import { replaceFile } from "../../io/output.js";
import { reasonOf } from "../../io/system-error.js";
import { misfit, type Profile } from "../settings/profile.js";
import { startWorker } from "../worker-start.js";
import { encodeClip, encoderWords, MissingEncoder } from "./encoder.js";
import { type Clip, type ClipFiles, surveyClip } from "./survey.js";

/** Part of every name in the cache. Raise it when what is stored changes, and old entries are simply not found. */
const CACHE_FORMAT = 1;
/** Reading more than this would hold up what is on air, so it is done in another thread, and remembered. */
const SMALL_CLIP_BYTES = 8 << 20;

export function defaultCacheFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "tscaster");
}

/** What tells one state of the files from another. Throws a `UsageError` if one is not there. */
export function fingerprint({ file, audio }: ClipFiles): { text: string; bytes: number } {
  const states = [file, ...(audio ? [audio] : [])].map((path) => {
    try {
      const status = statSync(path);
      if (status.isFile()) return { path, size: status.size, changed: status.mtimeMs };
    } catch (error) {
      throw new UsageError(`cannot open ${path}: ${reasonOf(error)}`);
    }
    throw new UsageError(`${path} is not a regular file; give a live stream as a feed`);
  });
  return { text: JSON.stringify(states), bytes: states.reduce((sum, { size }) => sum + size, 0) };
}

/** A survey, or why the files are of no use as they are. */
export type Surveyed = { clip: Clip } | { problem: string };

export function trySurvey(files: ClipFiles, radio: boolean): Surveyed {
  try {
    return { clip: surveyClip(files, radio) };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { problem: error.message };
  }
}

/** Makes clips fit for air: it surveys them, and has those that do not fit encoded, one at a time, into a cache. */
export class ClipLibrary {
  private readonly surveys = new Map<string, Promise<Surveyed>>();
  private encoding: Promise<unknown> = Promise.resolve();
  private surveying: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly folder: string,
    private readonly warn: Warn,
  ) {}

  survey(files: ClipFiles, radio: boolean): Promise<Surveyed> {
    const { text, bytes } = fingerprint(files);
    const key = `${radio} ${text}`;
    const result =
      this.surveys.get(key) ??
      (bytes <= SMALL_CLIP_BYTES ? Promise.resolve(trySurvey(files, radio)) : this.surveyLarge(files, radio, key));
    // It serves only to share work within one round of preparation.
    if (this.surveys.size > 1000) this.surveys.clear();
    this.surveys.set(key, result);
    return result;
  }

  /** The clip as it goes on air. Throws a `UserError` that names the file. */
  async prepare(files: ClipFiles, profile: Profile): Promise<Clip> {
    const found = await this.survey(files, !profile.video);
    const why = "clip" in found ? misfit(found.clip, profile) : found.problem;
    if ("clip" in found && !why) return found.clip;
    const target = this.pathFor(fingerprint(files).text + encoderWords(files, profile).join(" "), "ts");
    const job = this.encoding.then(async () => {
      if (existsSync(target)) return;
      this.makeFolder();
      this.warn(`encoding ${files.file}, because ${why}`);
      const fits = async (file: string): Promise<boolean> => {
        const trial = await this.survey({ file }, !profile.video);
        return "clip" in trial && !misfit({ video: trial.clip.video }, profile);
      };
      await encodeClip({ files, profile, target, why: why ?? "", fits, warn: this.warn });
    });
    if (!existsSync(target)) {
      this.encoding = job.catch(() => {});
      await job.catch((error) => {
        throw error instanceof MissingEncoder ? error : new DataError(`${files.file}: ${reasonOf(error)}`);
      });
    }
    const encoded = await this.survey({ file: target }, !profile.video);
    if ("clip" in encoded) return encoded.clip;
    rmSync(target, { force: true });
    throw new DataError(`${files.file}: even when encoded, ${encoded.problem}`);
  }

  private async surveyLarge(files: ClipFiles, radio: boolean, key: string): Promise<Surveyed> {
    const path = this.pathFor(key, "json");
    try {
      return JSON.parse(readFileSync(path, "utf8"));
    } catch {
      // It has not been surveyed before.
    }
    // One at a time, so that a folder of films does not start a thread for each.
    const job = this.surveying.then(() => nextEvent(startWorker({ task: "survey", files, radio }), "message"));
    this.surveying = job.catch(() => {});
    const [result]: Surveyed[] = await job;
    try {
      this.makeFolder();
      replaceFile(path, JSON.stringify(result), { durable: false });
    } catch {
      // Without a cache it is surveyed again at the next start.
    }
    return result;
  }

  private pathFor(key: string, extension: string): string {
    return join(
      this.folder,
      `${createHash("sha256").update(`${CACHE_FORMAT} ${key}`).digest("hex").slice(0, 32)}.${extension}`,
    );
  }

  private makeFolder(): void {
    try {
      mkdirSync(this.folder, { recursive: true });
    } catch (error) {
      throw new UsageError(`cannot make the cache folder ${this.folder}: ${reasonOf(error)}`);
    }
  }
}
