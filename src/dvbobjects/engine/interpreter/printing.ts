/** The `print` statement. A file remembers in `softspace` whether the next item needs a space before it. */
import { callMethod, setAttribute } from "../runtime/access.js";
import { asCharacters } from "../runtime/natives.js";
import { isString, PyObject, Unicode, type Value } from "../runtime/objects.js";
import { isSet, toStr } from "../runtime/protocols.js";
import { ASCII, UNICODE_ALPHABET } from "../types/alphabets.js";

export function needsSpace(file: Value): boolean {
  return file instanceof PyObject && isSet(file.attributes?.get("softspace"));
}

/** Writes one item, as both the statement and the function do. */
export function writeItem(file: Value, item: Value): void {
  callMethod(file, "write", item instanceof Unicode ? item : toStr(item));
}

export function printItem(file: Value, item: Value): void {
  if (needsSpace(file)) callMethod(file, "write", " ");
  setAttribute(file, "softspace", 0n);
  writeItem(file, item);
  const { spaces } = item instanceof Unicode ? UNICODE_ALPHABET : ASCII;
  const endsLayout = isString(item) && new RegExp(`(?! )[${spaces}]`).test(asCharacters(item).slice(-1));
  setAttribute(file, "softspace", endsLayout ? 0n : 1n);
}

export function endLine(file: Value): void {
  callMethod(file, "write", "\n");
  setAttribute(file, "softspace", 0n);
}
