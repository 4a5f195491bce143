/** Reads download messages. A malformed one is a `DataError`. ISO/IEC 13818-6, 7.3. */
import { DataError } from "../../core/errors.js";
import {
  type Block,
  CONTROL_TABLE_ID,
  DATA_TABLE_ID,
  type Dii,
  DOWNLOAD_PROTOCOL,
  MESSAGE_ID,
  SERVER_ID_SIZE,
  TAP_USE,
} from "./download.js";
import { Reader } from "./wire.js";

export type DownloadMessage =
  ({ kind: "ddb" } & Block) | ({ kind: "dii" } & Dii) | { kind: "dsi"; privateData: Uint8Array };

export function isDownloadTable(tableId: number): boolean {
  return tableId === CONTROL_TABLE_ID || tableId === DATA_TABLE_ID;
}

/** The result refers to the section's bytes. Other kinds of message give nothing. */
export function readDownload(section: Uint8Array): DownloadMessage | undefined {
  const header = new Reader(section.subarray(8, -4));
  if (header.uint(2) !== DOWNLOAD_PROTOCOL) return undefined;
  const [messageId, id, adaptationLength] = [header.uint(2), header.uint(4), header.uint(2) & 255];
  const body = header.enter(2);
  body.bytes(adaptationLength);
  if (messageId === MESSAGE_ID.ddb) {
    const [moduleId, moduleVersion, blockNumber] = [body.uint(2), body.uint(2) >> 8, body.uint(2)];
    return { kind: "ddb", downloadId: id, moduleId, moduleVersion, blockNumber, data: body.bytes() };
  }
  if (messageId === MESSAGE_ID.dsi) {
    body.bytes(SERVER_ID_SIZE);
    body.sized(2);
    return { kind: "dsi", privateData: body.sized(2) };
  }
  if (messageId !== MESSAGE_ID.dii) return undefined;
  const [downloadId, blockSize] = [body.uint(4), body.uint(2)];
  if (blockSize === 0) throw new DataError("its block size is 0");
  // The window, the acknowledgement period, two time-outs and the compatibility descriptor.
  body.bytes(10);
  body.sized(2);
  const modules = body.list(2, () => ({
    id: body.uint(2),
    size: body.uint(4),
    version: body.uint(1),
    info: body.sized(1),
  }));
  return { kind: "dii", transactionId: id, downloadId, blockSize, modules };
}

export function readTaps(reader: Reader): { id: number; use: number; tag: number; selector: Uint8Array }[] {
  return reader.list(1, () => ({
    id: reader.uint(2),
    use: reader.uint(2),
    tag: reader.uint(2),
    selector: reader.sized(1),
  }));
}

/** What `read` gives, or nothing if the bytes are not of that form. */
export function ifWellFormed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}

export interface ModuleDescription {
  /** Whether it is described as the modules of an object carousel are. */
  isBiop: boolean;
  /** A byte string. */
  name?: string;
  crc?: number;
  /** Present if it is compressed. */
  originalSize?: number;
}

const TAG = { name: 0x02, crc: 0x05, compressed: 0x09 };

/** Reads a BIOP::ModuleInfo, or the plain descriptors of a data carousel. Private bytes describe nothing. */
export function describeModule(info: Uint8Array): ModuleDescription {
  const userInfo = ifWellFormed(() => {
    const reader = new Reader(info);
    reader.bytes(12);
    return readTaps(reader).some(({ use }) => use === TAP_USE.object) ? reader.sized(1) : undefined;
  });
  const description: ModuleDescription = { isBiop: userInfo !== undefined };
  ifWellFormed(() => {
    for (const reader = new Reader(userInfo ?? info); reader.left > 0; ) {
      const [tag, body] = [reader.uint(1), reader.enter(1)];
      if (tag === TAG.name) description.name = readName(body.bytes());
      if (tag === TAG.crc) description.crc = body.uint(4);
      if (tag === TAG.compressed) description.originalSize = new Reader(body.bytes().subarray(1)).uint(4);
    }
  });
  return description;
}

/** A byte string, without its final NUL. */
export function readName(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("latin1").replace(/\0$/, "");
}
