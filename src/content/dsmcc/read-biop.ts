/** Reads the objects of a module. A malformed one is a `DataError`. TR 101 202, 4.7. */
import { DataError } from "../../core/errors.js";
import { BIOP_FORMAT, BIOP_MAGIC, IOR_TAG } from "./biop.js";
import { readName, readTaps } from "./read-download.js";
import { MAX_OBJECTS, shown } from "./tree.js";
import { Reader } from "./wire.js";

const KINDS = ["srg", "dir", "fil", "str", "ste"] as const;
const LONG_KINDS = ["DSM::ServiceGateway", "DSM::Directory", "DSM::File", "DSM::Stream", "BIOP::StreamEvent"];
type ReceivedKind = (typeof KINDS)[number];

export interface Location {
  kind: ReceivedKind;
  carouselId: number;
  moduleId: number;
  /** In hex. */
  key: string;
  associationTag: number | undefined;
}

export interface ReceivedObject {
  kind: ReceivedKind;
  key: string;
  /** A file's content, or the message body of a stream or a stream event. */
  content: Uint8Array;
  /** A directory's entries. One that lives in another service has no location. */
  bindings?: Map<string, Location | undefined>;
}

function kindOf(bytes: Uint8Array): ReceivedKind | undefined {
  const name = readName(bytes);
  return KINDS.find((kind, index) => name === kind || name === LONG_KINDS[index]);
}

function readKey(reader: Reader): string {
  const key = reader.sized(1);
  if (key.length < 1 || key.length > 4) throw new DataError(`an object key has ${key.length} bytes, not 1 to 4`);
  return Buffer.from(key).toString("hex");
}

function tagged(reader: Reader, width: 1 | 4): Map<number, Reader> {
  return new Map(reader.list(width, () => [reader.uint(4), reader.enter(width)] as const));
}

/** Gives nothing for an IOR with no BIOP profile, such as one with Lite Options. */
export function readIor(reader: Reader): Location | undefined {
  const type = reader.sized(4);
  reader.bytes(-type.length & 3);
  const [kind, profile] = [kindOf(type), tagged(reader, 4).get(IOR_TAG.biopProfile)];
  if (!kind || !profile) return undefined;
  if (profile.uint(1) !== 0) throw new DataError("an IOR is little-endian");
  const components = tagged(profile, 1);
  const [location, binder] = [components.get(IOR_TAG.objectLocation), components.get(IOR_TAG.connectionBinder)];
  if (!location) throw new DataError("an IOR has no object location");
  const [carouselId, moduleId] = [location.uint(4), location.uint(2), location.uint(2)];
  return { kind, carouselId, moduleId, key: readKey(location), associationTag: binder && readTaps(binder).at(0)?.tag };
}

/** Refuses a name that could lead out of its folder. */
export function checkName(name: string): string {
  if (/^\.{0,2}$|[/\0]/.test(name))
    throw new DataError(`refused the name "${shown(name)}", which is not a plain file name`);
  return name;
}

function readBindings(body: Reader): Map<string, Location | undefined> {
  return new Map(
    body.list(2, () => {
      const components = body.list(1, () => ({ id: body.sized(1), kind: body.sized(1) }));
      const name = checkName(components.map(({ id }) => readName(id)).join("/"));
      body.uint(1);
      const location = readIor(body);
      body.sized(2);
      return [name, location] as const;
    }),
  );
}

export function startsWithObject(module: Uint8Array): boolean {
  return module.length >= 4 && new Reader(module).uint(4) === BIOP_MAGIC;
}

/** By key. Objects of unknown kinds are left out. */
export function readObjects(module: Uint8Array): Map<string, ReceivedObject> {
  const objects = new Map<string, ReceivedObject>();
  for (const reader = new Reader(module); reader.left > 0; ) {
    if (reader.uint(4) !== BIOP_MAGIC || reader.uint(4) !== BIOP_FORMAT)
      throw new DataError("a message is not big-endian BIOP 1.0");
    const message = reader.enter(4);
    const [key, kind] = [readKey(message), kindOf(message.sized(4))];
    // The objectInfo and the service contexts.
    message.sized(2);
    message.list(1, () => [message.uint(4), message.sized(2)]);
    const body = message.enter(4);
    if (!kind) continue;
    const bindings = kind === "dir" || kind === "srg" ? readBindings(body) : undefined;
    objects.set(key, { kind, key, bindings, content: kind === "fil" ? body.sized(4) : body.bytes() });
    if (objects.size > MAX_OBJECTS) throw new DataError(`it holds more than ${MAX_OBJECTS} objects`);
  }
  return objects;
}
