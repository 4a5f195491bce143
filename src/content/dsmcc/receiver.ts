import { inflateSync } from "node:zlib";
import { crc32 } from "../../core/crc.js";
import { DataError, once, type Warn } from "../../core/errors.js";
import type { Sink } from "../../core/stage.js";
import { errorCode } from "../../io/system-error.js";
import { type Block, blockCount, type Dii, identificationOf, type ModuleEntry } from "./download.js";
import { type Location, type ReceivedObject, readIor, readObjects, startsWithObject } from "./read-biop.js";
import {
  describeModule,
  ifWellFormed,
  isDownloadTable,
  type ModuleDescription,
  readDownload,
} from "./read-download.js";
import { MAX_CAROUSEL_BYTES, MAX_OBJECTS } from "./tree.js";
import { Reader } from "./wire.js";

export interface ReceivedModule extends ModuleEntry, ModuleDescription {
  downloadId: number;
  blockSize: number;
  /** Those gathered so far, until it is complete. */
  blocks: Map<number, Uint8Array>;
  /** Inflated. Absent until it is complete. */
  content?: Uint8Array;
  /** Absent in a data carousel. */
  objects?: Map<string, ReceivedObject>;
}

export interface CarouselListener {
  /** A module is complete, in its first version or a later one. */
  received?(module: ReceivedModule): void;
  /** Its DII lists it no longer. */
  withdrawn?(module: ReceivedModule): void;
  gatewayNamed?(gateway: Location): void;
  /** Something has changed, and every announced module is complete. */
  settled?(): void;
}

export function moduleKey(downloadId: number, moduleId: number): number {
  return downloadId * 0x10000 + moduleId;
}

function weightOf(module: ReceivedModule): number {
  return Math.max(module.size, module.originalSize ?? 0);
}

/** Gathers the modules of an object or data carousel from its sections. One that must be refused is a `DataError`. */
export class CarouselReceiver implements Sink {
  /** The announced versions, by `moduleKey`. */
  readonly modules = new Map<number, ReceivedModule>();
  gateway: Location | undefined;
  /** How many announced modules are not complete. */
  missing = 0;
  private dsi: Buffer | undefined;
  private readonly diis = new Map<number, { section: Buffer; keys: number[] }>();
  /** Which DII last listed each module. */
  private readonly listedBy = new Map<number, number>();
  /** Blocks that no DII has announced yet, oldest first. */
  private readonly early = new Map<string, Block>();
  private weight = 0;
  private changed = false;
  private readonly warnOfMessage: Warn;

  constructor(
    private readonly listener: CarouselListener,
    private readonly maxEarlyBlocks: number,
    private readonly warn: Warn,
  ) {
    this.warnOfMessage = once(warn);
  }

  write(lent: Uint8Array): void {
    if (!isDownloadTable(lent[0]) || crc32(lent) !== 0) return;
    const section = Buffer.from(lent);
    const message = ifWellFormed(() => readDownload(section) ?? null);
    if (message === undefined) this.warnOfMessage("ignoring a malformed download message");
    else if (message?.kind === "ddb") this.takeBlock(message);
    else if (message?.kind === "dii") this.takeDii(message, section);
    else if (message && !this.dsi?.equals(section)) this.takeDsi(message.privateData, section);
    if (!this.changed || this.missing > 0 || this.modules.size === 0) return;
    this.changed = false;
    this.listener.settled?.();
  }

  private takeDsi(privateData: Uint8Array, section: Buffer): void {
    this.dsi = section;
    this.gateway = ifWellFormed(() => readIor(new Reader(privateData)));
    if (this.gateway) this.listener.gatewayNamed?.(this.gateway);
    this.changed = true;
  }

