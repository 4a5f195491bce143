import { expect, test } from "vitest";
import { SectionAssembler } from "../../src/core/section-assembler.js";
import { packetizeSections } from "../../src/core/section-packetizer.js";
import { DriftFollower } from "../../src/multiplexer/drift-follower.js";
import { RemuxSession } from "../../src/multiplexer/session.js";
import { decodeSection, encodeTable } from "../../src/psi/index.js";
import { StreamTables, serviceName } from "../../src/psi/live/stream-tables.js";
import { pushedSource, simulateFeeds } from "../support/feeds.js";
import { fixture, readScratch, run, succeed } from "../support/shell.js";
import { continuityErrors, makePacket, muxCommand, packetsOf, pcr, pid, writesOf } from "../support/streams.js";

test("feeds 30 ppm fast and slow, with 20 ms of jitter, are followed for hours with no drift, loss or growing queue", () => {
  const { feeds, warnings } = simulateFeeds({ hours: 2, ppms: [30, -30] });
  expect(warnings).toEqual([]);
  for (const feed of feeds) {
    expect(feed).toMatchObject({ lost: 0, discontinuities: 0 });
    expect(feed.received).toBeGreaterThan(2 * 3600 * 9);
    expect(feed.delayRangeMs).toBeLessThan(25);
    expect(feed.worstLeadErrorMs).toBeLessThan(20);
  }
});

test("following a clock bends its PCRs by less than the 500 ns that an analyser allows", () => {
  const follower = new DriftFollower();
  const step = 0.036 * 27e6;
  const errors = [0];
  for (let i = 1; i < 2000; i++) {
    follower.observe(0.5 * 27e6 - i * step * 400e-6, i * step, step);
    errors.push(errors[i - 1] + (step * (follower.ratio - 1)) / 0.027);
  }
  const bends = errors.slice(64).map((error, i) => Math.abs((error + errors[i]) / 2 - errors[i + 32]));
  expect(follower.ratio).toBeGreaterThan(1 + 20e-6);
  expect(Math.max(...bends)).toBeLessThan(500);
});

test("a dead feed becomes nulls, and rejoins with a flagged clock and unbroken counters", () => {
  const warnings = [];
  const feed = pushedSource();
  const session = new RemuxSession({
    rate: 1504000,
    delaySeconds: 0.5,
    inputs: [{ name: "feed", open: feed.open }],
    warn: (line) => warnings.push(line),
  });
  const output = [];
  for (let step = 0; step < 2000; step++) {
    const frame = (step % 1200) / 8;
    if (step % 8 === 0 && frame < 70) {
      feed.deliver(
        Buffer.concat([
          fixture("pat.ts"),
          fixture("pmt.ts"),
          makePacket({ pid: 2064, counter: frame, pcr: frame * 1_080_000 }),
        ]),
      );
    }
    output.push(Buffer.from(session.read()));
  }
  const stream = Buffer.concat(output);
  const video = packetsOf(stream).filter((packet) => pid(packet) === 2064 && packet[3] & 0x10);
  expect([video.length, continuityErrors(stream)]).toEqual([140, 0]);
  expect(video.flatMap((packet, index) => (packet[5] & 0x80 ? index : []))).toEqual([70]);
  expect(warnings.map((line) => line.split(";")[0])).toEqual(["feed is silent", "feed is on air", "feed is silent"]);
});

function record() {
  const eit = encodeTable({
    table: "event_information_section",
    service_id: 1,
    transport_stream_id: 1,
    original_network_id: 9,
  });
  succeed("cat > eit.ts", { input: packetizeSections(18, eit) });
  succeed(
    `${muxCommand().replace("b:10774084", "b:3008 eit.ts o:3000000")} | tsstamp - 3M | head -c ${188 * 8000} > in.ts`,
  );
}

