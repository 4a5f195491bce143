import { statSync } from "node:fs";
import { Input } from "../io/input.js";

/** Whether a file is Python: by its name or, for a name that says nothing, by its `#!` line. */
export function isScript(path: string): boolean {
  if (/\.(py|ya?ml|json)$/i.test(path)) return /\.py$/i.test(path);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile() || path === "/dev/stdin") return false;
  const input = new Input(path, new Uint8Array(256));
  const start = Buffer.from(input.read() ?? []).toString();
  input.close();
  return /^#!.*(python|tables2ts)/.test(start);
}
