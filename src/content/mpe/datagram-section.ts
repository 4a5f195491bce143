/** Multiprotocol encapsulation: an IP datagram to a section. EN 301 192, 7.1. */
import { ByteQueue } from "../../core/bytes.js";
import { writeCrc } from "../../core/crc.js";
import { DataError, type Warn } from "../../core/errors.js";
import { PAYLOAD_SIZE } from "../../core/packet.js";
import type { Sink, Stage } from "../../core/stage.js";

const TABLE_ID = 0x3e;
const MAX_DATAGRAM_SIZE = 4080;
const OVERHEAD = 16;
const IPV4_HEADER_SIZE = 20;
const IPV6_HEADER_SIZE = 40;

/** The size that a datagram's header states, or nothing if it is not IP. It needs the first 6 bytes. */
export function datagramSize(bytes: Uint8Array): number | undefined {
  if (bytes[0] >> 4 === 6) return IPV6_HEADER_SIZE + ((bytes[4] << 8) | bytes[5]);
  const size = (bytes[2] << 8) | bytes[3];
  return bytes[0] >> 4 === 4 && size >= IPV4_HEADER_SIZE ? size : undefined;
}

/** The group's address for multicast (RFC 1112, 6.4; RFC 2464, 7), and otherwise zeros. */
export function macOf(datagram: Uint8Array): Uint8Array {
  const isIpv6Group = datagram[0] >> 4 === 6 && datagram[24] === 0xff;
  if (isIpv6Group) return Uint8Array.of(0x33, 0x33, ...datagram.subarray(36, IPV6_HEADER_SIZE));
  const isGroup = datagram[0] >> 4 === 4 && datagram[16] >> 4 === 0xe;
  return isGroup ? Uint8Array.of(1, 0, 0x5e, datagram[17] & 0x7f, datagram[18], datagram[19]) : new Uint8Array(6);
}

/** Writes sections, and drops the datagrams that are too long for one. */
export class Encapsulator {
  private dropped = 0;

  /** @param stuffed follows each section with 0xFF, until it and a pointer_field fill whole packets */
  constructor(
    private readonly warn: Warn,
    private readonly stuffed = false,
  ) {}

  write(datagram: Uint8Array, mac: Uint8Array, sink: Sink): void {
    if (datagram.length > MAX_DATAGRAM_SIZE) {
      // The first, the tenth, the hundredth and so on.
      if (/^10*$/.test(`${++this.dropped}`)) {
        this.warn(
          `dropped a datagram of ${datagram.length} bytes, above ${MAX_DATAGRAM_SIZE} (${this.dropped} so far); lower the MTU`,
        );
      }
      return;
    }
    const size = datagram.length + OVERHEAD;
    const bytes = Buffer.alloc(this.stuffed ? Math.ceil((size + 1) / PAYLOAD_SIZE) * PAYLOAD_SIZE - 1 : size, 0xff);
    bytes.set([
      TABLE_ID,
      0xb0 | ((size - 3) >> 8),
      size - 3,
      mac[5],
      mac[4],
      0xc1,
      0,
      0,
      mac[3],
      mac[2],
      mac[1],
      mac[0],
    ]);
    bytes.set(datagram, OVERHEAD - 4);
    writeCrc(bytes.subarray(0, size));
    sink.write(bytes);
  }
}

/** Turns datagrams that come end to end, as from a TUN device through a pipe, into sections. */
export function datagramsToSections(encapsulator: Encapsulator): Stage {
  const queue = new ByteQueue();
  return {
    push(bytes, sink) {
      queue.append(bytes);
      while (queue.length >= 6) {
        const size = datagramSize(queue.bytes);
        if (size === undefined) throw new DataError("the device gave something that is not an IP datagram");
        if (size > queue.length) break;
        const datagram = queue.bytes.subarray(0, size);
        encapsulator.write(datagram, macOf(datagram), sink);
        queue.drop(size);
      }
    },
  };
}
