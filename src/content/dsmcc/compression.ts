import { deflateSync } from "node:zlib";

/** On scripts, half the time of the default level for 1.5% more bytes. */
const LEVEL = 5;
const SAMPLE_SIZE = 4096;
/** A prime, so that a sample does not keep step with records of a round size. */
const STRIDE = 7;
/** How much likelier than in noise two bytes may be to match. Coding by frequency could then gain under 1%. */
const MAX_UNEVENNESS = 1.06;

/** Whether it looks like an archive, a PNG or a video: all byte values are equally common, and its start has no repeats. */
function isCompressedAlready(content: Uint8Array): boolean {
  if (content.length < 4 * SAMPLE_SIZE) return false;
  const counts = new Int32Array(256);
  for (let at = 0; at < content.length; at += STRIDE) counts[content[at]]++;
  const total = Math.ceil(content.length / STRIDE);
  const matches = counts.reduce((sum, count) => sum + count * (count - 1), 0);
  if (256 * matches > MAX_UNEVENNESS * total * (total - 1)) return false;
  return (
    deflateSync(content.subarray(0, SAMPLE_SIZE), { level: 1, memLevel: 5, windowBits: 12 }).length > 0.98 * SAMPLE_SIZE
  );
}

/** A zlib stream. Deflate is at its slowest on what it cannot shrink, so that goes in stored blocks. */
export function compressModule(content: Uint8Array): Uint8Array {
  if (!isCompressedAlready(content)) return deflateSync(content, { level: LEVEL });
  return deflateSync(content, { level: 0, chunkSize: content.length + (content.length >> 10) + 64 });
}
