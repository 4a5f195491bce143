import { expect, test } from "vitest";
import { freePort, root, succeed, writeScratch } from "../support/shell.js";
import { muxCommand } from "../support/streams.js";

/** npm needs the certificates that the other tests leave out. */
const certificates = `export NODE_EXTRA_CA_CERTS='${process.env.NODE_EXTRA_CA_CERTS ?? ""}'`;
const npm = "npm --prefer-offline --no-audit --no-fund --loglevel error";

/** It has no `process.exit`, so it ends only if `close` lets go of everything. */
const TWO_STATIONS = `import assert from "node:assert";
import { readFileSync } from "node:fs";
import { getPriority } from "node:os";
import { setTimeout } from "node:timers/promises";
import { type MultiplexDescription, startMultiplex } from "tscaster";

const ofProcess = () => [
  { ...process.env },
  new Date(0).toString(),
  getPriority(),
  process.title,
  process.eventNames(),
  readFileSync("/proc/self/timerslack_ns", "utf8"),
];
const describe = (timezone: string): MultiplexDescription => ({
  timezone,
  to: "udp://127.0.0.1:PORT",
  services: [
    { name: "A", schedule: [{ at: "06:00", play: { file: "video.ts", title: "Morning" } }, { at: "18:00", play: { file: "video.ts", title: "Evening" } }] },
    { name: "B", feed: "udp://127.0.0.2:" + (timezone < "As" ? PORT : PORT - 1) },
  ],
});
// @ts-expect-error: there is no such setting
export const wrong: MultiplexDescription = { services: { name: "A", playlists: [] } };

const before = ofProcess();
const options = { now: new Date("2030-01-01T12:00:00Z"), console: { port: 0 } };
const stations = await Promise.all(["Asia/Tokyo", "America/New_York"].map((zone) => startMultiplex(describe(zone), options)));
await Promise.all(stations.map((station) => station.announce({ text: "The same message, encoded twice at once" })));
for (const station of stations) station.liftAnnouncement();
await fetch(stations[0].consoleUrl + "api/services/1/picture");
await setTimeout(3000);
assert.deepStrictEqual(ofProcess(), before);
console.log(JSON.stringify(stations.map((station) => station.status()).map(({ timeZone, time, services }) => [timeZone, time.slice(0, 16), services[0].now.title])));
await Promise.all(stations.map((station) => station.close()));
assert.throws(() => stations[0].skip(1), /off air/);
await assert.rejects(startMultiplex({ ...describe("UTC"), rate: 1e5 }), /raise its rate/);`;

test.each([
  ["the tarball", `"$PWD/$(${npm} pack --ignore-scripts "$ROOT")"`],
  ["a git URL", '--install-links "git+file://$ROOT"'],
])(
  "installed from %s, the tools run the pipeline and the library has types",
  { timeout: 400_000 },
  async (_, source) => {
    succeed(`${certificates}; ${npm} install --global --prefix "$PWD/prefix" ${source}`, { seconds: 380 });
    const port = await freePort();
    const pipeline = succeed(`
    PATH=$PWD/prefix/bin:\${PATH#*:}
    command -v tscbrmuxer
    tsudpreceive 127.0.0.1 ${port} > received.ts & receiver=$!
    ${muxCommand()} | tsstamp - 13271000 | head -c 3760000 | tscaster tsudpsend - 127.0.0.1 ${port} 13271000
    kill $receiver
    ffprobe -v quiet -show_entries stream=codec_name -of csv received.ts`);
    expect(pipeline.text).toMatch(/prefix\/bin\/tscbrmuxer\n.*mpeg2video.*mp2/s);

    writeScratch(
      "prefix/lib/user.mts",
      `import { MemorySink, openPackets, PcrStamper, pump } from "tscaster";
    const sink = new MemorySink();
    pump(openPackets("audio.ts"), new PcrStamper(188000), sink);
    // @ts-expect-error: a rate is a number
    export const wrong = () => new PcrStamper("fast");
    console.log(sink.bytes().length);`,
    );
    const compile = `${root}/node_modules/.bin/tsc --strict --module nodenext --target es2022 --typeRoots ${root}/node_modules/@types --types node`;
    expect(succeed(`${compile} prefix/lib/user.mts >&2; node prefix/lib/user.mjs`).text).toBe("56400\n");

    writeScratch("prefix/lib/stations.mts", TWO_STATIONS.replaceAll("PORT", `${port}`));
    const stations = succeed(`${compile} prefix/lib/stations.mts >&2; node prefix/lib/stations.mjs`, { seconds: 60 });
    expect([JSON.parse(stations.text), stations.stderr]).toEqual([
      [
        ["Asia/Tokyo", "2030-01-01T21:00", "Evening"],
        ["America/New_York", "2030-01-01T07:00", "Morning"],
      ],
      "",
    ]);
  },
);
