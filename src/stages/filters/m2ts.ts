/** M2TS, as on Blu-ray discs: each packet follows 2 copy bits and a 30-bit arrival time in 27 MHz ticks. */
import { copyBytes, viewOf } from "../../core/bytes.js";
import { PCR_HZ, StreamClock, wrap } from "../../core/clock.js";
import { DataError } from "../../core/errors.js";
import { M2TS_LAYOUT } from "../../core/framer.js";
import { NULL_PID, PACKET_SIZE, pidOf } from "../../core/packet.js";
import { BATCH_PACKETS, PacketBatch, type Stage } from "../../core/stage.js";

const STAMP_RANGE = 2 ** 30;
const MAX_LATENESS = 0.1 * PCR_HZ;

/** Drops null packets and stamps the rest with their time in a constant-rate stream. */
export function toM2ts(rate: number, copyBits: number): Stage {
  const clock = new StreamClock(rate);
  const output = new Uint8Array(BATCH_PACKETS * M2TS_LAYOUT.size);
  const outputView = viewOf(output);
  let position = 0;
  return {
    push(batch, sink) {
      const view = viewOf(batch);
      for (let at = 0; at < batch.length; ) {
        let filled = 0;
        for (; at < batch.length && filled < output.length; at += PACKET_SIZE) {
          if (pidOf(batch, at) === NULL_PID) continue;
          outputView.setUint32(filled, (copyBits & 3) * STAMP_RANGE + wrap(clock.ticksAt(position + at), STAMP_RANGE));
          copyBytes(view, at, outputView, filled + M2TS_LAYOUT.syncAt, PACKET_SIZE);
          filled += M2TS_LAYOUT.size;
        }
        if (filled > 0) sink.write(output.subarray(0, filled));
      }
      position += batch.length;
    },
  };
}

/** Takes whole M2TS records, and puts each packet in the slot nearest to its time, with null packets between. */
export function fromM2ts(rate: number): Stage {
  const clock = new StreamClock(rate);
  const maxLateSlots = clock.bytesIn(MAX_LATENESS) / PACKET_SIZE;
  const output = new PacketBatch();
  let previousStamp: number | undefined;
  let elapsed = 0;
  let written = 0;
  return {
    push(records, sink) {
      const view = viewOf(records);
      for (let at = 0; at < records.length; at += M2TS_LAYOUT.size) {
        const stamp = view.getUint32(at);
        elapsed += wrap(stamp - (previousStamp ?? stamp), STAMP_RANGE);
        previousStamp = stamp;
        const slot = Math.floor((clock.bytesIn(2 * elapsed) + PACKET_SIZE) / (2 * PACKET_SIZE));
        if (written - slot > maxLateSlots) {
          output.flush(sink);
          throw new DataError(
            `${rate} bit/s is too low: packets are over 100 ms late at ${(elapsed / PCR_HZ).toFixed(3)} s`,
          );
        }
        output.addNulls(slot - written, sink);
        output.addCopy(view, at + M2TS_LAYOUT.syncAt, sink);
        written = Math.max(written, slot) + 1;
      }
      output.flush(sink);
    },
  };
}
