/** The two ways in which a received carousel is kept on disk. */
import type { Warn } from "../../core/errors.js";
import { isElsewhere, type Listing } from "./listing.js";
import type { OutputFolder } from "./output-folder.js";
import type { Location, ReceivedObject } from "./read-biop.js";
import type { CarouselListener, ReceivedModule } from "./receiver.js";
import { shown } from "./tree.js";

export function elsewhereWarning(path: string): string {
  return `left out ${shown(path)}, which is on another PID or in another service`;
}

/** Plain files under their real names. It removes only what it has written itself. */
export class TreeStore {
  private written: Listing["files"] = new Map();

  constructor(private readonly output: OutputFolder) {}

  /** Returns how many files and folders it wrote or removed. */
  update(files: Listing["files"]): number {
    const { written, output } = this;
    const gone = [...written.keys()].filter((path) => !files.has(path) || !files.get(path) !== !written.get(path));
    for (const path of gone.reverse()) output.remove(path);
    const changed = [...files].filter(([path, content]) => !written.has(path) || !same(written.get(path), content));
    for (const [path, content] of changed) {
      if (content) output.file(path, content);
      else output.folder(path);
    }
    this.written = files;
    return gone.length + changed.length;
  }
}

function same(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  return a === b || (a !== undefined && b !== undefined && Buffer.compare(a, b) === 0);
}

function nameOf(moduleId: number, { kind, key }: Pick<Location, "kind" | "key">): string {
  return `${kind}-${moduleId}-${key}`;
}

/** OpenCaster's layout: each object under its module and key, and each directory a folder of links. */
export class ObjectStore implements CarouselListener {
  /** The objects on disk by carousel and module, those of an earlier run included. */
  private readonly stored = new Map<number, Map<number, string[]>>();

  constructor(
    private readonly output: OutputFolder,
    private readonly pid: number,
    private readonly componentTag: number,
    private readonly warn: Warn,
  ) {
    for (const path of ["carousels", `carousels/${pid}`, "services"]) output.folder(path);
  }

  gatewayNamed(gateway: Location): void {
    this.output.link("services/1", `../${this.folderOf(gateway.carouselId)}/${nameOf(gateway.moduleId, gateway)}`);
  }

  received({ downloadId, id, version, objects }: ReceivedModule): void {
    const stored = this.storedIn(downloadId);
    const names = new Set<string>();
    for (const object of objects?.values() ?? []) {
      const name = nameOf(id, object);
      const path = `${this.folderOf(downloadId)}/${name}`;
      if (object.bindings) this.writeDirectory(path, downloadId, object.bindings);
      else this.output.file(path, object.content);
      this.output.file(`${path}.version`, Uint8Array.of(version));
      names.add(name).add(`${name}.version`);
    }
    for (const name of stored.get(id) ?? [])
      if (!names.has(name)) this.output.remove(`${this.folderOf(downloadId)}/${name}`);
    stored.set(id, [...names]);
  }

  withdrawn(module: ReceivedModule): void {
    this.received({ ...module, objects: undefined });
  }

  private folderOf(carouselId: number): string {
    return `carousels/${this.pid}/${carouselId}`;
  }

  private storedIn(carouselId: number): Map<number, string[]> {
    const known = this.stored.get(carouselId);
    if (known) return known;
    const found = new Map<number, string[]>();
    this.output.folder(this.folderOf(carouselId));
    for (const name of this.output.names(this.folderOf(carouselId))) {
      const id = Number(/^[a-z]{3}-(\d+)-/.exec(name)?.[1]);
      if (!found.get(id)?.push(name)) found.set(id, [name]);
    }
    this.stored.set(carouselId, found);
    return found;
  }

  private writeDirectory(path: string, carouselId: number, bindings: NonNullable<ReceivedObject["bindings"]>): void {
    this.output.folder(path);
    const stale = new Set(this.output.names(path));
    for (const [name, target] of bindings) {
      if (!target || isElsewhere(target, this.componentTag)) {
        this.warn(elsewhereWarning(name));
        continue;
      }
      const folder = target.carouselId === carouselId ? ".." : `../../${target.carouselId}`;
      this.output.link(`${path}/${name}`, `${folder}/${nameOf(target.moduleId, target)}`);
      stale.delete(name);
    }
    for (const name of stale) this.output.remove(`${path}/${name}`);
  }
}
