/** Why a script stopped, in one line. */
import { type Exception, type Raised, Refusal } from "./runtime/errors.js";
import { Unicode } from "./runtime/objects.js";
import { toText } from "./runtime/protocols.js";

export function shownText(text: string | Unicode): string {
  return text instanceof Unicode ? text.whole : Buffer.from(text, "latin1").toString();
}

function messageOf(exception: Exception): string {
  // Only scripts must be kept from wording that is not Python's.
  exception.hasPythonsWording = true;
  try {
    return shownText(toText(exception));
  } catch {
    return "";
  }
}

export function describeStop(stop: Raised | Refusal): string {
  const place = stop.place ? `${stop.place}: ` : "";
  if (stop instanceof Refusal) return `${place}the built-in Python does not support ${stop.what}`;
  const message = messageOf(stop.exception);
  return `${place}${stop.exception.type.name}${message && `: ${message}`}`;
}
