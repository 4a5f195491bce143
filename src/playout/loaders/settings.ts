import { UsageError, type Warn } from "../../core/errors.js";
import { readBissKey } from "../../scrambling/key-source.js";
import type { Key } from "../../scrambling/keys.js";
import { mayBeList } from "../library/playlist.js";
import {
  type MultiplexSettings,
  multiplexSettings,
  namedEntries,
  readMultiplexFile,
  type ServiceSettings,
} from "../settings/multiplex-file.js";

/** A multiplex file, or what one would hold, with the folder that its paths are relative to. */
export type SettingsSource = { file: string } | { value: unknown; folder: string };

export interface LoadedSettings {
  settings: MultiplexSettings;
  /** For each service, in order. */
  keys: (Key | undefined)[];
  /** The entries of playlists that are lists or folders. */
  lists: Set<string>;
}

function keyOf({ key, file, env, id_file }: NonNullable<ServiceSettings["biss"]>): Key {
  if (env !== undefined && !process.env[env])
    throw new UsageError("the environment variable named for the BISS key is not set");
  return readBissKey({ biss: env === undefined ? key : process.env[env], bissFile: file, bissIdFile: id_file });
}

export function loadSettings(source: SettingsSource, warn: Warn): LoadedSettings {
  const settings =
    "file" in source ? readMultiplexFile(source.file, warn) : multiplexSettings.read(source.value, source.folder);
  const written = new Set(settings.services.flatMap(namedEntries).map(({ file }) => file));
  return {
    settings,
    keys: settings.services.map(({ biss }) => biss && keyOf(biss)),
    lists: new Set([...written].filter(mayBeList)),
  };
}
