import { PAYLOAD_SIZE } from "../../core/packet.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";

export interface FramePlacement {
  /** Of its PES packet. It must fit in the buffer. */
  size: number;
  /** No packet of it may leave before this. */
  notBefore: number;
  /** From when it has surely left the decoder's buffer. */
  goneAt: number;
}

/** A decoder's buffer, which is sent each packet as soon as it has room. Times are in any one unit. */
export class DecoderBuffer {
  private readonly frames: { size: number; goneAt: number }[] = [];
  private fullness = 0;

  /**
   * @param packetTime how long the sending of a packet takes
   * @param freeAt when the next packet can be sent
   */
  constructor(
    public bytes: number,
    public packetTime: number,
    public freeAt = 0,
  ) {}

  /** Plans a frame as runs of packets. Afterwards, `freeAt` is when all of it has arrived. */
  place({ size, notBefore, goneAt }: FramePlacement, send?: (start: number, packets: number) => void): void {
    const { frames } = this;
    this.freeAt = Math.max(this.freeAt, notBefore);
    for (let left = size; left > 0; ) {
      while (frames.length > 0 && frames[0].goneAt <= this.freeAt) this.fullness -= frames.shift()?.size ?? 0;
      const room = Math.max(0, this.bytes - this.fullness);
      const bytes = room >= left || frames.length === 0 ? left : room - (room % PAYLOAD_SIZE);
      if (bytes === 0) {
        this.freeAt = frames[0].goneAt;
        continue;
      }
      const packets = PesPacketizer.packetsFor(bytes);
      send?.(this.freeAt, packets);
      this.freeAt += packets * this.packetTime;
      this.fullness += bytes;
      left -= bytes;
    }
    frames.push({ size, goneAt });
  }
}
