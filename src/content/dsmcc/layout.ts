/** Gives each object of a carousel its key and its module, keeping those of an earlier build where it can. */
import { DataError } from "../../core/errors.js";
import type { Directory, Entry } from "./tree.js";

const GATEWAY_MODULE = 1;
/** Before compression. Only a module with a single object may be larger. */
const MODULE_BYTES = 65536;
/** Ids from 0xFFF0 are reserved. */
const LAST_MODULE = 0xffef;

export interface PlacedObject {
  path: string;
  name: string;
  entry: Entry;
  key: number;
  /** Objects share a module only with those of the same family. */
  family: "srg" | Entry["kind"] | "solo";
  moduleId: number;
  children: PlacedObject[];
}

export interface Layout {
  /** In the order of the walk, each directory after its contents, and so the gateway last. */
  objects: PlacedObject[];
  nextKey: number;
}

/** What a later build needs of a layout, as plain data. */
export interface Places {
  byPath: Map<string, { kind: Entry["kind"]; key: number; moduleId: number }>;
  nextKey: number;
}

export function placesOf({ objects, nextKey }: Layout): Places {
  const byPath = new Map(objects.map(({ path, entry, key, moduleId }) => [path, { kind: entry.kind, key, moduleId }]));
  return { byPath, nextKey };
}

export interface LayoutRules {
  /** Whether each `*.solo` file gets a module of its own. */
  solos: boolean;
  sizeOf(object: PlacedObject): number;
}

export function layOut(root: Directory, rules: LayoutRules, earlier?: Places): Layout {
  const layout: Layout = { objects: [], nextKey: earlier?.nextKey ?? 0 };

  function visit(path: string, name: string, entry: Entry): PlacedObject {
    const before = earlier?.byPath.get(path);
    const { key, moduleId } = before?.kind === entry.kind ? before : { key: layout.nextKey++, moduleId: 0 };
    const isSolo = rules.solos && entry.kind === "fil" && name.endsWith(".solo");
    const family = path === "" ? "srg" : isSolo ? "solo" : entry.kind;
    const contents = entry.kind === "dir" ? [...entry.entries].sort(([a], [b]) => (a < b ? -1 : 1)) : [];
    const children = contents.map(([childName, child]) => visit(`${path}/${childName}`, childName, child));
    const object: PlacedObject = { path, name, entry, key, family, moduleId, children };
    layout.objects.push(object);
    return object;
  }

  visit("", "", root).moduleId = GATEWAY_MODULE;
  fillModules(layout.objects, rules);
  return layout;
}

function fillModules(objects: readonly PlacedObject[], rules: LayoutRules): void {
  const filled = new Map<number, number>();
  function place(object: PlacedObject, id: number, size: number): boolean {
    const used = filled.get(id) ?? 0;
    if (id === 0 || (used > 0 && (used + size > MODULE_BYTES || object.family === "solo"))) return false;
    filled.set(id, used + size);
    object.moduleId = id;
    return true;
  }

  const homeless = objects
    .map((object) => ({ object, size: rules.sizeOf(object) }))
    .filter(({ object, size }) => !place(object, object.moduleId, size));
  const open = new Map<PlacedObject["family"], number>();
  let free = GATEWAY_MODULE;
  for (const { object, size } of homeless) {
    if (place(object, open.get(object.family) ?? 0, size)) continue;
    while (filled.has(free)) free++;
    if (free > LAST_MODULE) throw new DataError(`a carousel holds at most ${LAST_MODULE} modules`);
    open.set(object.family, free);
    place(object, free, size);
  }
}
