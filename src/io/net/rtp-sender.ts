import { STAMP_HZ, StreamClock, TICKS_PER_STAMP } from "../../core/clock.js";
import { UsageError } from "../../core/errors.js";
import { now } from "../timer.js";
import { COLUMN_PORT_OFFSET, FecEncoder, type FecMatrix, ROW_PORT_OFFSET } from "./fec.js";
import type { NetworkSink } from "./paced-send.js";
import { MP2T_PAYLOAD_TYPE, RTP_HEADER_SIZE, SEQUENCE_RANGE, writeRtpHeader } from "./rtp.js";
import { UdpSender, type UdpSenderOptions } from "./udp-sender.js";

/** Sends each write as one RTP datagram, timed by its position at `rate` or else by the clock, with parity if a matrix is given. */
export async function openRtpSender(
  options: UdpSenderOptions,
  rate: number | undefined,
  matrix?: FecMatrix,
): Promise<NetworkSink> {
  if (matrix && options.port + ROW_PORT_OFFSET > 0xffff) {
    throw new UsageError(`FEC also needs port ${options.port + ROW_PORT_OFFSET}, which is above 65535`);
  }
  const offsets = matrix ? [0, COLUMN_PORT_OFFSET, ROW_PORT_OFFSET] : [0];
  const senders = await Promise.all(
    offsets.map((offset) => UdpSender.open({ ...options, port: options.port + offset })),
  );
  const [media, column, row] = senders;
  const fec = matrix && new FecEncoder(matrix, (direction, datagram) => ({ column, row })[direction].write(datagram));
  const clock = rate === undefined ? undefined : new StreamClock(rate);
  // RFC 3550 has both start at random, which is how a receiver tells that a sender was restarted.
  const source = Math.floor(Math.random() * 2 ** 32);
  let sequence = Math.floor(Math.random() * SEQUENCE_RANGE);
  let position = 0;
  return {
    write(packets) {
      const datagram = Buffer.allocUnsafe(RTP_HEADER_SIZE + packets.length);
      const time = Math.floor(clock ? clock.ticksAt(position) / TICKS_PER_STAMP : (now() * STAMP_HZ) / 1000);
      writeRtpHeader(datagram, MP2T_PAYLOAD_TYPE, sequence++, time, source);
      datagram.set(packets, RTP_HEADER_SIZE);
      position += packets.length;
      media.write(datagram);
      fec?.add(datagram);
    },
    async drained() {
      await Promise.all(senders.map((sender) => sender.drained()));
    },
    async close() {
      fec?.end();
      await Promise.all(senders.map((sender) => sender.close()));
    },
  };
}
