import { type PlaylistEntry, titleOf } from "./library/playlist.js";

const MAX_TITLE = 200;

/** As it is remembered. It has a typed message, or else a picture or clip. */
export interface Announcement {
  text?: string;
  entry?: PlaylistEntry;
  /** Absent for all, those that are added later included. */
  services?: number[];
  /** Unix seconds. */
  since: number;
}

export function isAnnouncement({ text, entry, services = [], since }: Announcement): boolean {
  return typeof (text ?? entry?.file) === "string" && services.every(Number.isInteger) && Number.isFinite(since);
}

export function titleOfAnnouncement({ text, entry }: Announcement): string {
  if (entry) return titleOf(entry);
  const characters = [...(text ?? "").replace(/\s+/g, " ").trim()];
  return characters.slice(0, MAX_TITLE).join("") + (characters.length > MAX_TITLE ? "..." : "");
}
