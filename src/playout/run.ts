/** How a multiplex is to be run, as far as that follows from its settings. */

import { explain } from "../core/condition.js";
import { DataError, type Warn } from "../core/errors.js";
import { appearanceOf } from "../io/appearance.js";
import { backgroundHost, directHost } from "./background/hosts.js";
import { type LoadedSettings, loadSettings, type SettingsSource } from "./loaders/settings.js";
import { checkOutputFiles } from "./overwrite-guard.js";
import { feedsOf } from "./settings/feed-settings.js";
import { type MultiplexSettings, outputsOf } from "./settings/multiplex-file.js";
import { defaultStatePath } from "./state-file.js";
import { Station } from "./station.js";

export interface RunOptions {
  source: SettingsSource;
  /** Puts what was given apart from the file, such as an output, into its settings. */
  adjust(settings: MultiplexSettings): MultiplexSettings;
  /** Seconds of stream after which to stop. */
  duration?: number;
  /** The Unix time at the start, in place of the system's. */
  startTime?: number;
  isStrict?: boolean;
  /** Whether its services are served by HTTP. */
  isServed?: boolean;
  /** Whether it has a console, which makes it run in real time. */
  hasConsole?: boolean;
  /** Whether it is only to be planned or listed. */
  isDryRun?: boolean;
}

export interface Run extends RunOptions {
  loaded: LoadedSettings;
  loadedAs: string | undefined;
  isRealTime: boolean;
  statePath: string | undefined;
}

/** Reads the settings. Throws a `UserError` if they are bad. */
export function planRun(options: RunOptions, warn: Warn): Run {
  const { source, adjust, duration, isDryRun } = options;
  const loadedAs = "file" in source ? appearanceOf([source.file]) : undefined;
  const loaded = loadSettings(source, warn);
  const settings = adjust(loaded.settings);
  const isToFiles = !options.isServed && outputsOf(settings).every(({ kind }) => kind === "file" || kind === "iq");
  const isRecording = duration !== undefined && isToFiles && !options.hasConsole;
  return {
    ...options,
    loaded: { ...loaded, settings },
    loadedAs,
    isRealTime: !isDryRun && (!isRecording || settings.services.flatMap(feedsOf).length > 0),
    statePath: isRecording ? undefined : (settings.state ?? defaultStatePath(source)),
  };
}

export function openStation(run: Run, warn: Warn): Promise<Station> {
  return Station.open({ ...run, host: run.isRealTime ? backgroundHost() : directHost(), warn });
}

/**
 * For media files on the command line, where one that cannot be played is most likely a slip. At full speed any such
 * file is an error. In real time it is one only if nothing else can be played either.
 */
export function findSlip(station: Station): DataError | undefined {
  const { clips, multiplex } = station;
  const unloaded = multiplex.services[0].rundown.failure;
  const failed = clips.filter(({ state }) => state.name === "failed");
  const why = unloaded ? explain(unloaded) : failed.at(0)?.trouble?.why;
  const isHopeless = !station.isRealTime || (multiplex.isTried && failed.length === clips.length);
  return why !== undefined && isHopeless ? new DataError(why) : undefined;
}

/** Rejects if a slip comes to light before anything has been played. */
export async function watchForSlip(station: Station): Promise<void> {
  const { rundown } = station.multiplex.services[0];
  while (station.isOnAir && !rundown.clips.hasReadyClip && rundown.clips.pendingCount > 0)
    await station.host.pause(100);
  const slip = station.isOnAir && findSlip(station);
  if (slip) throw slip;
}

/** Throws if the station must not go on air. A stream that is made at full speed has all its clips made ready first. */
export async function clearForAir(station: Station): Promise<void> {
  station.checkFit();
  checkOutputFiles(station.filesInUse(station.multiplex.plan.settings));
  if (station.isRealTime) return;
  if (station.multiplex.failure) throw station.multiplex.failure;
  await station.prepareClips();
  if (station.encodes.missingEncoder) throw station.encodes.missingEncoder;
}
