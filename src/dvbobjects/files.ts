/** How the codec and `os.system` reach a script's files, whichever Python runs it. */
import { readWholeFile } from "../io/input.js";
import { replaceFile } from "../io/output.js";

const MAX_READ_BYTES = 256 << 20;

export interface Files {
  /** Sees all that the script has written. */
  readFile(path: string): Uint8Array;
  /** Call it before changing a file or running a command. */
  beforeActing(): void;
}

export function readForScript(path: string): Uint8Array {
  return readWholeFile(path, MAX_READ_BYTES);
}

/** Python and the shell rewrite a file where it is, and users' watchers count on that. */
export function saveInPlace(path: string, content: Uint8Array): void {
  replaceFile(path, content, { sameFile: true });
}
