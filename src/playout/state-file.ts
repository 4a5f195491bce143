/** What a station remembers from one run to the next. */

import { createHash } from "node:crypto";
import { mkdirSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, parse, resolve } from "node:path";
import { DataError, UsageError, type Warn } from "../core/errors.js";
import { type Edition, isEdition } from "../core/versions.js";
import { readWholeFile } from "../io/input.js";
import { replaceFile } from "../io/output.js";
import { reasonOf } from "../io/system-error.js";
import { STANDARD_RATES } from "../media/video/frame-rate.js";
import { type Announcement, isAnnouncement } from "./announcement.js";
import type { Format } from "./library/format.js";
import type { SettingsSource } from "./loaders/settings.js";
import type { Place } from "./services/lineup.js";
import { AUDIO_CODECS, type Profile, SAMPLE_RATES, VIDEO_CODECS } from "./settings/profile.js";

const FORMAT = "tscast state";
const VERSION = 1;
const MAX_SIZE = 16 << 20;

/** What a service keeps through edits and restarts. */
export interface ServiceIdentity {
  id: number;
  name: string;
  basePid: number;
  /** The settings that its format was chosen under, and its first sources. */
  wishes: string;
  sources: string[];
  format: Format;
}

export interface SavedService extends ServiceIdentity {
  place?: Place;
  /** The output's PID for each of its feed's. */
  feedPids: [number, number][];
  eventIds: [string, number][];
}

export interface State {
  services: SavedService[];
  editions: [string, Edition][];
  /** The bit/s that the guide needed. */
  guideRate?: number;
  announcement?: Announcement;
  /** The lines that the as-run log lacks if the process is killed. */
  unlogged?: string[];
}

/** One for each multiplex file, or for each set of media files. */
export function defaultStatePath(source: SettingsSource): string {
  const identity = "file" in source ? resolve(source.file) : JSON.stringify([source.value, resolve(source.folder)]);
  const name = "file" in source ? parse(source.file).name.slice(0, 40) : "media";
  const hash = createHash("sha256").update(identity).digest("hex").slice(0, 16);
  return join(process.env.XDG_STATE_HOME || join(homedir(), ".local/state"), "tscaster", `${name}-${hash}.json`);
}

function isWhole(value: unknown, least: number, most: number): boolean {
  return Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
}

function isProfile({ video, audio }: Profile): boolean {
  const numbers = [audio.rate, audio.transportRate];
  if (video) numbers.push(video.width, video.height, video.rate, video.transportRate, video.bufferBits);
  const isFrameRate = STANDARD_RATES.some(
    ({ frames, seconds }) => frames === video?.frameRate.frames && seconds === video.frameRate.seconds,
  );
  return (
    numbers.every((number) => typeof number === "number" && number > 0) &&
    AUDIO_CODECS.includes(audio.codec) &&
    SAMPLE_RATES.includes(audio.sampleRate) &&
    (!video || (VIDEO_CODECS.includes(video.codec) && isFrameRate))
  );
}

function isService({ id, name, basePid, wishes, sources, format, place, feedPids, eventIds }: SavedService): boolean {
  return (
    isWhole(id, 1, 0xffff) &&
    isWhole(basePid, 0x100, 0xff0) &&
    basePid % 16 === 0 &&
    [name, wishes, ...sources].every((text) => typeof text === "string") &&
    isProfile(format.profile) &&
    (!place ||
      (typeof place.key === "string" &&
        [place.index, place.offset, place.start, place.round ?? 0].every(Number.isFinite))) &&
    feedPids.every(([own, pid]) => isWhole(own, 0, 2 ** 31) && isWhole(pid, 0x1000, 0x1ffe)) &&
    eventIds.every(([event, number]) => typeof event === "string" && isWhole(number, 1, 0x3fff))
  );
}

function parseState(text: string): State | undefined {
  try {
    const { services, editions, guideRate, announcement, unlogged = [] }: State = JSON.parse(text);
    const isSound =
      services.every(isService) &&
      editions.every(([key, edition]) => typeof key === "string" && isEdition(edition)) &&
      (!announcement || isAnnouncement(announcement)) &&
      unlogged.every((line) => typeof line === "string");
    return isSound
      ? { services, editions, guideRate: Number(guideRate) || undefined, announcement, unlogged }
      : undefined;
  } catch {
    return undefined;
  }
}

/** `state:` may name a folder to keep it in. */
function fileAt(path: string): string {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, "tscast-state.json") : path;
}

/** Undefined if there is none yet, or it is damaged. Throws for a file that must not be written over. */
export function readState(given: string, warn: Warn): State | undefined {
  const path = fileAt(given);
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status?.isFile()) return undefined;
  const text = Buffer.from(readWholeFile(path, MAX_SIZE)).toString();
  const version = new RegExp(`^\\{\\s*"format":\\s*"${FORMAT}",\\s*"version":\\s*(\\d+)`).exec(text)?.[1];
  // A power cut can leave a file empty, or full of zeros.
  const isBlank = text.replaceAll("\0", "").trim() === "" || `{"format":"${FORMAT}","version":`.startsWith(text);
  if (version === undefined && !isBlank)
    throw new DataError(`${path} is not tscast's state: name another file, or delete it`);
  if (Number(version) > VERSION)
    throw new DataError(`${path} is from a later release: name another file, or delete it`);
  const state = parseState(text);
  if (!state) warn(`${path} is damaged, so this start is as the first`);
  return state;
}

export function writeState({ path, state }: { path: string; state: State }): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw new UsageError(`cannot make the folder of ${path}: ${reasonOf(error)}`);
  }
  replaceFile(fileAt(path), `${JSON.stringify({ format: FORMAT, version: VERSION, ...state })}\n`, { durable: false });
}