test("clashes are resolved, services renamed, the EIT moved, and every PCR kept exact", () => {
  record();
  const { stdout } = succeed("tsremux --rate 8M in.ts in.ts in.ts --service 3:1=30 --name 30=Třetí --tsid 7");
  const tables = new StreamTables();
  tables.push(stdout);
  expect(tables.services.map((service) => [service.id, serviceName(service)])).toEqual([
    [1, "tscaster demo"],
    [2, "tscaster demo"],
    [30, "Třetí"],
  ]);
  expect(continuityErrors(stdout)).toBe(0);
  const guide = writesOf(new SectionAssembler(18), stdout).map((section) => decodeSection(section));
  expect(new Set(guide.map((section) => `${section.transport_stream_id}/${section.service_id}`))).toEqual(
    new Set(["7/1", "7/2", "7/30"]),
  );

  const payloads = (bytes, wanted) =>
    Buffer.concat(
      packetsOf(bytes).flatMap((p) => (pid(p) === wanted && p[3] & 0x10 ? p.subarray(p[3] & 0x20 ? 5 + p[4] : 4) : [])),
    );
  for (const { pmt } of tables.services) {
    expect(payloads(stdout, pmt.PCR_PID).equals(payloads(readScratch("in.ts"), 2064))).toBe(true);
    const offsets = packetsOf(stdout).flatMap((p, index) =>
      pid(p) === pmt.PCR_PID && pcr(p) !== undefined ? pcr(p) - (index * 1504 * 27) / 8 : [],
    );
    expect(Math.max(...offsets) - Math.min(...offsets)).toBeLessThanOrEqual(1);
  }
});

test("inputs that do not fit are named, with the excess", () => {
  record();
  const { status, stderr } = run("cp in.ts other.ts; tsremux --rate 2M in.ts other.ts > /dev/null");
  expect(status).toBe(2);
  expect(stderr).toMatch(
    /tsremux: the inputs do not fit by \d{6,7} bit\/s: .*\(in.ts \d+, other.ts \d+, the tables \d+\)/,
  );
});

test("a FIFO is played in real time, whole, and the multiplex stays on air after it", () => {
  record();
  const { stdout } = succeed(`mkfifo live.ts never.ts; head -c 376000 in.ts > short.ts; cat short.ts > live.ts &
    tsremux --rate 3M live.ts never.ts | head -c ${188 * 6000}`);
  const count = (bytes) => packetsOf(bytes).filter((packet) => pid(packet) === 2068).length;
  expect([stdout.length, count(stdout)]).toEqual([188 * 6000, count(readScratch("short.ts"))]);
});

test("a PID that leaves a feed's PMT and comes back keeps its counter unbroken", () => {
  const feed = pushedSource();
  const session = new RemuxSession({
    rate: 1504000,
    delaySeconds: 0.1,
    inputs: [{ name: "feed", open: feed.open }],
    warn: () => {},
  });
  const pmt = (version_number, pids) =>
    packetizeSections(
      pid(fixture("pmt.ts")),
      encodeTable({
        table: "program_map_section",
        program_number: 1,
        version_number,
        PCR_PID: 2064,
        stream_loop: pids.map((elementary_PID) => ({ stream_type: 2, elementary_PID })),
      }),
    );
  const output = [];
  for (let frame = 0; frame < 90; frame++) {
    const version = Math.floor(frame / 30);
    const table = Buffer.from(pmt(version, version === 1 ? [2064] : [2064, 2068]));
    table[3] = 0x10 | (frame & 15);
    const media = [
      makePacket({ pid: 2064, counter: frame, pcr: frame * 1_080_000 }),
      makePacket({ pid: 2068, counter: frame }),
    ];
    feed.deliver(Buffer.concat([fixture("pat.ts"), table, ...media]));
    for (let step = 0; step < 8; step++) output.push(Buffer.from(session.read()));
  }
  const stream = Buffer.concat(output);
  expect(packetsOf(stream).filter((packet) => pid(packet) === 2068).length).toBeGreaterThan(45);
  expect(continuityErrors(stream)).toBe(0);
});
