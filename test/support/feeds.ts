import { RemuxSession } from "../../src/multiplexer/session.js";
import { fixture } from "./shell.js";
import { decodeTime, makePacket, PCR_RANGE, pcr, seeded } from "./streams.js";

/** A live source that the test writes to, as a socket's sender would. */
export function pushedSource() {
  const source = {
    deliver: (_) => {},
    open(_, sink) {
      source.deliver = (batch) => sink.write(batch);
      return { canWait: false, open: async () => {}, poll() {}, close() {} };
    },
  };
  return source;
}

const FRAME = 0.1;
const LEAD = 0.3;

function receive(feed, packet, now) {
  if ((packet[3] & 15) !== feed.received % 16) feed.lost++;
  if (packet[5] & 0x80) feed.discontinuities++;
  const lead = ((decodeTime(packet) * 300 - pcr(packet) + PCR_RANGE) % PCR_RANGE) / 27e6;
  feed.worstLeadErrorMs = Math.max(feed.worstLeadErrorMs, 1000 * Math.abs(lead - LEAD));
  // Less what the PCR was corrected by, this is the delay that the feed's clock is being followed at.
  const delay = now - feed.received++ * feed.period - (LEAD - lead);
  [feed.least, feed.most] = [Math.min(feed.least, delay), Math.max(feed.most, delay)];
}

/** Re-multiplexes live feeds of one packet a frame, on clocks that are off by `ppms`, with 20 ms of arrival jitter. */
export function simulateFeeds({ hours, ppms }) {
  const warnings = [];
  const random = seeded(6);
  const sources = ppms.map(pushedSource);
  const session = new RemuxSession({
    rate: 1_504_000,
    delaySeconds: 0.5,
    inputs: ppms.map((ppm, index) => ({ name: `${ppm}`, open: sources[index].open })),
    warn: (line) => warnings.push(line),
  });
  const feeds = ppms.map((ppm) => ({
    period: FRAME / (1 + ppm / 1e6),
    sent: 0,
    arrival: 0,
    received: 0,
    lost: 0,
    discontinuities: 0,
    worstLeadErrorMs: 0,
    least: 9,
    most: 0,
  }));
  const videoPids = new Map(feeds.map((feed, index) => [2064 + index, feed]));
  for (const index of feeds.keys()) sources[index].deliver(Buffer.concat([fixture("pat.ts"), fixture("pmt.ts")]));

  for (let now = 0; now < hours * 3600; now = session.seconds) {
    for (let index = 0; index < feeds.length; index++) {
      const feed = feeds[index];
      if (feed.arrival > now) continue;
      const clock = feed.sent * FRAME * 27e6;
      const pts = Math.round(clock / 300 + LEAD * 90000) % 2 ** 33;
      sources[index].deliver(makePacket({ pid: 2064, counter: feed.sent, pcr: Math.round(clock) % PCR_RANGE, pts }));
      feed.arrival = ++feed.sent * feed.period + 0.02 * random();
    }
    const batch = session.read();
    for (let at = 0; at < batch.length; at += 188) {
      const feed = batch[at + 1] === 0x48 ? videoPids.get(0x800 + batch[at + 2]) : undefined;
      if (feed) receive(feed, Buffer.from(batch.subarray(at, at + 188)), now + at / 188_000);
    }
  }
  return { warnings, feeds: feeds.map((feed) => ({ ...feed, delayRangeMs: 1000 * (feed.most - feed.least) })) };
}
