/** The served channels, in the players that people have. */
import { connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { openPage } from "../support/browser.js";
import { analyse, faultsOf } from "../support/multiplex.js";
import {
  collect,
  freePort,
  isListening,
  readScratch,
  root,
  run,
  start,
  succeed,
  until,
  writeScratch,
} from "../support/shell.js";
import { continuityErrors } from "../support/streams.js";

const clip = (name, codecs) =>
  `ffmpeg -v error -f lavfi -i testsrc2=s=320x180:d=3 -f lavfi -i sine=d=3:r=48000 -ac 2 -g 25 -b:v 200k ${codecs} ${name}`;

async function serve(services) {
  const port = await freePort();
  writeScratch("m.json", JSON.stringify({ services }));
  const job = start(`exec tscast m.json --serve ${port}`);
  await until(() => job.stderr.includes("on air at"));
  return { job, port, base: `http://127.0.0.1:${port}` };
}

async function serveThree() {
  succeed(
    [clip("h264.ts", "-c:v libx264 -c:a aac"), clip("mpeg2.ts", "-bf 2 -flags +cgop -sc_threshold 1000000000")].join(
      "\n",
    ),
  );
  return serve([
    { name: "Film", number: 2, playlist: "h264.ts" },
    { name: "News", number: 1, playlist: "mpeg2.ts" },
    { name: "Radio", radio: true, playlist: "audio.ts" },
  ]);
}

/** Each plays for so many seconds, which takes it across two joins, and leaves the sound that it decoded in `file`. */
const SECONDS = 7;
const PLAYERS = {
  ffmpeg: (url, file) =>
    `ffmpeg -y -v error -xerror -analyzeduration 1M -i ${url} -t ${SECONDS} -f null - -t ${SECONDS} -ac 2 -f s16le ${file}`,
  VLC: (url, file) =>
    `chmod a+x .; HOME=$PWD ${process.getuid() === 0 ? "setpriv --reuid nobody --regid nogroup --clear-groups" : ""} vlc -I dummy --no-dbus --no-lua --vout dummy --aout afile --audiofile-file ${file} --audiofile-format s16 ${url}`,
  GStreamer: (url, file) =>
    `gst-launch-1.0 -q playbin uri=${url} video-sink=fakesink audio-sink="audioconvert ! audio/x-raw,format=S16LE,channels=2 ! filesink buffer-mode=2 location=${file}"`,
};

test.each(Object.keys(PLAYERS))(
  "%s plays every channel of the list across clip joins, as a stream and by HLS",
  async (name) => {
    const { base } = await serveThree();
    const streams = (await (await fetch(`${base}/playlist.m3u`)).text()).match(/^http.*/gm);
    expect(streams).toEqual([2, 1, 3].map((id) => `${base}/services/${id}.ts`));
    const urls = streams.flatMap((url) => [url, url.replace(".ts", "/index.m3u8")]);
    for (const index of urls.keys()) succeed(`touch ${index}.pcm; chmod a+w ${index}.pcm`);
    const players = urls.map((url, index) => start(`${PLAYERS[name](url, `${index}.pcm`)}`));
    const decoded = () => urls.map((_, index) => readScratch(`${index}.pcm`).length / (4 * 48000));
    await until(() => decoded().every((seconds) => seconds > SECONDS - 0.7), 60).catch(() =>
      expect.fail(`${decoded()} ${players.map(({ stderr }) => stderr)}`),
    );
    expect(players.map(({ stderr }) => stderr).join("")).not.toMatch(/TS discontinuity|corrupt|^ERROR|[Ii]nvalid/m);
  },
);

test("hls.js plays an H.264 channel in Chromium, from another site's page", async () => {
  const { base } = await serveThree();
  const { page, errors } = await openPage();
  await page.goto(`${base.replace("127.0.0.1", "localhost")}/`);
  await page.addScriptTag({ path: `${root}/node_modules/hls.js/dist/hls.min.js` });
  const played = await page.evaluate(async (url) => {
    const video = Object.assign(document.body.appendChild(document.createElement("video")), { muted: true });
    const hls = new Hls();
    const troubles = [];
    hls.on(
      Hls.Events.ERROR,
      (_, { fatal, details }) => (fatal || /Parsing|Append|Hole/.test(details)) && troubles.push(details),
    );
    hls.loadSource(url);
    hls.attachMedia(video);
    await video.play();
    const from = video.currentTime;
    while (video.currentTime < from + 7 && troubles.length === 0) await new Promise((done) => setTimeout(done, 100));
    return {
      troubles,
      width: video.videoWidth,
      ranges: video.buffered.length,
      hasSound: video.webkitAudioDecodedByteCount > 0,
    };
  }, `${base}/services/1/index.m3u8`);
  expect(played).toEqual({ troubles: [], width: 320, ranges: 1, hasSound: true });
  expect(errors).toEqual([]);
});

test("a client that stops reading is dropped and costs no one else a packet, and the number of clients is limited", async () => {
  succeed(
    "ffmpeg -v error -f lavfi -i testsrc2=s=720x576:d=2,noise=alls=40:allf=t -b:v 12M -maxrate 12M -bufsize 1800k big.ts",
  );
  const { base, port } = await serve([
    { name: "Big", playlist: "big.ts" },
    { name: "Radio", radio: true, playlist: "audio.ts" },
  ]);
  const open = (id) => {
    const socket = connect(port, "127.0.0.1").on("error", () => {});
    socket.write(`GET /services/${id}.ts HTTP/1.0\r\n\r\n`);
    onTestFinished(() => socket.destroy());
    return socket;
  };
  const good = collect(start(`exec curl -sN ${base}/services/1.ts`));
  await until(() => good().length > 0);
  open(1).pause();
  await Promise.all(Array.from({ length: 248 }, () => new Promise((done) => open(2).on("data", done))));
  const status = async () => (await fetch(`${base}/services/2.ts`, { method: "HEAD" })).status;
  expect(await status()).toBe(503);
  await until(async () => (await new Promise((done) => setTimeout(done, 300))) ?? (await status()) === 200, 40);
  const bytes = good().subarray(0, 188 * Math.floor(good().length / 188));
  expect(bytes.length).toBeGreaterThan(10e6);
  expect(continuityErrors(bytes)).toBe(0);
  expect(faultsOf(analyse(bytes), 1)).toEqual([]);
});

test("the server is read-only, keeps to loopback, refuses a port that is taken, and follows edits, as services' outputs do", async () => {
  const udp = await freePort();
  const { base, port } = await serve([{ name: "A", playlist: "video.ts" }]);
  expect(succeed(`ss -Hltn sport = :${port}`).text).toContain(`127.0.0.1:${port}`);
  expect((await fetch(`${base}/playlist.m3u`, { method: "POST" })).status).toBe(405);
  for (const path of ["/services/9.ts", "/services/1/0.ts", "/m.json"])
    expect((await fetch(base + path)).status).toBe(404);
  expect(run(`tscast video.ts --serve ${port} --to /dev/null`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cannot listen"),
  });

  const received = collect(start(`exec tsudpreceive 127.0.0.1 ${udp}`));
  await until(() => isListening(udp));
  const added = { name: "B", playlist: "video.ts", radio: false, to: `rtp://127.0.0.1:${udp}` };
  writeScratch("m.json", JSON.stringify({ services: [added] }));
  await until(() => received().length > 500_000);
  expect(continuityErrors(received())).toBe(0);
  await until(async () => /<programme/.test(await (await fetch(`${base}/guide.xml`)).text()));
  writeScratch("guide.xml", await (await fetch(`${base}/guide.xml`)).text());
  expect(
    succeed(
      `python3 -c 'import xml.etree.ElementTree as x; print(x.parse("guide.xml").findtext("channel/display-name"))'`,
    ).text,
  ).toBe("B\n");
});
