/** Hands packets to a thread that does nothing but pace datagrams, so that no reload or clip can unsettle their gaps. */
import { UserError } from "../../core/errors.js";
import { PACKET_SIZE } from "../../core/packet.js";
import type { Sink, Source } from "../../core/stage.js";
import { type NetworkSink, sendPaced } from "../../io/net/paced-send.js";
import { openRtpSender } from "../../io/net/rtp-sender.js";
import { UdpSender } from "../../io/net/udp-sender.js";
import { sleep } from "../../io/timer.js";
import type { Datagrams } from "./destination.js";

const PACKETS_PER_DATAGRAM = 7;
const READ_SIZE = 32 * PACKETS_PER_DATAGRAM * PACKET_SIZE;
/** The shared cells: where the writer and the reader are, and the state. */
const [WRITTEN, READ, STATE] = [0, 1, 2];
const [FILLING, RUNNING, CLOSED] = [0, 1, 2];
const HEADER_SIZE = 16;

export interface PacedJob {
  memory: SharedArrayBuffer;
  rate: number;
  destinations: Datagrams[];
}

export type PacedMessage = { ready: true } | { warning: string } | { failure: string };

/** A queue of bytes between two threads. */
export class PacketRing implements Sink, Source {
  private readonly cells: Int32Array;
  private readonly bytes: Uint8Array;
  private lent = 0;

  constructor(readonly memory: SharedArrayBuffer) {
    this.cells = new Int32Array(memory, 0, 3);
    this.bytes = new Uint8Array(memory, HEADER_SIZE);
  }

  static holding(bytes: number): PacketRing {
    return new PacketRing(new SharedArrayBuffer(HEADER_SIZE + READ_SIZE * (2 + Math.ceil(bytes / READ_SIZE))));
  }

  /** Waits while the ring is full, which a writer that keeps to real time never finds it. */
  write(packets: Uint8Array): void {
    const { cells, bytes } = this;
    const at = cells[WRITTEN];
    while (((at - Atomics.load(cells, READ) + bytes.length) % bytes.length) + packets.length >= bytes.length) sleep(1);
    const first = Math.min(packets.length, bytes.length - at);
    bytes.set(packets.subarray(0, first), at);
    bytes.set(packets.subarray(first));
    Atomics.store(cells, WRITTEN, (at + packets.length) % bytes.length);
  }

  /** Lets the reader begin. */
  start(): void {
    this.enter(RUNNING);
  }

  close(): void {
    this.enter(CLOSED);
  }

  waitForStart(): void {
    Atomics.wait(this.cells, STATE, FILLING);
  }

  read(): Uint8Array | undefined {
    const { cells, bytes } = this;
    const at = (cells[READ] + this.lent) % bytes.length;
    Atomics.store(cells, READ, at);
    for (;;) {
      const isClosed = Atomics.load(cells, STATE) === CLOSED;
      const written = Atomics.load(cells, WRITTEN);
      this.lent = Math.min(READ_SIZE, (written < at ? bytes.length : written) - at);
      if (this.lent > 0) return bytes.subarray(at, at + this.lent);
      if (isClosed) return undefined;
      sleep(1);
    }
  }

  private enter(state: number): void {
    Atomics.store(this.cells, STATE, state);
    Atomics.notify(this.cells, STATE);
  }
}

/** The sending thread's whole work. */
export async function sendFromRing(
  { memory, rate, destinations }: PacedJob,
  post: (message: PacedMessage) => void,
): Promise<void> {
  const warn = (warning: string): void => post({ warning });
  let senders: NetworkSink[];
  try {
    senders = await Promise.all(
      destinations.map((to) =>
        to.kind === "rtp" ? openRtpSender({ ...to, warn }, rate, to.fec) : UdpSender.open({ ...to, warn }),
      ),
    );
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    post({ failure: error.message });
    return;
  }
  post({ ready: true });
  const ring = new PacketRing(memory);
  ring.waitForStart();
  await sendPaced(ring, rate, PACKETS_PER_DATAGRAM, {
    write(datagram) {
      for (const sender of senders) sender.write(datagram);
    },
    drained: async () => void (await Promise.all(senders.map((sender) => sender.drained()))),
    close: async () => void (await Promise.all(senders.map((sender) => sender.close()))),
  });
}
