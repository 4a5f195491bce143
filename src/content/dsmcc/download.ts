/** Writes the download messages that all carousels are made of. ISO/IEC 13818-6, 7.3 and 9.2; EN 301 192, 10.1. */
import { writeCrc } from "../../core/crc.js";
import { DataError } from "../../core/errors.js";
import { MAX_SECTION_SIZE } from "../../core/section.js";
import { Writer } from "./wire.js";

export const CONTROL_TABLE_ID = 0x3b;
export const DATA_TABLE_ID = 0x3c;
/** protocolDiscriminator and dsmccType. */
export const DOWNLOAD_PROTOCOL = 0x1103;
export const MESSAGE_ID = { dii: 0x1002, ddb: 0x1003, dsi: 0x1006 };
export const MAX_BLOCK_SIZE = 4066;
export const MAX_BLOCKS = 65536;
export const TAP_USE = { event: 0x0d, delivery: 0x16, object: 0x17 };
export const SERVER_ID_SIZE = 20;

const HEADERS_SIZE = 20;
const CRC_SIZE = 4;

/** A transactionId assigned by the network. Receivers find a message by its identification alone. */
export function transactionId(version: number, identification: number, updateFlag: number): number {
  return 0x80000000 + (version & 0x3fff) * 0x10000 + 2 * identification + updateFlag;
}

export function identificationOf(transaction: number): number {
  return (transaction & 0xffff) >> 1;
}

interface Header {
  kind: keyof typeof MESSAGE_ID;
  id: number;
  extension: number;
  version: number;
  number?: number;
  last?: number;
}

function messageSection({ kind, id, extension, version, number = 0, last = 0 }: Header, ...body: Uint8Array[]): Buffer {
  const length = body.reduce((sum, part) => sum + part.length, 0);
  const size = HEADERS_SIZE + length + CRC_SIZE;
  if (size > MAX_SECTION_SIZE) {
    throw new DataError(`the ${kind.toUpperCase()} takes ${size} bytes, above the ${MAX_SECTION_SIZE} of a section`);
  }
  const section = Buffer.allocUnsafe(size);
  section[0] = kind === "ddb" ? DATA_TABLE_ID : CONTROL_TABLE_ID;
  section.writeUInt16BE(0xb000 | (size - 3), 1);
  section.writeUInt16BE(extension & 0xffff, 3);
  section[5] = 0xc1 | ((version & 31) << 1);
  section[6] = number;
  section[7] = last;
  section.writeUInt16BE(DOWNLOAD_PROTOCOL, 8);
  section.writeUInt16BE(MESSAGE_ID[kind], 10);
  section.writeUInt32BE(id, 12);
  section.writeUInt16BE(0xff00, 16);
  section.writeUInt16BE(length, 18);
  let at = HEADERS_SIZE;
  for (const part of body) {
    section.set(part, at);
    at += part.length;
  }
  writeCrc(section);
  return section;
}

interface ControlMessage {
  transactionId: number;
  /** The section's version_number, which the standard sets to 0. */
  sectionVersion?: number;
}

function controlSection(kind: "dsi" | "dii", message: ControlMessage, body: Writer): Buffer {
  const id = message.transactionId;
  return messageSection({ kind, id, extension: id, version: message.sectionVersion ?? 0 }, body.written);
}

/** DownloadServerInitiate. */
export function dsiSection(dsi: ControlMessage & { privateData: Uint8Array; serverId?: Uint8Array }): Buffer {
  const body = new Writer().bytes(dsi.serverId ?? Buffer.alloc(SERVER_ID_SIZE, 0xff));
  return controlSection("dsi", dsi, body.uint(2, 0).sized(2, dsi.privateData));
}

export interface ModuleEntry {
  id: number;
  /** As sent. */
  size: number;
  version: number;
  info: Uint8Array;
}

export interface Dii extends ControlMessage {
  downloadId: number;
  blockSize: number;
  modules: ModuleEntry[];
  windowSize?: number;
  ackPeriod?: number;
  tCDownloadWindow?: number;
  tCDownloadScenario?: number;
}