  private takeDii({ transactionId, downloadId, blockSize, modules }: Dii, section: Buffer): void {
    const dii = moduleKey(downloadId, identificationOf(transactionId));
    const earlier = this.diis.get(dii);
    if (earlier?.section.equals(section)) return;
    const keys = modules.map(({ id }) => moduleKey(downloadId, id));
    if (this.diis.set(dii, { section, keys }).size > MAX_OBJECTS)
      throw new DataError(`refused more than ${MAX_OBJECTS} DIIs`);
    for (const key of earlier?.keys ?? []) {
      const module = !keys.includes(key) && this.listedBy.get(key) === dii && this.forget(key);
      if (module) this.listener.withdrawn?.(module);
    }
    modules.forEach((entry, index) => {
      const known = this.modules.get(keys[index]);
      if (known?.version !== entry.version || known.size !== entry.size || known.blockSize !== blockSize) {
        this.announce(keys[index], {
          ...entry,
          ...describeModule(entry.info),
          downloadId,
          blockSize,
          blocks: new Map(),
        });
      }
      this.listedBy.set(keys[index], dii);
    });
    for (const [name, block] of this.early) if (this.place(block)) this.early.delete(name);
  }

  private announce(key: number, module: ReceivedModule): void {
    this.forget(key);
    this.modules.set(key, module);
    this.missing++;
    this.weight += weightOf(module);
    if (this.weight > MAX_CAROUSEL_BYTES || this.modules.size > MAX_OBJECTS) {
      throw new DataError(`refused a carousel of more than ${MAX_CAROUSEL_BYTES} bytes or ${MAX_OBJECTS} modules`);
    }
    if (blockCount(module.size, module.blockSize, `module ${module.id}`) === 0) this.complete(module);
  }

  private forget(key: number): ReceivedModule | undefined {
    const module = this.modules.get(key);
    if (!module) return undefined;
    this.modules.delete(key);
    this.listedBy.delete(key);
    this.weight -= weightOf(module);
    if (!module.content) this.missing--;
    this.changed = true;
    return module;
  }

  private takeBlock(block: Block): void {
    if (this.place(block)) return;
    this.early.set(`${block.downloadId} ${block.moduleId} ${block.moduleVersion} ${block.blockNumber}`, block);
    if (this.early.size > this.maxEarlyBlocks) this.early.delete(this.early.keys().next().value as string);
  }

  /** Returns whether the block's module is announced in that version. */
  private place({ downloadId, moduleId, moduleVersion, blockNumber, data }: Block): boolean {
    const module = this.modules.get(moduleKey(downloadId, moduleId));
    if (module?.version !== moduleVersion) return false;
    const { size, blockSize, blocks } = module;
    if (module.content || data.length === 0 || data.length !== Math.min(blockSize, size - blockNumber * blockSize))
      return true;
    if (blocks.set(blockNumber, data).size * blockSize >= size) this.complete(module);
    return true;
  }

  private complete(module: ReceivedModule): void {
    const sent = Buffer.concat([...module.blocks].sort(([a], [b]) => a - b).map(([, data]) => data));
    module.blocks.clear();
    if (module.crc !== undefined && crc32(sent) !== module.crc)
      this.warn(`module ${module.id} does not match its CRC32 descriptor`);
    try {
      const content = module.originalSize === undefined ? sent : inflate(sent, module.originalSize);
      if (module.isBiop && startsWithObject(content)) module.objects = readObjects(content);
      module.content = content;
    } catch (error) {
      throw error instanceof DataError ? new DataError(`module ${module.id}: ${error.message}`) : error;
    }
    this.missing--;
    this.changed = true;
    this.listener.received?.(module);
  }
}

function inflate(data: Uint8Array, size: number): Uint8Array {
  try {
    return inflateSync(data, { maxOutputLength: Math.max(size, 1) });
  } catch (error) {
    const overflows = errorCode(error) === "ERR_BUFFER_TOO_LARGE";
    throw new DataError(
      overflows
        ? `refused, as it inflates past its declared ${size} bytes`
        : `cannot inflate it: ${(error as Error).message}`,
    );
  }
}
