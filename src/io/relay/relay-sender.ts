import { NULL_PACKET, PACKET_SIZE } from "../../core/packet.js";
import type { ChildProgram } from "../child-program.js";
import type { NetworkSink } from "../net/paced-send.js";
import type { RelayedAddress } from "../stream-address.js";
import { protocolWords, rawInputWords, startRelay } from "./relay.js";

const MESSAGE_SIZE = 7 * PACKET_SIZE;
/** A peer that has left this much untaken is dead. */
const MAX_BACKLOG = 8 << 20;

export interface RelayEvents {
  connected(): void;
  ended(why: string): void;
}

/** Sends a stream byte for byte by SRT or RIST. Until there is a peer it drops the stream, so that none gets an old one. */
export class RelaySender implements NetworkSink {
  private state: "connecting" | "connected" | "closed" = "connecting";
  private readonly program: ChildProgram;

  constructor(address: RelayedAddress, events: RelayEvents) {
    const size = `${MESSAGE_SIZE}`;
    const words = [
      ...rawInputWords(MESSAGE_SIZE),
      ...["-i", "pipe:0"],
      // Unflushed, the output is cut into whole messages however the pipe has cut the input.
      ...["-map", "0", "-c", "copy", "-flush_packets", "0", "-pkt_size", size, "-f", "data"],
      ...protocolWords(address),
      address.url,
    ];
    const onOpen = (): void => {
      if (this.state !== "connecting") return;
      this.state = "connected";
      events.connected();
    };
    const onEnd = (why: string): void => {
      if (this.state !== "closed") events.ended(why);
      this.state = "closed";
    };
    this.program = startRelay(words, { address, pipes: { input: true }, onOpen, onEnd });
    // ffmpeg opens its output only once it has had some input.
    this.program.input?.write(Buffer.concat(new Array(MESSAGE_SIZE / PACKET_SIZE).fill(NULL_PACKET)));
  }

  write(packets: Uint8Array): void {
    const { input } = this.program;
    if (this.state !== "connected" || !input) return;
    if (input.writableLength > MAX_BACKLOG) this.program.stop("its peer has stopped taking the stream");
    else input.write(Buffer.from(packets));
  }

  async drained(): Promise<void> {}

  async close(): Promise<void> {
    const { program } = this;
    const giveUp = setTimeout(() => program.stop(), this.state === "connected" ? 2000 : 0);
    this.state = "closed";
    program.input?.end();
    await program.ended;
    clearTimeout(giveUp);
  }
}
