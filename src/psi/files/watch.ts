import { resolve } from "node:path";
import { UsageError } from "../../core/errors.js";
import { isStandardInput } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { sleep } from "../../io/timer.js";
import { FileWatch } from "../../io/watch.js";

const POLL_MS = 100;

/** Builds now and after each save of the file, or of one that a build read. A faulty save is reported and survived. */
export function rebuildOnSave(file: string, build: (onRead: (path: string) => void) => unknown): never {
  if (isStandardInput(file)) throw new UsageError("--watch needs a file, not standard input");
  const folder = process.cwd();
  // A script may have effects, so only a save runs it again.
  const watch = new FileWatch([resolve(file)], { consequence: "waiting for the next save", retries: false, warn });
  function rebuild(): void {
    try {
      build((path) => watch.add(resolve(path)));
    } finally {
      // A script may have left it.
      process.chdir(folder);
    }
  }
  watch.attempt(rebuild);
  for (;;) {
    sleep(POLL_MS);
    watch.poll(rebuild);
  }
}
