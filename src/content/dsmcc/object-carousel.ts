import { createHash } from "node:crypto";
import { crc32 } from "../../core/crc.js";
import { packetizeSections } from "../../core/section-packetizer.js";
import { VersionKeeper } from "../../core/versions.js";
import {
  directoryMessage,
  eventMessage,
  fileMessage,
  gatewayInfo,
  ior,
  moduleInfo,
  type Reference,
  sizeOf,
} from "./biop.js";
import { compressModule } from "./compression.js";
import {
  blockCount,
  diiSection,
  dsiSection,
  MAX_BLOCK_SIZE,
  type ModuleEntry,
  moduleSections,
  transactionId,
  withControlEvery,
  withHead,
} from "./download.js";
import { layOut, type PlacedObject, type Places, placesOf } from "./layout.js";
import { controlSpacing, diiTimeout, moduleTimeout } from "./timing.js";
import { type Directory, shown } from "./tree.js";
import { Writer } from "./wire.js";

export interface CarouselSettings {
  carouselId: number;
  associationTag: number;
  /** Of every module in the first build. By default 0. */
  version?: number;
  /** By default `except-solo`: everything but `*.solo` files, which get a module each. */
  compress?: "none" | "all" | "except-solo";
  blockSize?: number;
  /** Of the first build. By default it toggles with `version`. */
  updateFlag?: number;
  /** The bit/s that it will be sent at, which sets its timeouts and how often the DSI and DIIs come. */
  rate?: number;
  /** How often in a cycle the DSI, the DIIs and the gateway are sent. By default twice. */
  mounts?: number;
  /** Gives the sections of the DSI and DIIs their message's version, as OpenCaster does, and not the standard's 0. */
  versionedControlSections?: boolean;
}

interface Module extends Omit<ModuleEntry, "info"> {
  userInfo: Uint8Array;
  /** Of the content before compression. */
  digest: string;
  data: Uint8Array;
  blocks: number;
}

/** What carries a carousel on from builds that another `ObjectCarousel` made. */
export interface CarouselMemory {
  /** With one, the first versions come from the content, not from `version`. */
  versions?: VersionKeeper;
  /** What this carousel's keys in `versions` start with. */
  name?: string;
  places?: Places;
}

const MODULE_VERSIONS = 256;
/** The version in a transactionId has 14 bits. TS 102 809, B.2.5.2. */
const CONTROL_VERSIONS = 1 << 14;
/** As many modules as a DII's section has room for. */
const MODULES_PER_DII = { plain: 139, compressed: 112 };
const COMPRESSED_MODULE_TAG = 0x09;
const DEFLATE = 0x08;
/** Receivers' behaviour is undefined at 0xFF, even in a module of more blocks. TS 102 809, table B.2. */
const MAX_LAST_SECTION = 0xfe;
/** The blocks between repeats of the DSI and DIIs are at least so many times their size. */
const BLOCKS_TO_CONTROL = 4;
/** A DDB's headers and CRC, and its share of those of packets. */
const BLOCK_OVERHEAD = 120;

/** An object carousel. Each update raises the version of only the modules and DIIs that it changes. */
export class ObjectCarousel {
  private readonly settings: Required<Omit<CarouselSettings, "rate">> & Pick<CarouselSettings, "rate">;
  /** Where each module is put together: fresh memory costs more than the copying. */
  private readonly scratch = new Writer();
  places: Places | undefined;
  /** By id, the gateway's first. */
  private modules = new Map<number, Module>();
  private diis: Buffer[] = [];
  private dsi: Buffer = Buffer.alloc(0);
  private readonly versions: VersionKeeper;

  constructor(
    settings: CarouselSettings,
    private readonly memory: CarouselMemory = {},
  ) {
    this.versions = memory.versions ?? new VersionKeeper();
    this.places = memory.places;
    const {
      version = 0,
      compress = "except-solo",
      blockSize = MAX_BLOCK_SIZE,
      updateFlag = version & 1,
      mounts = 2,
    } = settings;
    this.settings = { versionedControlSections: false, ...settings, version, compress, blockSize, updateFlag, mounts };
  }

  get moduleCount(): number {
    return this.modules.size;
  }

  /** Every DDB, DII and DSI, counted once. */
  get sectionCount(): number {
    return [...this.modules.values()].reduce((sum, { blocks }) => sum + blocks, 1 + this.diis.length);
  }

  /** Takes the new content, and returns the ids of the modules that are new or changed. A failure changes nothing. */
  update(root: Directory): number[] {
    const solos = this.settings.compress === "except-solo";
    const layout = layOut(root, { solos, sizeOf: (object) => sizeOf(this.messageOf(object)) }, this.places);
    const members = groupBy(layout.objects, ({ moduleId }) => moduleId);
    const modules = members.map(([id, objects]) => this.moduleOf(id, objects));
    const changed = modules.filter((module) => module !== this.modules.get(module.id));

    this.places = placesOf(layout);
    this.modules = new Map(modules.map((module) => [module.id, module]));
    for (const module of changed) {
      const digest = Buffer.from(module.digest, "base64").readUInt32BE();
      module.version = this.versionOf(`module ${module.id}`, digest, MODULE_VERSIONS, this.settings.version);
    }
    const timeout = moduleTimeout(this.cycleBytes, this.settings.rate);
    this.diis = groupBy(modules, ({ id }) => this.diiOf(id)).map(([number, listed]) =>
      this.list(number, listed, timeout),
    );
    const gateway = this.referenceTo(layout.objects[layout.objects.length - 1]);
    this.dsi = dsiSection({ ...this.control(0, 0), privateData: gatewayInfo(ior(gateway)) });
    return changed.map(({ id }) => id);
  }

