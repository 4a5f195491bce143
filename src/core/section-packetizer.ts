import { PACKET_SIZE, PAYLOAD_SIZE, writeHeader } from "./packet.js";
import { MemorySink, PacketBatch, type Sink, type Stage } from "./stage.js";

/**
 * Packs sections, one to each push, onto a PID. At most one section starts in a packet. One that runs on shares its
 * last packet with the next section, unless `aligned` is set.
 */
export class SectionPacketizer implements Stage {
  private readonly output: PacketBatch;
  private counter = 0;
  /** The end of the latest section, waiting to learn whether another follows. */
  private readonly tail = new Uint8Array(PAYLOAD_SIZE);
  private tailSize = 0;
  private readonly aligned: boolean;

  constructor(
    readonly pid: number,
    options: { aligned?: boolean } = {},
  ) {
    this.aligned = options.aligned ?? false;
    // Enough for the largest section.
    this.output = new PacketBatch(24);
  }

  push(section: Uint8Array, sink: Sink): void {
    const { bytes } = this.output;
    const pointer = this.startPacket(true, sink);
    bytes[pointer] = this.tailSize;
    bytes.set(this.tail.subarray(0, this.tailSize), pointer + 1);
    let done = Math.min(section.length, PAYLOAD_SIZE - 1 - this.tailSize);
    bytes.set(section.subarray(0, done), pointer + 1 + this.tailSize);
    // Sharing a packet takes a pointer_field and at least one byte of the next section.
    const longestTail = this.aligned ? 0 : PAYLOAD_SIZE - 2;
    for (; section.length - done > longestTail; done += PAYLOAD_SIZE) {
      const payload = section.subarray(done, done + PAYLOAD_SIZE);
      bytes.set(payload, this.startPacket(false, sink, payload.length));
    }
    this.tailSize = Math.max(0, section.length - done);
    this.tail.set(section.subarray(done));
    this.output.flush(sink);
  }

  /** Completes the latest section. More may follow: the counter runs on. */
  end(sink: Sink): void {
    if (this.tailSize > 0) this.output.bytes.set(this.tail.subarray(0, this.tailSize), this.startPacket(false, sink));
    this.tailSize = 0;
    this.output.flush(sink);
  }

  /** Adds a packet, stuffed behind the `used` bytes that are sure to be written, and returns where its payload starts. */
  private startPacket(unitStart: boolean, sink: Sink, used = 0): number {
    const at = this.output.add(sink);
    writeHeader(this.output.bytes, at, this.pid, this.counter, unitStart);
    this.counter = (this.counter + 1) & 15;
    if (used < PAYLOAD_SIZE) this.output.bytes.fill(0xff, at + 4 + used, at + PACKET_SIZE);
    return at + 4;
  }
}

/** The packets that carry these sections on a PID, with the counter from 0. */
export function packetizeSections(
  pid: number,
  sections: Iterable<Uint8Array>,
  options: { aligned?: boolean } = {},
): Uint8Array {
  const packetizer = new SectionPacketizer(pid, options);
  const packets = new MemorySink();
  for (const section of sections) packetizer.push(section, packets);
  packetizer.end(packets);
  return packets.bytes();
}
