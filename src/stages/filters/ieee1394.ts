import { ByteQueue, viewOf } from "../../core/bytes.js";
import { PacketBatch, type Stage } from "../../core/stage.js";

const RECORD_HEADER_SIZE = 4;
const CIP_HEADER_SIZE = 8;
/** A source packet header, then a transport packet. */
const UNIT_SIZE = 192;

/** The CIP header of IEC 61883-4: 6 quadlets a block, 8 blocks a packet, a source packet header, format MPEG-2 TS. */
function carriesPackets(bytes: Uint8Array, cip: number): boolean {
  return bytes[cip + 1] === 0x06 && bytes[cip + 2] >> 2 === 0b110001 && (bytes[cip + 4] & 0x3f) === 0x20;
}

/** Extracts the transport packets from an IEEE 1394 isochronous dump. */
export function fromIsochronousDump(): Stage {
  const queue = new ByteQueue();
  const output = new PacketBatch();
  const stage =
    (atEnd: boolean): Stage["push"] =>
    (bytes, sink) => {
      queue.append(bytes);
      const queued = queue.bytes;
      const view = viewOf(queued);
      let at = 0;
      while (at + RECORD_HEADER_SIZE <= queued.length) {
        const cip = at + RECORD_HEADER_SIZE;
        const recordEnd = cip + view.getUint16(at);
        if (recordEnd > queued.length && !atEnd) break;
        const end = carriesPackets(queued, cip) ? Math.min(recordEnd, queued.length) : 0;
        for (let unit = cip + CIP_HEADER_SIZE; unit + UNIT_SIZE <= end; unit += UNIT_SIZE)
          output.addCopy(view, unit + 4, sink);
        at = recordEnd;
      }
      queue.drop(at);
      output.flush(sink);
    };
  return { push: stage(false), end: (sink) => stage(true)(new Uint8Array(0), sink) };
}
