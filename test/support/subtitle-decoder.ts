/** A model of EN 300 743's decoder, written apart from the encoder: its buffers, and its 2-bit pixel codes. */

const DECODERS = {
  SD: {
    transportBytes: 512,
    transportRate: 192_000,
    codedBytes: 24 * 1024,
    shownBits: 8 * 60 * 1024,
    drawingRate: 512_000,
  },
  HD: {
    transportBytes: 1024,
    transportRate: 400_000,
    codedBytes: 100 * 1024,
    shownBits: 8 * 240 * 1024,
    drawingRate: 2e6,
  },
};

export function segmentsIn(pes) {
  const segments = [];
  for (let at = 9 + pes[8] + 2; pes[at] === 0x0f; at += 6 + pes.readUInt16BE(at + 4))
    segments.push({ type: pes[at + 1], body: pes.subarray(at + 6, at + 6 + pes.readUInt16BE(at + 4)) });
  return segments;
}

export const secondsOf = (pes) =>
  (((pes[9] >> 1) & 7) * 2 ** 30 + (pes.readUInt16BE(10) >> 1) * 2 ** 15 + (pes.readUInt16BE(12) >> 1)) / 90_000;

/** @param arrivals each PES packet, with the times in seconds of its transport packets */
export function faultsOfArrivals(arrivals, kind) {
  const decoder = DECODERS[kind];
  const faults = [];
  let waiting = [];
  let drainedAt = Number.NEGATIVE_INFINITY;
  let latestShown = Number.NEGATIVE_INFINITY;
  for (const { pes, times } of arrivals) {
    const shown = secondsOf(pes);
    const fault = (what) => faults.push(`${what} at ${shown} s`);
    for (const time of times) {
      drainedAt = Math.max(drainedAt, time) + 1504 / decoder.transportRate;
      if (((drainedAt - time) * decoder.transportRate) / 8 > decoder.transportBytes)
        fault("the transport buffer overflows");
    }
    const segments = segmentsIn(pes);
    if (segments.every(({ type }) => type === 0xff)) continue;
    waiting = [...waiting.filter((each) => each.shown > drainedAt), { shown, size: pes.length }];
    if (waiting.reduce((sum, { size }) => sum + size, 0) > decoder.codedBytes) fault("the coded data buffer overflows");
    const regions = segments.filter(({ type }) => type === 0x11);
    const bits = regions.reduce(
      (sum, { body }) => sum + body.readUInt16BE(2) * body.readUInt16BE(4) * 2 ** ((body[6] >> 2) & 7),
      0,
    );
    if (bits > decoder.shownBits) fault("the pixel buffer overflows");
    if (drainedAt + bits / decoder.drawingRate > shown) fault("a display set is drawn late");
    if (shown < latestShown + 0.0399) fault("display sets are less than a frame apart");
    if (segments.some(({ type }) => type === 0x14) !== (kind === "HD")) fault("the display definition is wrong");
    latestShown = shown;
  }
  return faults;
}

/** Of one PID in a stream at a constant rate. */
export function decoderFaults(stream, pid, pcrPid, kind) {
  const packets = Array.from({ length: stream.length / 188 }, (_, index) =>
    stream.subarray(188 * index, 188 * index + 188),
  );
  const pidOf = (packet) => packet.readUInt16BE(1) & 0x1fff;
  const clocks = packets.flatMap((packet, index) =>
    pidOf(packet) === pcrPid && packet[3] & 0x20 && packet[4] > 0 && packet[5] & 0x10
      ? { index, time: packet.readUInt32BE(6) / 45_000 }
      : [],
  );
  const [first, last] = [clocks[0], clocks.at(-1)];
  const arrivals = [];
  for (const [index, packet] of packets.entries()) {
    if (pidOf(packet) !== pid) continue;
    if (packet[1] & 0x40) arrivals.push({ pes: Buffer.alloc(0), times: [] });
    const arrival = arrivals.at(-1);
    arrival.pes = Buffer.concat([arrival.pes, packet.subarray(packet[3] & 0x20 ? 5 + packet[4] : 4)]);
    arrival.times.push(first.time + ((index - first.index) * (last.time - first.time)) / (last.index - first.index));
  }
  return arrivals.length === 0 ? ["the PID has no packets"] : faultsOfArrivals(arrivals, kind);
}

export function decodeLines(bytes) {
  const bits = [...bytes].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  let at = 0;
  const take = (count) => {
    at += count;
    return Number.parseInt(bits.slice(at - count, at), 2);
  };
  const nextRun = () => {
    const pixel = take(2);
    if (pixel !== 0) return [1, pixel];
    if (take(1)) return [3 + take(3), take(2)];
    if (take(1)) return [1, 0];
    return [() => undefined, () => [2, 0], () => [12 + take(4), take(2)], () => [29 + take(8), take(2)]][take(2)]();
  };
  const lines = [];
  while (at < bits.length) {
    if (take(8) !== 0x10) throw new Error("not 2-bit pixels");
    const line = [];
    for (let run = nextRun(); run; run = nextRun()) line.push(...Array(run[0]).fill(run[1]));
    at = 8 * Math.ceil(at / 8);
    if (take(8) !== 0xf0) throw new Error("no end of line");
    lines.push(line);
  }
  return lines;
}
