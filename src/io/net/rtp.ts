/** The RTP header (RFC 3550, 5.1) as it carries transport packets (RFC 2250). */
import { PROTECTED_LAYOUT } from "../../core/framer.js";
import { PACKET_SIZE, SYNC_BYTE } from "../../core/packet.js";

export const RTP_HEADER_SIZE = 12;
export const MP2T_PAYLOAD_TYPE = 33;
export const SEQUENCE_RANGE = 0x10000;

/** RTCP may share the port (RFC 5761, 4). */
const [FIRST_RTCP_TYPE, LAST_RTCP_TYPE] = [200, 207];

export interface RtpPacket {
  sequence: number;
  source: number;
  /** All that follows the fixed header, which is what FEC protects. */
  body: Uint8Array;
  /** The first header byte, which says how the payload lies in the body. */
  flags: number;
}

export function writeRtpHeader(datagram: Buffer, type: number, sequence: number, time: number, source: number): void {
  datagram[0] = 0x80;
  datagram[1] = type;
  datagram.writeUInt16BE(sequence % SEQUENCE_RANGE, 2);
  datagram.writeUInt32BE(time % 2 ** 32, 4);
  datagram.writeUInt32BE(source, 8);
}

/** The body without its contributing sources, header extension and padding. */
export function payloadOf({ flags, body }: Pick<RtpPacket, "flags" | "body">): Uint8Array {
  let start = 4 * (flags & 0x0f);
  if (flags & 0x10) start += 4 + 4 * ((body[start + 2] << 8) | body[start + 3]);
  return body.subarray(start, Math.max(start, body.length - (flags & 0x20 ? body[body.length - 1] : 0)));
}

export function isRtcp(datagram: Buffer): boolean {
  return datagram[0] >> 6 === 2 && datagram[1] >= FIRST_RTCP_TYPE && datagram[1] <= LAST_RTCP_TYPE;
}

/** Reads a datagram of a stream that is known to be RTP. A bare sync byte reads as RTP version 1. */
export function parseRtp(datagram: Buffer): RtpPacket | undefined {
  if (datagram[0] >> 6 !== 2 || datagram.length <= RTP_HEADER_SIZE || isRtcp(datagram)) return undefined;
  return {
    sequence: datagram.readUInt16BE(2),
    source: datagram.readUInt32BE(8),
    body: datagram.subarray(RTP_HEADER_SIZE),
    flags: datagram[0],
  };
}

/** Whether it is RTP with whole transport packets in it, which a piece of a bare stream very seldom seems to be. */
export function seemsRtp(datagram: Buffer): boolean {
  const packet = parseRtp(datagram);
  const payload = packet && payloadOf(packet);
  return (
    payload?.[0] === SYNC_BYTE && (payload.length % PACKET_SIZE === 0 || payload.length % PROTECTED_LAYOUT.size === 0)
  );
}
