/** The files of a received carousel, under their real names. */
import { DataError } from "../../core/errors.js";
import { checkName, type Location, type ReceivedObject } from "./read-biop.js";
import { type CarouselReceiver, moduleKey } from "./receiver.js";
import { MAX_CAROUSEL_BYTES, MAX_DEPTH, MAX_OBJECTS, shown } from "./tree.js";

export interface Listing {
  /** By path, as a byte string, each folder before its contents. A folder has no content. */
  files: Map<string, Uint8Array | undefined>;
  /** Paths of the objects that live on another PID or in another service. */
  elsewhere: string[];
  complete: boolean;
}

export function isElsewhere({ associationTag }: Location, ownTag: number | undefined): boolean {
  // The low byte of an association tag is the component tag.
  return associationTag !== undefined && ownTag !== undefined && (associationTag & 255) !== (ownTag & 255);
}

function listObjects(
  { modules }: CarouselReceiver,
  gateway: Location,
  ownTag: number | undefined,
  listing: Listing,
): void {
  const ancestors = new Set<ReceivedObject>();
  let [bytes, count] = [0, 0];
  function visit(path: string, location: Location | undefined): void {
    // A directory that is bound many times over could otherwise multiply without end.
    if (++count > MAX_OBJECTS || bytes > MAX_CAROUSEL_BYTES) {
      throw new DataError(`refused a tree of more than ${MAX_OBJECTS} names or ${MAX_CAROUSEL_BYTES} bytes`);
    }
    if (!location || (path !== "" && isElsewhere(location, ownTag))) {
      listing.elsewhere.push(path);
      return;
    }
    const object = modules.get(moduleKey(location.carouselId, location.moduleId))?.objects?.get(location.key);
    if (!object || (path === "" && !object.bindings)) {
      listing.complete = false;
      return;
    }
    if (path !== "") listing.files.set(path, object.bindings ? undefined : object.content);
    bytes += object.content.length;
    if (ancestors.has(object)) throw new DataError(`refused a directory cycle: ${shown(path)} contains itself`);
    if (ancestors.size > MAX_DEPTH + 1) throw new DataError(`refused directories nested more than ${MAX_DEPTH} deep`);
    ancestors.add(object);
    for (const [name, target] of object.bindings ?? []) visit(path === "" ? name : `${path}/${name}`, target);
    ancestors.delete(object);
  }
  visit("", gateway);
}

function listModules({ modules }: CarouselReceiver, listing: Listing): void {
  for (const { downloadId, id, name, content, objects } of modules.values()) {
    if (objects) listing.complete = false;
    if (objects || !content) continue;
    const plain = name === undefined ? `module-${id}` : checkName(name);
    listing.files.set(listing.files.has(plain) ? `${downloadId}-${id}-${plain}` : plain, content);
  }
}

/** Lists what has arrived. A cycle, a bad name or a tree beyond the limits is a `DataError`. */
export function listCarousel(
  receiver: CarouselReceiver,
  ownTag: number | undefined = receiver.gateway?.associationTag,
): Listing {
  const listing: Listing = {
    files: new Map(),
    elsewhere: [],
    complete: receiver.modules.size > 0 && receiver.missing === 0,
  };
  if (receiver.gateway) listObjects(receiver, receiver.gateway, ownTag, listing);
  else listModules(receiver, listing);
  return listing;
}
