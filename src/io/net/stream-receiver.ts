import type { Socket } from "node:dgram";
import { once, type Warn } from "../../core/errors.js";
import type { Sink } from "../../core/stage.js";
import { reasonOf } from "../system-error.js";
import { now } from "../timer.js";
import { DatagramFormat } from "./datagram-format.js";
import { COLUMN_PORT_OFFSET, parseParity, ROW_PORT_OFFSET } from "./fec.js";
import { parseRtp } from "./rtp.js";
import { RtpReorderer } from "./rtp-reorderer.js";
import { receiveUdp, type UdpReceiverOptions } from "./udp-receiver.js";

/** Silence this long ends the wait for missing datagrams. */
const SILENCE_MS = 300;
const REPORT_MS = 1000;

export interface StreamReceiverOptions extends UdpReceiverOptions {
  /** Whether to listen for parity, two and four ports up, once the stream has proved to be RTP. */
  fec?: boolean;
  /** Whether it is known to be RTP. */
  isRtp?: boolean;
  warn: Warn;
}

/** Writes bare datagrams as they are, and RTP in order, repaired and without its headers. Returns how to stop. */
export async function receiveStream(options: StreamReceiverOptions, sink: Sink): Promise<() => void> {
  const { warn } = options;
  const rtp = new RtpReorderer(sink);
  const sockets: Promise<Socket | undefined>[] = [];
  const timers: NodeJS.Timeout[] = [];
  const format = new DatagramFormat(options.isRtp ?? false);
  const warnOfBare = once(warn);
  let heard = false;

  function listenForParity(offset: number): Promise<Socket | undefined> {
    return receiveUdp({ ...options, port: options.port + offset, exclusive: true }, (datagram) => {
      const parity = parseParity(datagram);
      if (parity) rtp.pushParity(parity);
    }).catch((error) => void warn(`${reasonOf(error)}; carrying on without that FEC stream`));
  }

  function beginRtp(): void {
    if (options.fec !== false) sockets.push(...[COLUMN_PORT_OFFSET, ROW_PORT_OFFSET].map(listenForParity));
    let reported = "0 0";
    const checkSilence = (): void => {
      if (heard) rtp.start();
      else rtp.flush();
      heard = false;
    };
    const reportLosses = (): void => {
      if (reported === `${rtp.repaired} ${rtp.lost}`) return;
      reported = `${rtp.repaired} ${rtp.lost}`;
      warn(`RTP datagrams so far: ${rtp.repaired} repaired, ${rtp.lost} lost`);
    };
    timers.push(setInterval(checkSilence, SILENCE_MS), setInterval(reportLosses, REPORT_MS));
  }

  const media = await receiveUdp(options, (datagram) => {
    if (!format.follow(datagram, now())) {
      if (options.isRtp) warnOfBare("the stream is not RTP, and is taken as it is; call it udp://");
      return sink.write(datagram);
    }
    const packet = parseRtp(datagram);
    if (!packet) return;
    if (timers.length === 0) beginRtp();
    heard = true;
    rtp.push(packet);
  });
  return () => {
    media.close();
    for (const timer of timers) clearInterval(timer);
    for (const socket of sockets) socket.then((opened) => opened?.close());
  };
}
