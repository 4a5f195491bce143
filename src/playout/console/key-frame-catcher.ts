import { isScrambled, PACKET_SIZE, payloadStart, startsUnit } from "../../core/packet.js";
import { isPesStart } from "../../core/pes.js";
import type { Stage } from "../../core/stage.js";
import { MAX_PES_SIZE } from "../../media/pes-splitter.js";
import { pesPayload } from "../../media/unwrap.js";
import { startsKeyFrame } from "../../media/video/key-frames.js";

/** Takes the next key frame out of one PID. */
export class KeyFrameCatcher {
  state: "waiting" | "gathering" | "caught" = "waiting";
  private readonly packets: Uint8Array[] = [];

  constructor(
    readonly streamType: number,
    private readonly descrambler: Stage | undefined,
  ) {}

  push(batch: Uint8Array, at: number): void {
    if (this.state === "caught") return;
    if (startsUnit(batch, at)) {
      if (this.state === "gathering") this.state = "caught";
      else if (startsKeyFrame(this.inTheClear(batch.slice(at, at + PACKET_SIZE)), 0, this.streamType))
        this.state = "gathering";
    }
    if (this.state !== "gathering") return;
    this.packets.push(batch.slice(at, at + PACKET_SIZE));
    if (this.packets.length * PACKET_SIZE > MAX_PES_SIZE) this.state = "caught";
  }

  /** As an elementary stream. Undefined if it cannot be read, as when a feed comes scrambled. */
  frame(): Uint8Array | undefined {
    const batch = this.inTheClear(Buffer.concat(this.packets));
    const payloads = this.packets.map((_, index) =>
      batch.subarray(payloadStart(batch, index * PACKET_SIZE), (index + 1) * PACKET_SIZE),
    );
    const pes = Buffer.concat(payloads);
    return !isScrambled(batch, 0) && isPesStart(pes, 0) ? pesPayload(pes) : undefined;
  }

  private inTheClear(batch: Uint8Array): Uint8Array {
    this.descrambler?.push(batch, { write() {} });
    return batch;
  }
}