  /** One cycle, after an `update`. */
  sections(): Iterable<Uint8Array> {
    const download = { downloadId: this.settings.carouselId, blockSize: this.settings.blockSize };
    const [gateway, ...rest] = this.modules.values();
    const control = [this.dsi, ...this.diis];
    const cycle = withHead(
      [...control, ...moduleSections(download, gateway, MAX_LAST_SECTION)],
      this.settings.mounts,
      rest.map((module) => moduleSections(download, module, MAX_LAST_SECTION)),
      rest.reduce((sum, { blocks }) => sum + blocks, 0),
    );
    return withControlEvery(
      Math.max(controlSpacing(this.settings.rate), BLOCKS_TO_CONTROL * sizeOf(control)),
      control,
      cycle,
    );
  }

  /** One cycle, with the continuity counter from 0. Whatever loops it must renumber the packets. */
  packets(pid: number): Uint8Array {
    return packetizeSections(pid, this.sections());
  }

  /** At most, with every repeat. */
  private get cycleBytes(): number {
    const [gateway, ...rest] = [...this.modules.values()].map(({ size, blocks }) => size + blocks * BLOCK_OVERHEAD);
    const head = gateway + Math.ceil(this.modules.size / MODULES_PER_DII.compressed) * MAX_BLOCK_SIZE;
    return this.settings.mounts * head + rest.reduce((sum, size) => sum + size, 0) * (1 + 1 / BLOCKS_TO_CONTROL);
  }

  private diiOf(moduleId: number): number {
    return Math.ceil(moduleId / MODULES_PER_DII[this.settings.compress === "none" ? "plain" : "compressed"]);
  }

  private control(identification: number, revision: number): { transactionId: number; sectionVersion: number } {
    const { version, updateFlag, versionedControlSections } = this.settings;
    return {
      transactionId: transactionId(version + revision, identification, (updateFlag + revision) & 1),
      sectionVersion: versionedControlSections ? version + revision : 0,
    };
  }

  /** It names the DII's first transaction id for good, or every directory would change with any file. */
  private referenceTo({ family, entry, moduleId, key }: PlacedObject): Reference {
    const { carouselId, associationTag, rate } = this.settings;
    const { transactionId } = this.control(this.diiOf(moduleId), 0);
    const kind = family === "srg" ? "srg" : entry.kind;
    return { kind, carouselId, moduleId, key, associationTag, transactionId, timeout: diiTimeout(rate) };
  }

  private messageOf({ entry, key, family, children }: PlacedObject): Uint8Array[] {
    if (entry.kind === "fil") return fileMessage(key, entry.content);
    if (entry.kind === "ste") return eventMessage(key, entry.parts);
    const bindings = children.map((child) => ({
      name: Buffer.from(child.name, "latin1"),
      target: this.referenceTo(child),
      size: child.entry.kind === "fil" ? child.entry.content.length : undefined,
    }));
    return directoryMessage(family === "srg" ? "srg" : "dir", key, bindings);
  }

  private moduleOf(id: number, objects: PlacedObject[]): Module {
    const { compress, blockSize } = this.settings;
    const scratch = this.scratch.clear();
    for (const object of objects) for (const piece of this.messageOf(object)) scratch.bytes(piece);
    const content = scratch.written;
    const digest = createHash("sha1").update(content).digest("base64");
    const current = this.modules.get(id);
    if (current?.digest === digest) return current;
    const compressed = compress !== "none" && objects[0].family !== "solo";
    const data = compressed ? compressModule(content) : new Uint8Array(content);
    const userInfo = new Writer();
    if (compressed)
      userInfo.uint(1, COMPRESSED_MODULE_TAG).sized(1, () => userInfo.uint(1, DEFLATE).uint(4, content.length));
    return {
      id,
      version: 0,
      size: data.length,
      userInfo: userInfo.written,
      digest,
      data,
      blocks: blockCount(data.length, blockSize, shown(objects[0].path.slice(1)) || "the top folder"),
    };
  }

  private list(identification: number, listed: Module[], timeout: number): Buffer {
    const { carouselId: downloadId, blockSize, associationTag } = this.settings;
    const modules = listed.map((module) => ({ ...module, info: moduleInfo(associationTag, module.userInfo, timeout) }));
    const sectionAt = (revision: number): Buffer =>
      diiSection({ ...this.control(identification, revision), downloadId, blockSize, modules });
    const unversioned = sectionAt(0);
    const digest = crc32(unversioned, 0, unversioned.length - 4);
    return sectionAt(this.versionOf(`DII ${identification}`, digest, CONTROL_VERSIONS, 0));
  }

  private versionOf(what: string, digest: number, count: number, first: number): number {
    const { name = "", versions } = this.memory;
    return this.versions.versionOf(name + what, digest, { count, first: versions ? digest : first });
  }
}

/** In the order of the numbers. */
function groupBy<T>(items: readonly T[], numberOf: (item: T) => number): [number, T[]][] {
  const groups = new Map<number, T[]>();
  for (const item of items) {
    const number = numberOf(item);
    if (!groups.get(number)?.push(item)) groups.set(number, [item]);
  }
  return [...groups].sort(([a], [b]) => a - b);
}
