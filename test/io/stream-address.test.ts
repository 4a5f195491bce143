import fc from "fast-check";
import { expect, test } from "vitest";
import { UsageError } from "../../src/core/errors.js";
import { DatagramFormat } from "../../src/io/net/datagram-format.js";
import { parseStreamAddress, withoutSecrets } from "../../src/io/stream-address.js";
import { run, writeScratch } from "../support/shell.js";
import { makePacket, seeded } from "../support/streams.js";

test.each([
  ["feed.fifo", "path", "feed.fifo"],
  ["./cam:9000", "path", "./cam:9000"],
  ["news 20:30.ts", "path", "news 20:30.ts"],
  ["2030-01-01T20:30/news.ts", "path", "2030-01-01T20:30/news.ts"],
  ["UDP://@239.1.1.1:1234", "udp", "udp://@239.1.1.1:1234"],
  ["tcp://127.0.0.1:9000?listen", "tcp", "tcp://127.0.0.1:9000?listen"],
  ["srt://[::1]:9000?passphrase=a@b.example/c", "srt", "srt://[::1]:9000"],
  ["rist://@127.0.0.1:9000?secret=hush", "rist", "rist://@127.0.0.1:9000"],
  ["icecast://127.0.0.1:8000/jazz", "http", "http://127.0.0.1:8000/jazz"],
  ["https://tv.example/ann/hunter2/7.ts?token=abc", "https", "https://tv.example/.../.../7.ts"],
  ["rtsp://admin:p@ss@cam.example/main", "rtsp", "rtsp://cam.example/main"],
  ["https://tv.example/index_720p.m3u8", "https", "https://tv.example/index_720p.m3u8"],
  ["https://tv.example/9f8a7c6e5d4b.m3u8", "https", "https://tv.example/..."],
  ["http://tv.example/live.ts;id=1", "http", "http://tv.example/..."],
  ["rtsps://cam.example:7441/kQzXwPbTnLmRvAyc?enableSrtp", "rtsps", "rtsps://cam.example:7441/..."],
  ["http://tv.example/0b7e6a52-1c1d-4f7e-9a55-3d2f0c8e7b11/", "http", "http://tv.example/..."],
  ["rtmp://tv.example/live/key123", "rtmp", "rtmp://tv.example/live/..."],
])("%s is a %s, called %s", (word, kind, name) => {
  expect(parseStreamAddress(word, "in")).toMatchObject({ kind, name });
});

test.each([
  ["127.0.0.1:7001", "in", "as in udp://127.0.0.1:7001"],
  ["[::1]:7001", "out", "as in udp://[::1]:7001"],
  ["srt:/localhost:7001", "in", "as in srt://localhost:7001"],
  ["ftp://ann:secret@host/a.ts", "in", "cannot be taken from ftp://; use a path, or one of udp://"],
  ["rtsp:/ann:secret@cam/main", "in", "starts with rtsp://, with two slashes"],
  ["ann:secret@cam:554/main", "in", "needs a scheme"],
  ["127.0.0.1:8000/jazz", "in", "needs a scheme"],
  ["hls://host/a.m3u8", "in", "the playlist's http:// address"],
  ["rist://host:9000?secret=secret&profile=easy", "out", "its profile is one of simple, main"],
  ["http://host/a.ts", "out", "cannot be sent to http://"],
  ["srt://host?passphrase=secret", "out", "is not srt://ADDRESS:PORT"],
  ["rtsp://admin:secret/x@cam/main", "in", "%2F"],
  ["udp://127.0.0.1:7001?passphrase=secret", "in", '"passphrase" is not one of'],
])("%s is refused, with the cure and without its secret", (word, direction, cure) => {
  expect(() => parseStreamAddress(word, direction)).toThrow(cure);
  expect(() => parseStreamAddress(word, direction)).not.toThrow("secret");
});

test("no password, however odd, reaches a name, an error or a quoted message", () => {
  const odd = fc.string({ unit: fc.constantFrom(..."a1:@/?#&=%' "), maxLength: 6 });
  const forms = [
    (p) => `rtsp://ann:${p}@cam:554/main`,
    (p) => `srt://host:9000?passphrase=${p}&latency=1`,
    (p) => `rtmp://host/live/${p}`,
  ];
  const property = fc.property(odd, odd, fc.constantFrom(...forms), (before, after, form) => {
    const word = form(`${before}SECRET${after}`);
    let said: string;
    try {
      const address = parseStreamAddress(word, "in");
      said = `${address.name} ${withoutSecrets(`Connection to ${address.url} failed`, address)}`;
    } catch (error) {
      expect(error).toBeInstanceOf(UsageError);
      said = error.message;
    }
    expect(said).not.toContain("SECRET");
  });
  fc.assert(property, { seed: 16, numRuns: 3000 });
});

test.each(["tsremux --rate 2M 127.0.0.1:7001", "tscheck localhost:7001", "tscast video.ts --to 127.0.0.1:7001"])(
  "%s is no file's name",
  (command) => {
    expect(run(command)).toMatchObject({ status: 2, stderr: expect.stringContaining("needs a scheme") });
  },
);

const CAMERA = "rtsp://ann:secret@127.0.0.1:9/main";

test.each([
  [{ name: "A", playlist: CAMERA }, "takes a file, not an address"],
  [{ name: "A", schedule: { at: "06:00", play: CAMERA } }, "takes a file, not an address"],
  [{ name: "A", playlist: "list.m3u" }, "holds files, not addresses"],
  [{ name: "A", feed: { [CAMERA]: null } }, "unknown setting"],
  [CAMERA, "is not a set of fields"],
])("an address in the wrong place, as in %j, is no file's name and keeps its secret", (service, why) => {
  writeScratch("list.m3u", `${CAMERA}\nvideo.ts\n`);
  writeScratch("m.json", JSON.stringify({ services: [service] }));
  const { stderr } = run("tscast m.json --plan");
  expect(stderr).toContain(why);
  expect(stderr).not.toContain("secret");
});

const rtp = Buffer.concat([Buffer.from([0x80, 33, ...Array(10).fill(0)]), makePacket()]);

test("a bare stream stays bare through datagrams that look like RTP, until another sender takes over", () => {
  const format = new DatagramFormat(false);
  const random = seeded(3);
  const verdicts = Array.from({ length: 5000 }, (_, i) =>
    format.follow(i > 0 && i % 3 > 0 && random() < 0.5 ? rtp : makePacket(), i),
  );
  expect(verdicts).not.toContain(true);
  format.follow(makePacket(), 5000);
  expect(Array.from({ length: 9 }, () => format.follow(rtp, 5001)).slice(6)).toEqual([false, true, true]);
  expect(format.follow(makePacket(), 7000)).toBe(false);
});

test("rtp:// is RTP though its payloads split packets", () => {
  const split = Buffer.concat([rtp.subarray(0, 12), Buffer.alloc(1460, 1)]);
  expect([true, false].map((isStated) => new DatagramFormat(isStated).follow(split, 0))).toEqual([true, false]);
});

test("a sender's report that comes first does not make RTP bare", () => {
  const format = new DatagramFormat(false);
  const report = Buffer.from([0x80, 200, ...Array(26).fill(0)]);
  expect([format.follow(report, 0), format.follow(rtp, 1)]).toEqual([true, true]);
});
