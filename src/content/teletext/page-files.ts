import { UserError, type Warn } from "../../core/errors.js";
import { ChangeWatcher } from "../../io/change-watcher.js";
import type { Page } from "./page.js";
import { type PageSet, readPages } from "./read-pages.js";

/** The pages in some files and folders, kept up to date. */
export class PageFiles {
  private readonly watcher: ChangeWatcher;
  private onAir: PageSet | undefined;
  private failure: string | undefined;

  constructor(
    private readonly paths: readonly string[],
    private readonly language: string | undefined,
    private readonly warn: Warn,
    private readonly strict = false,
  ) {
    this.watcher = new ChangeWatcher(paths);
  }

  read(): Page[] {
    const { language, warn, strict } = this;
    this.onAir = readPages(this.paths, { language, warn, strict, previous: this.onAir });
    this.failure = undefined;
    return this.onAir.pages;
  }

  /** All the pages, if a file has changed. Call it a few times a second. */
  readChanges(): Page[] | undefined {
    if (!this.watcher.changed()) return undefined;
    try {
      return this.read();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      if (error.message !== this.failure) this.warn(`${error.message}; the last good version stays on air`);
      this.failure = error.message;
      return undefined;
    }
  }
}
