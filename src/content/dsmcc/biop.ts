/** Writes the objects of an object carousel. TR 101 202, 4.7; TS 102 809, annex B. */
import { TAP_USE } from "./download.js";
import { Writer } from "./wire.js";

export const BIOP_MAGIC = 0x42494f50;
/** Version 1.0, big-endian, message type 0. */
export const BIOP_FORMAT = 0x01000000;
export const IOR_TAG = { biopProfile: 0x49534f06, objectLocation: 0x49534f50, connectionBinder: 0x49534f40 };

const KINDS = {
  srg: Buffer.from("srg\0"),
  dir: Buffer.from("dir\0"),
  fil: Buffer.from("fil\0"),
  ste: Buffer.from("ste\0"),
};
export type Kind = keyof typeof KINDS;

/** Where an object is. */
export interface Reference {
  kind: Kind;
  carouselId: number;
  moduleId: number;
  key: number;
  associationTag: number;
  /** Of the DII that lists the module. */
  transactionId: number;
  /** The microseconds to wait for that DII. */
  timeout: number;
}

export interface Binding {
  name: Uint8Array;
  target: Reference;
  /** Only a file has one. */
  size?: number;
}

/** The three parts of a stream event object, as the files `.tap`, `.eid` and `.ename` hold them. */
export interface EventParts {
  taps: Uint8Array;
  ids: Uint8Array;
  names: Uint8Array;
}

function writeIor(out: Writer, target: Reference): Writer {
  out.sized(4, KINDS[target.kind]).uint(4, 1).uint(4, IOR_TAG.biopProfile);
  return out.sized(4, () => {
    out.uint(1, 0).uint(1, 2).uint(4, IOR_TAG.objectLocation);
    out.sized(1, () =>
      out.uint(4, target.carouselId).uint(2, target.moduleId).uint(2, 0x0100).uint(1, 4).uint(4, target.key),
    );
    out.uint(4, IOR_TAG.connectionBinder).sized(1, () => {
      out.uint(1, 1).uint(2, 0).uint(2, TAP_USE.delivery).uint(2, target.associationTag);
      out.sized(1, () => out.uint(2, 1).uint(4, target.transactionId).uint(4, target.timeout));
    });
  });
}

export function ior(target: Reference): Uint8Array {
  return writeIor(new Writer(), target).written;
}

/** ServiceGatewayInfo, with no taps, contexts or user info: the private data of an object carousel's DSI. */
export function gatewayInfo(gatewayIor: Uint8Array): Uint8Array {
  return new Writer().bytes(gatewayIor).uint(4, 0).written;
}

/** BIOP::ModuleInfo. @param timeout in microseconds, for the module and for its next block, which may be a cycle away */
export function moduleInfo(associationTag: number, userInfo: Uint8Array, timeout: number): Uint8Array {
  const info = new Writer().uint(4, timeout).uint(4, timeout).uint(4, 1);
  return info.uint(1, 1).uint(2, 0).uint(2, TAP_USE.object).uint(2, associationTag).uint(1, 0).sized(1, userInfo)
    .written;
}

/** A message in pieces, so that a file's content is not copied. */
function message(kind: Kind, key: number, info: Uint8Array, body: Uint8Array[]): Uint8Array[] {
  const bodySize = sizeOf(body);
  const head = new Writer().uint(4, BIOP_MAGIC).uint(4, BIOP_FORMAT).uint(4, 0);
  head.uint(1, 4).uint(4, key).sized(4, KINDS[kind]).sized(2, info).uint(1, 0).uint(4, bodySize);
  const { written } = head;
  written.writeUInt32BE(written.length - 12 + bodySize, 8);
  return [written, ...body];
}

export function sizeOf(pieces: readonly Uint8Array[]): number {
  return pieces.reduce((sum, piece) => sum + piece.length, 0);
}

export function fileMessage(key: number, content: Uint8Array): Uint8Array[] {
  const size = new Writer().uint(4, 0).uint(4, content.length).written;
  return message("fil", key, size, [size.subarray(4), content]);
}

export function directoryMessage(kind: Kind, key: number, bindings: readonly Binding[]): Uint8Array[] {
  const body = new Writer().uint(2, bindings.length);
  for (const { name, target, size } of bindings) {
    body.uint(1, 1).sized(1, () => body.bytes(name).uint(1, 0));
    body.sized(1, KINDS[target.kind]).uint(1, target.kind === "dir" ? 2 : 1);
    writeIor(body, target).sized(2, () => size === undefined || body.uint(4, 0).uint(4, size));
  }
  return message(kind, key, new Uint8Array(0), [body.written]);
}

/** Stream info with no description and no duration, for data alone. */
const DATA_ONLY = Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1);

export function eventMessage(key: number, { taps, ids, names }: EventParts): Uint8Array[] {
  return message("ste", key, Buffer.concat([DATA_ONLY, names]), [taps, ids]);
}

/** A stream event object for the events on one stream. Their ids count from 1. */
export function eventParts(events: ReadonlyMap<string, number>, associationTag: number): EventParts {
  const taps = new Writer().uint(1, 1).uint(2, 0).uint(2, TAP_USE.event).uint(2, associationTag).uint(1, 0);
  const ids = new Writer().uint(1, events.size);
  const names = new Writer().uint(2, events.size);
  for (const [name, id] of events) {
    ids.uint(2, id);
    names.sized(1, Buffer.from(`${name}\0`));
  }
  return { taps: taps.written, ids: ids.written, names: names.written };
}