/** DownloadInfoIndication. */
export function diiSection(dii: Dii): Buffer {
  const body = new Writer().uint(4, dii.downloadId).uint(2, dii.blockSize);
  body.uint(1, dii.windowSize ?? 0).uint(1, dii.ackPeriod ?? 0);
  body.uint(4, dii.tCDownloadWindow ?? 0).uint(4, dii.tCDownloadScenario ?? 0);
  body.uint(2, 0).uint(2, dii.modules.length);
  for (const { id, size, version, info } of dii.modules) body.uint(2, id).uint(4, size).uint(1, version).sized(1, info);
  return controlSection("dii", dii, body.uint(2, 0));
}

export interface Block {
  downloadId: number;
  moduleId: number;
  moduleVersion: number;
  blockNumber: number;
  data: Uint8Array;
}

/** DownloadDataBlock. */
export function ddbSection(block: Block, number: number, last: number): Buffer {
  const { downloadId: id, moduleId: extension, moduleVersion: version, blockNumber } = block;
  const head = Uint8Array.of(extension >> 8, extension, version, 0xff, blockNumber >> 8, blockNumber);
  return messageSection({ kind: "ddb", id, extension, version, number, last }, head, block.data);
}

/** @param name what an error calls the module */
export function blockCount(size: number, blockSize: number, name: string): number {
  const count = Math.ceil(size / blockSize);
  if (count <= MAX_BLOCKS) return count;
  const cure = blockSize < MAX_BLOCK_SIZE ? "use a larger block size" : "split it";
  throw new DataError(`${name}: ${size} bytes are more than a module's ${MAX_BLOCKS} blocks of ${blockSize}; ${cure}`);
}

/**
 * Every DDB of a module, whose size `blockCount` must have accepted. All have the same last_section_number, which is
 * the highest of their numbers (TR 101 202, table 4.16), or `maxLast` if that is less.
 */
export function* moduleSections(
  { downloadId, blockSize }: Pick<Dii, "downloadId" | "blockSize">,
  { id, version, data }: { id: number; version: number; data: Uint8Array },
  maxLast = 0xff,
): Generator<Buffer> {
  const last = Math.ceil(data.length / blockSize) - 1;
  for (let number = 0; number <= last; number++) {
    const piece = data.subarray(number * blockSize, (number + 1) * blockSize);
    const block = { downloadId, moduleId: id, moduleVersion: version, blockNumber: number, data: piece };
    yield ddbSection(block, number & 255, Math.min(last, maxLast));
  }
}

/** Sends the head first and again at even spacing, `times` in all, among `count` blocks. */
export function* withHead(
  head: readonly Uint8Array[],
  times: number,
  modules: Iterable<Iterable<Uint8Array>>,
  count: number,
): Generator<Uint8Array> {
  let [heads, blocks] = [0, 0];
  for (const sections of modules) {
    for (const section of sections) {
      for (; heads * count <= blocks * times; heads++) yield* head;
      blocks++;
      yield section;
    }
  }
  for (; heads < times; heads++) yield* head;
}

/** Repeats `control` wherever `spacing` bytes of a cycle's blocks would otherwise pass without it. */
export function* withControlEvery(
  spacing: number,
  control: readonly Uint8Array[],
  cycle: Iterable<Uint8Array>,
): Generator<Uint8Array> {
  let since = 0;
  for (const section of cycle) {
    if (section[0] === CONTROL_TABLE_ID) since = 0;
    else if (since > 0 && since + section.length > spacing) {
      yield* control;
      since = section.length;
    } else since += section.length;
    yield section;
  }
}

export interface GroupEntry {
  id: number;
  size: number;
  /** A compatibilityDescriptor, without its length. */
  compatibility: Uint8Array;
  info: Uint8Array;
}

/** GroupInfoIndication: the private data of a data carousel's DSI. */
export function groupList(groups: readonly GroupEntry[]): Uint8Array {
  const list = new Writer().uint(2, groups.length);
  for (const { id, size, compatibility, info } of groups) {
    list.uint(4, id).uint(4, size).sized(2, compatibility).sized(2, info);
  }
  return list.uint(2, 0).written;
}
