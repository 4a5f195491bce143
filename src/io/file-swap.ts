/** Puts a finished temporary file in the place of another, keeping what the old one had. */
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  linkSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  type Stats,
} from "node:fs";
import { writeAll } from "./blocking.js";

const COPY_BYTES = 1 << 16;

export interface SwapOptions {
  /** False does not wait for the disk. It is for files that are rewritten many times a second. */
  durable?: boolean;
  /**
   * Keeps the very same file, as a shell's `>` does, so that a watch on it lasts. Whoever opens it still gets the old
   * content or the new, but a reader that is half way through goes on in the new.
   */
  sameFile?: boolean;
}

export interface Draft {
  path: string;
  /** Open for reading too. */
  descriptor: number;
  /** Whether it is in the target's folder. */
  isBeside: boolean;
}

function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

function openIfAllowed(path: string): number | undefined {
  try {
    return openSync(path, "r+");
  } catch {
    return undefined;
  }
}

/** Returns false if the owner cannot be given: only root may give a file away. */
function copyOwnerAndMode(descriptor: number, old: Stats): boolean {
  const { uid, gid } = fstatSync(descriptor);
  const hasOwner = (uid === old.uid && gid === old.gid) || succeeds(() => fchownSync(descriptor, old.uid, old.gid));
  fchmodSync(descriptor, old.mode);
  return hasOwner;
}

function copyContent(from: number, to: number): void {
  const piece = Buffer.allocUnsafe(COPY_BYTES);
  let size = 0;
  for (
    let count = readSync(from, piece, 0, COPY_BYTES, 0);
    count > 0;
    count = readSync(from, piece, 0, COPY_BYTES, size)
  ) {
    writeAll(to, piece.subarray(0, count));
    size += count;
  }
  ftruncateSync(to, size);
}

/** While the old file is rewritten, the draft stands in under its name, where the folder allows that. */
function rewrite(draft: Draft, target: string, old: number, durable: boolean): void {
  const shelter = `${draft.path}.old`;
  try {
    const isSheltered = draft.isBeside && succeeds(() => linkSync(target, shelter));
    const hasStandIn = isSheltered && succeeds(() => renameSync(draft.path, target));
    copyContent(draft.descriptor, old);
    if (durable) fsyncSync(old);
    if (hasStandIn) renameSync(shelter, target);
  } finally {
    succeeds(() => rmSync(shelter, { force: true }));
  }
}

/**
 * The caller closes the draft afterwards, which tells a watcher of the folder that the target was written.
 * @param existing the target's status, if it exists
 */
export function swapIn(draft: Draft, target: string, existing: Stats | undefined, options: SwapOptions): void {
  const { durable = true, sameFile = false } = options;
  const hasOwner = !existing || copyOwnerAndMode(draft.descriptor, existing);
  if (durable) fsyncSync(draft.descriptor);
  // Closing it at the end tells a watcher of the old file itself.
  const old = existing && openIfAllowed(target);
  try {
    const mustStay = sameFile || !hasOwner || !draft.isBeside || existing?.nlink !== 1;
    if (old !== undefined && mustStay) rewrite(draft, target, old, durable);
    else renameSync(draft.path, target);
  } finally {
    if (old !== undefined) closeSync(old);
  }
}
