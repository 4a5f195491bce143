/** A service's logo. It reads the disk, so it runs in the background. */
import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { DataError, UserError } from "../../core/errors.js";
import { readWholeFile } from "../../io/input.js";

const MAX_LOGO_BYTES = 8 << 20;
const PNG_START = Buffer.from("89504e470d0a1a0a", "hex");

let latest: { appearance: string; digest: string } | undefined;

/** A digest of its content. Throws if it is not a whole PNG. */
export function loadLogo(path: string): string {
  const status = statSync(path, { throwIfNoEntry: false });
  if (status && !status.isFile()) throw new DataError(`${path} is not a PNG picture`);
  const appearance = `${path} ${status?.size} ${status?.mtimeMs}`;
  if (latest?.appearance === appearance) return latest.digest;
  const bytes = Buffer.from(readWholeFile(path, MAX_LOGO_BYTES));
  if (!bytes.subarray(0, PNG_START.length).equals(PNG_START)) throw new DataError(`${path} is not a PNG picture`);
  if (!bytes.includes("IEND")) throw new DataError(`${path} is cut off`);
  latest = { appearance, digest: createHash("sha1").update(bytes).digest("base64") };
  return latest.digest;
}

/** Undefined if it cannot be used. Clips then go without it, and their service says why. */
export function logoStateOf(path: string): string | undefined {
  try {
    return loadLogo(path);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
