import { setTimeout } from "node:timers/promises";
import { PACKET_BITS, PACKET_SIZE } from "../../core/packet.js";
import { AirClock, MAX_CATCH_UP_MS } from "./air-clock.js";
import type { RingJob } from "./output-job.js";
import { PacketRing } from "./packet-ring.js";

export interface RingReader {
  /** How long to wait between turns. */
  intervalMs: number;
  /** Whether the whole stream waits after a stall of this thread, so that what was missed is not sent in a burst. */
  holdsClock: boolean;
  /** Is lent the packets that have fallen due. @param seconds where in the stream they start */
  take(packets: Uint8Array, seconds: number): void;
  /** Called at the end of each turn. */
  tend(): void;
}

/** Plays a ring in real time, in turns, for a thread that has sockets or messages to look after too. */
export async function playRing(job: RingJob, reader: RingReader): Promise<void> {
  const ring = new PacketRing(job.ring);
  const clock = new AirClock(job.clock);
  const packetSeconds = PACKET_BITS / job.rate;
  let packets = 0;
  const position = (): number => job.start + packets * packetSeconds;
  while (!ring.isFinished) {
    const isBehind = 1000 * (clock.played - position()) > MAX_CATCH_UP_MS + reader.intervalMs;
    if (isBehind && reader.holdsClock && ring.backlog > 0) clock.holdAt(position());
    let due = Math.floor((clock.played - position()) / packetSeconds);
    for (let batch = ring.take(due); batch.length > 0; batch = ring.take(due)) {
      reader.take(batch, position());
      packets += batch.length / PACKET_SIZE;
      due -= batch.length / PACKET_SIZE;
    }
    reader.tend();
    await setTimeout(reader.intervalMs);
  }
}
