import { type PageSet, readPages } from "../../content/teletext/read-pages.js";
import type { Warn } from "../../core/errors.js";

export function loadPages(
  { paths, ...options }: { paths: string[]; previous: PageSet | undefined; strict?: boolean; languageHint: string },
  warn: Warn,
): PageSet {
  return readPages(paths, { ...options, warn });
}
