import { resolve } from "node:path";
import { UsageError, UserError } from "../../core/errors.js";
import { ChangeWatcher } from "../../io/change-watcher.js";
import { isStandardInput } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { sleep } from "../../io/timer.js";

const POLL_MS = 100;

/** Builds now and after each save of the file, or of one that the build read. A faulty save is reported and survived. */
export function rebuildOnSave(file: string, build: (onRead: (path: string) => void) => unknown): never {
  if (isStandardInput(file)) throw new UsageError("--watch needs a file, not standard input");
  const folder = process.cwd();
  for (;;) {
    const watchers = [new ChangeWatcher([resolve(file)])];
    try {
      build((path) => watchers.push(new ChangeWatcher([resolve(path)])));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      warn(error.message);
    }
    // A script may have left it.
    process.chdir(folder);
    while (!watchers.some((watcher) => watcher.changed())) sleep(POLL_MS);
  }
}
