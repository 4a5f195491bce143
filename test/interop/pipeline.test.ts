import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { crc32 } from "../../src/core/crc.js";
import { MemoryFeed } from "../../src/core/feed.js";
import { SectionSplitter } from "../../src/core/section.js";
import { CbrMultiplexer } from "../../src/stages/mux/multiplexer.js";
import { leadsOverDays } from "../support/days.js";
import { fixture, readScratch, shared, succeed } from "../support/shell.js";
import {
  continuityErrors,
  decodeTime,
  muxCommand,
  packetsOf,
  pcr,
  pcrs,
  timingOf,
  writesOf,
} from "../support/streams.js";

const tutorial = (name) => shared(`data/tutorial/${name}`);

test("40 s of the tutorial's pipeline are continuous and on time, and ffmpeg and tshark agree", () => {
  succeed(`${muxCommand(`${tutorial("")}/first`)} | tsstamp - 13271000 | head -c ${188 * 353_000} > out.ts`);
  const stream = readScratch("out.ts");
  const timing = timingOf(stream, 13271000);
  expect(continuityErrors(stream)).toBe(0);
  expect(timing).toMatchObject({ stepsBack: 0, latePackets: 0 });
  expect(timing.worstPcrErrorNs).toBeLessThan(100);
  expect(succeed("tshark -r out.ts -Y mp2t.cc.drop 2> /dev/null").text).toBe("");
  const decoded = succeed("ffmpeg -v error -i out.ts -t 39 -map 0:v -map 0:a -f framecrc -");
  // The tutorial's file cuts its own last picture short, which ffmpeg remarks on once in each pass.
  const remarks = (text) => new Set(text.replace(/^\[.*?\]/gm, "").split("\n"));
  expect(remarks(decoded.stderr)).toEqual(
    remarks(succeed(`ffmpeg -v error -i ${tutorial("firstvideo.ts")} -f null -`).stderr),
  );
  expect(decoded.text.match(/^0,/gm).length).toBeGreaterThan(960);
});

test("the tutorial's leads hold for three days", () => {
  // Only the packets that carry a time matter. Each file is thinned to them, and its rate with it, so that a pass
  // lasts exactly as long as the whole file does.
  const thinned = (name, rate) => {
    const all = packetsOf(readFileSync(tutorial(name)));
    const kept = all.filter((packet) => decodeTime(packet) !== undefined);
    kept.splice(1, 0, ...all.filter((packet) => pcr(packet) !== undefined).slice(0, 5));
    return { rate: (rate * kept.length) / all.length, feed: new MemoryFeed(Buffer.concat(kept)) };
  };
  const inputs = [thinned("firstvideo.ts", 2300000), thinned("firstaudio.ts", 188000)];
  inputs.push({ rate: 300_000 - inputs[0].rate - inputs[1].rate, feed: new MemoryFeed(fixture("null.ts")) });
  const result = leadsOverDays(new CbrMultiplexer(inputs), 300_000, { 2064: 199, 2068: 332 });
  expect(result.wrongPcrs).toBe(0);
  expect(result.wraps).toBeGreaterThanOrEqual(2);
  expect(result.worstDriftMs).toBeLessThanOrEqual(10);
});

test("tspcrrestamp adds nothing to the PCRs after the first", () => {
  const { stdout } = succeed(`tspcrrestamp ${tutorial("firstvideo.ts")} 13271000`);
  expect(pcrs(stdout).slice(0, 3)).toEqual([197020361, 197203955, 197387549]);
});

const sectionsFrom = (command) => writesOf(new SectionSplitter("output"), succeed(command).stdout);

test.each([
  ["eit.ts", 18, 361],
  ["mpe.ts", 17, 60],
  ["object-carousel.ts", 1898, 493],
  ["eit-after-2038.ts", 20, 272],
])("ts2sec finds every section of %s", (name, pid, count) => {
  expect(sectionsFrom(`ts2sec ${shared(`data/captures/${name}`)} ${pid}`)).toHaveLength(count);
});

test("tstdt sets every TDT and TOT of a capture", () => {
  const sections = sectionsFrom(`tstdt ${shared("data/captures/eit-after-2038.ts")} t:0 | ts2sec - 20`);
  expect(sections).toHaveLength(272);
  expect(new Set(sections.map((section) => section.toString("hex", 3, 7)))).toEqual(new Set(["9e8b0000"]));
  expect(new Set(sections.filter((section) => section[0] === 0x73).map((section) => crc32(section)))).toEqual(
    new Set([0]),
  );
});

test.each([
  ["IPv6 unicast", "::1", "", "", true],
  ["IPv4 multicast", "239.1.2.3", "", "", true],
  ["IPv4 multicast on an interface", "239.1.2.3", "--interface far", "7 4 --interface near", true],
  ["IPv6 multicast", "ff15::7", "--interface far", "--interface near", true],
  ["source-specific multicast", "232.1.2.3", "--interface far --source 192.0.2.1", "--interface near", true],
  [
    "source-specific multicast from another source",
    "232.1.2.3",
    "--interface far --source 192.0.2.9",
    "--interface near",
    false,
  ],
])("%s, in a network namespace", (_, address, receiving, sending, arrives) => {
  const script = `
    ip link add near type veth peer name far
    sysctl -qw net.ipv4.conf.all.accept_local=1 net.ipv6.conf.{near,far}.accept_dad=0
    ip address add 192.0.2.1/24 dev near; ip address add 2001:db8::1/64 dev near
    ip address add 192.0.2.2/24 dev far; ip address add 2001:db8::2/64 dev far
    ip link set near up; ip link set far up
    until ip link show far | grep -q 'state UP' && ip link show near | grep -q 'state UP'; do sleep 0.05; done
    tsudpreceive ${address} 7001 ${receiving} > received.ts & receiver=$!
    until ss -uln | grep -q :7001; do kill -0 $receiver; sleep 0.05; done; sleep 0.2
    tsudpsend audio.ts ${address} 7001 2M ${sending}
    sleep 0.5; kill $receiver`;
  succeed(script, { isolated: true });
  expect(readScratch("received.ts").equals(arrives ? fixture("audio.ts") : Buffer.alloc(0))).toBe(true);
});
