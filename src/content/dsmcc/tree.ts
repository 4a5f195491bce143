import type { EventParts } from "./biop.js";

/** What an object carousel is built from. Names are byte strings, a character for each byte, as "latin1" reads them. */
export type Entry = { kind: "fil"; content: Uint8Array } | { kind: "ste"; parts: EventParts } | Directory;

export interface Directory {
  kind: "dir";
  entries: Map<string, Entry>;
}

/** Limits on a carousel, whether it is built or received. All are far above what receivers can hold. */
export const MAX_DEPTH = 64;
export const MAX_OBJECTS = 200_000;
export const MAX_CAROUSEL_BYTES = 2 ** 30;

export function toByteString(text: string): string {
  return Buffer.from(text).toString("latin1");
}

/** A byte string as text for a message. */
export function shown(byteString: string): string {
  return Buffer.from(byteString, "latin1").toString();
}

/** A byte string as a path for the file system. */
export function pathOf(byteString: string): Buffer {
  return Buffer.from(byteString, "latin1");
}
