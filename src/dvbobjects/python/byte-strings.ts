/** Makes Skulpt's strings behave as Python 2's strings of bytes. */
import type { Bridge } from "./bridge.js";
import { recode } from "./codecs.js";
import type { Py } from "./engine.js";

/** These would take 0xA0, the second byte of a UTF-8 "à", for a space, and other bytes for letters. */
const UNICODE_AWARE = "strip lstrip rstrip split rsplit splitlines upper lower title capitalize swapcase".split(" ");
/** The private use area, where nothing is a space or a letter. */
const HIDING_PLACE = 0xe000;

let originals: Map<string, Py> | undefined;

export function installByteStrings(bridge: Bridge): void {
  const { builtin, misceval } = bridge.Sk;
  const { prototype } = builtin.str;
  const moved = (object: Py, range: RegExp, by: number): Py => {
    if (object instanceof builtin.list) return new builtin.list(object.v.map((item: Py) => moved(item, range, by)));
    if (!(object instanceof builtin.str)) return object;
    return bridge.str(object.v.replace(range, (one: string) => String.fromCharCode(one.charCodeAt(0) + by)));
  };
  originals ??= new Map(UNICODE_AWARE.filter((name) => prototype[name]).map((name) => [name, prototype[name]]));
  for (const [name, original] of originals) {
    prototype[name] = bridge.func((values, keywords) => {
      const hidden = values.map((value) => moved(value, /[\x80-\xff]/g, HIDING_PLACE));
      return moved(misceval.callsimArray(original, hidden, keywords.flat()), /[\ue080-\ue0ff]/g, -HIDING_PLACE);
    });
  }
  for (const direction of ["encode", "decode"] as const) {
    prototype[direction] = bridge.func(([text, encoding, errors], keywords) => {
      const named = Object.fromEntries(keywords);
      return bridge.str(recode(direction, text.v, (encoding ?? named.encoding)?.v, (errors ?? named.errors)?.v));
    });
  }
}
