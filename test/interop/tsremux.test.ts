import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { StreamTables } from "../../src/psi/live/stream-tables.js";
import { simulateFeeds } from "../support/feeds.js";
import { analyse, faultsOf } from "../support/multiplex.js";
import { collect, freePort, isListening, readScratch, shared, start, succeed, until } from "../support/shell.js";
import { decodeTime, packetsOf, pcr, pid } from "../support/streams.js";

/** The lead of each PES packet of a PID over the PCRs of another, in milliseconds. */
function leads(bytes, pesPid, pcrPid) {
  const packets = packetsOf(bytes);
  const clocks = packets.flatMap((packet, index) =>
    pid(packet) === pcrPid && pcr(packet) !== undefined ? { index, ticks: pcr(packet) } : [],
  );
  return packets.flatMap((packet, index) => {
    if (pid(packet) !== pesPid || decodeTime(packet) === undefined) return [];
    const next = Math.max(
      1,
      clocks.findIndex((clock) => clock.index > index),
    );
    const [from, to] = [clocks[next - 1], clocks[next]];
    return index > clocks.at(-1).index || index < from.index || index > to.index
      ? Number.NaN
      : decodeTime(packet) / 90 -
          (from.ticks + ((to.ticks - from.ticks) * (index - from.index)) / (to.index - from.index)) / 27000;
  });
}

const encode = (name, options) =>
  `ffmpeg -v error -f lavfi -i testsrc2=s=720x576:d=4 -f lavfi -i sine=r=48000:d=4 -c:a mp2 ${options} -metadata service_name=${name} ${name}.ts`;

test("three ffmpeg streams with the same PIDs and service id become three sound services", () => {
  const names = ["One", "Two", "Three"];
  const constant = "-b:v 2M -maxrate 2M -bufsize 1835k -muxrate";
  succeed(
    `${encode("One", `${constant} 3M`)}; ${encode("Two", `${constant} 3.5M`)}; ${encode("Three", "-c:v libx264 -preset ultrafast -crf 30")}`,
  );
  expect(succeed("tsremux --rate 19M One.ts Two.ts Three.ts > out.ts").stderr).toBe("");
  const { programs } = JSON.parse(succeed("ffprobe -v error -show_programs -of json out.ts").text);
  expect(programs.map(({ tags }) => tags.service_name)).toEqual(names);
  expect(faultsOf(analyse(readScratch("out.ts")))).toEqual([]);

  for (const [index, { streams, pcr_pid }] of programs.entries()) {
    const input = `${names[index]}.ts`;
    for (const [place, { id }] of streams.entries()) {
      expect(succeed(`ts2pes out.ts ${id}`).stdout.equals(succeed(`ts2pes ${input} ${256 + place}`).stdout)).toBe(true);
      const before = leads(readScratch(input), 256 + place, 256);
      const changes = leads(readScratch("out.ts"), Number(id), pcr_pid)
        .map((lead, frame) => lead - before[frame])
        .filter(Number.isFinite);
      expect(changes.length).toBeGreaterThan(10);
      expect(Math.max(...changes)).toBeLessThan(20);
      // ffmpeg sends sound too early for a decoder, so only the pictures, whose bursts are spread, keep their lead.
      if (place === 0) expect(Math.min(...changes)).toBeGreaterThan(-100);
    }
  }
});

test("three simulated days on clocks 30 ppm fast and slow, with 20 ms of jitter", { timeout: 400_000 }, () => {
  const { feeds, warnings } = simulateFeeds({ hours: 72, ppms: [30, -30] });
  expect(warnings).toEqual([]);
  for (const feed of feeds) {
    expect(feed).toMatchObject({ lost: 0, discontinuities: 0 });
    expect(feed.sent - feed.received).toBeLessThan(7);
    expect(feed.delayRangeMs).toBeLessThan(25);
    expect(feed.worstLeadErrorMs).toBeLessThan(20);
  }
});

test("it takes all the real captures at once, and changes no payload", () => {
  const captures = readdirSync(shared("data/captures")).filter((name) => name.endsWith(".ts"));
  const first = ["h264-eac3.ts", ...captures.filter((name) => name !== "h264-eac3.ts")].map((name) =>
    shared(`data/captures/${name}`),
  );
  succeed(`tsremux --rate 60M ${first.join(" ")} > out.ts`);
  const report = analyse(readScratch("out.ts"));
  expect(report.services.map(({ id }) => id)).toEqual(expect.arrayContaining([257, 1, 2, 100, 4006]));
  expect(faultsOf(report).filter((line) => /^(PAT|PMT|CRC|PCR_accuracy|SDT|NIT)/.test(line))).toEqual([]);
  for (const pes of [120, 130])
    expect(succeed(`cmp <(ts2pes out.ts ${pes}) <(ts2pes ${first[0]} ${pes})`).text).toBe("");
});

test("live UDP and RTP feeds from ffmpeg come out as one clean multiplex", async () => {
  const ports = [await freePort(), await freePort()];
  succeed(encode("One", "-b:v 1M -maxrate 1M -bufsize 1835k"));
  const remux = start(`tsremux --rate 6M --delay 1500 udp://127.0.0.1:${ports[0]} rtp://127.0.0.1:${ports[1]}`);
  const output = collect(remux);
  await until(() => ports.every(isListening));
  start(`ffmpeg -v error -re -stream_loop -1 -i One.ts -c copy -f mpegts "udp://127.0.0.1:${ports[0]}?pkt_size=1316"`);
  start(
    `ffmpeg -v error -re -stream_loop -1 -i One.ts -c copy -f rtp_mpegts "rtp://127.0.0.1:${ports[1]}?pkt_size=1328"`,
  );
  const serviceCount = () => {
    const tables = new StreamTables();
    tables.push(output().subarray(0, output().length - (output().length % 188)));
    return tables.services.length;
  };
  await until(() => serviceCount() === 2);
  const end = 188 * (Math.ceil(output().length / 188) + 12_000);
  await until(() => output().length >= end);
  const report = analyse(output().subarray(0, end));
  expect(report.services).toHaveLength(2);
  expect(faultsOf(report).filter((line) => /^(Continuity|CRC|PCR_accuracy|PCR_disc)/.test(line))).toEqual([]);
});

test("the sound after ffmpeg's last PCR is no fault in the file, and gets PCRs from tsremux", () => {
  succeed("ffmpeg -v error -f lavfi -i testsrc2=s=320x180:d=2 -f lavfi -i sine=d=2:r=48000 plain.ts");
  for (const stream of [readScratch("plain.ts"), succeed("tsremux --rate 8M plain.ts").stdout])
    expect(faultsOf(analyse(stream)).filter((line) => line.startsWith("PCR"))).toEqual([]);
});

test("a file that ends before the others keeps its PCRs, and a name for no service is reported", () => {
  succeed("for d in 1 2; do ffmpeg -v error -f lavfi -i testsrc2=s=320x180:d=$d $d.ts; done");
  const { stdout, stderr } = succeed("tsremux --rate 8M 1.ts 2.ts --name 7=Seven");
  expect(faultsOf(analyse(stdout)).filter((line) => line.startsWith("PCR"))).toEqual([]);
  expect(stderr).toContain("no service 7 to rename; the output has 1, 2");
});
