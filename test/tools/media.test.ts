import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { mpeg2, mpegAudio, payloadOf, pesOn, ptsOf } from "../support/media.js";
import { collect, readScratch, run, scratch, start, succeed, until, writeScratch } from "../support/shell.js";
import { makePacket } from "../support/streams.js";

function makeClips() {
  writeScratch("a.m2v", mpeg2("S G I0 P1 P2", { size: 1000 }));
  writeScratch("a.mp2", mpegAudio(4));
  succeed("esvideo2pes a.m2v 0 225 > v.pes 2> a.pes.length & esaudio2pes a.mp2 1152 48000 384 > a.pes; wait");
}

test("ts2pes drops duplicates and impossible packets, whatever its third argument", () => {
  const impossible = makePacket({ counter: 2, pcr: 0 });
  impossible[4] = 200;
  writeScratch("in.ts", Buffer.concat([makePacket(), makePacket(), makePacket({ counter: 1 }), impossible]));
  expect(succeed("ts2pes in.ts 256 100").stdout.length).toBe(368);
  expect(run("ts2pes in.ts 8192").status).toBe(2);
});

test("pes2es and pesinfo follow ids, lengths and flags, on a pipe", () => {
  const input = Buffer.from("000001c00007800000000001c0" + "000001e0000e80800a2100010001ffffffffff42", "hex");
  expect(succeed("pes2es - 192", { input }).stdout.toString("hex")).toBe("000001c0");
  expect(run("pes2es - 189", { input })).toMatchObject({
    status: 1,
    text: "",
    stderr: expect.stringMatching(/only audio with stream id 192/),
  });
  expect(succeed("pesinfo -", { input }).text).toMatch(
    /header length: 0\n.*length: 10, Presentation Time Stamp is: 0, 0.0000 sec.\n$/,
  );
});

test("a cut-off, empty or wrong file is named for what it is", () => {
  makeClips();
  expect(readScratch("a.pes.length").toString()).toBe("10800\n");
  succeed(": > empty; head -c 25 a.m2v > cut.m2v; head -c 500 a.pes > cut.pes");
  for (const [command, status, message] of [
    ["esvideo2pes a.mp2", 2, /bare MPEG audio/],
    ["esvideo2pes empty", 2, /is empty/],
    ["esvideo2pes cut.m2v", 2, /cut off/],
    ["esvideoinfo /dev/zero", 1, /unknown format/],
    ["esaudio2pes a.m2v", 1, /bare MPEG-2 video/],
    ["esaudioinfo video.ts", 1, /a transport stream/],
    ["pesinfo cut.pes", 0, /cut off/],
    ["pesvideo2ts 100 25 112 1M 1 a.m2v", 1, /bare MPEG-2 video/],
    ["pesvideo2ts 100 25 112 1M 1 a.pes", 1, /no video, only audio/],
    ["pesvideo2ts 100 25 112 1M 1 empty", 1, /is empty/],
    ["pesvideo2ts 100 26 112 1M 1 v.pes", 2, /FPS is 26, but v.pes has 25 frames a second/],
    ["pesvideo2ts 100 25 b4000 1M 1 v.pes", 1, /larger than the video buffer/],
    ["pesaudio2ts 100 1152 48000 384 1 missing", 2, /cannot open missing/],
    ["pesaudio2ts 100 1152 48000 384 1 v.pes", 1, /no audio, only video/],
  ]) {
    expect(run(command, { seconds: 30 }), command).toMatchObject({ status, stderr: expect.stringMatching(message) });
  }
});

test("the buffer check works without vbvData.dat, and leaves it alone when the input is missing", () => {
  writeScratch("low.m2v", mpeg2("S G I0 P1 P2 P3", { size: 20000, delay: 9000 }));
  expect(run("echo kept > vbvData.dat; vbv missing; cat vbvData.dat").text).toBe("kept\n");
  const { text, stderr } = succeed("rm vbvData.dat; mkdir vbvData.dat; mpeg2vbv low.m2v --plot vbv.svg");
  expect([text, stderr]).toEqual([
    expect.stringMatching(/^Underrun at frame 0\n.*found 4 errors.\n$/s),
    expect.stringMatching(/without it/),
  ]);
  expect(
    readScratch("vbv.svg")
      .toString()
      .match(/<circle/g).length,
  ).toBe(4);
});

test("without a loop every input plays, however many, and the rate is printed", () => {
  makeClips();
  const video = succeed(`pesvideo2ts 100 auto auto auto 0 ${"v.pes ".repeat(300)}`);
  expect(pesOn(video.stdout, 100).length).toBe(900);
  expect(video.stderr).toMatch(
    /^pesvideo2ts: 25 Hz, buffer of 327680 bits; the lowest rate that works is \d+000 bit\/s/,
  );
  expect(video.stderr).toContain(
    "pesvideo2ts sync: v.pes new presented video frame is at: 14400, 0.1600 sec., decode time stamp is at: 10800, 0.1200 sec.\n",
  );
  const audio = succeed("echo soon > a.pes.length; pesaudio2ts 101 1152 48000 384:3003 -1 0 a.pes a.pes");
  expect(pesOn(audio.stdout, 101).map(ptsOf).slice(3, 5)).toEqual([6480, 9009]);
  expect(audio.stderr).toMatch(
    /188000 bit\/s\n.*a.pes.length does not hold a duration[^\n]*\npesaudio2ts sync[^\n]*\n$/,
  );
  writeScratch("ad.mp2", mpegAudio(3, { size: 336, header: [0xfd, 0x74] }));
  const described = succeed("esaudio2pes ad.mp2 auto auto auto 40 --fps 25 | pesaudio2ts 101 1152 48000 336 0 -");
  expect([pesOn(described.stdout, 101).map(ptsOf), described.stderr]).toEqual([
    [3600, 5760, 7920],
    expect.stringMatching(/188000/),
  ]);
});

test("a repointed link plays at its next turn; bad entries are passed over; removing the first ends the loop whole", async () => {
  makeClips();
  writeScratch("b.m2v", mpeg2("S G I0 P1", { size: 2000 }));
  writeScratch("c.m2v", mpeg2("S G I0", { size: 3000 }));
  succeed("esvideo2pes b.m2v > b.pes; esvideo2pes c.m2v > c.pes; ln -s b.pes next; mkfifo gate");
  const job = start("pesvideo2ts 100 25 112 2M 1 gate a.mp2 next missing c.pes");
  const output = collect(job);
  const turn = async (command, joins) => {
    succeed(command);
    await until(() => job.stderr.split("sync: next").length > joins);
  };
  await turn("cat v.pes > gate", 1);
  await turn("ln -sfn c.pes next; cat v.pes > gate", 2);
  succeed(": > gate");
  expect(await job.exited).toBe(0);
  const packets = pesOn(output(), 100);
  expect(packets.map((pes) => Math.floor(pes.length / 1000))).toEqual([1, 1, 1, 2, 2, 1, 1, 1, 3]);
  expect(payloadOf(packets.at(-1)).equals(readScratch("c.m2v"))).toBe(true);
  expect(job.stderr.match(/skipping it|going back/g)).toEqual(["skipping it", "going back"]);
});

test("audio that is repointed while it plays keeps the length it started with", async () => {
  writeScratch("long.mp2", mpegAudio(5000));
  succeed(
    "esaudio2pes long.mp2 --fps 25 > long.pes; cp long.pes other.pes; ln -s long.pes now; echo 10807200 > now.length",
  );
  const job = start(
    "exec 3<&0; pesaudio2ts 101 auto auto auto 1 now | { head -c 188 > started; read -r <&3; head -c 4000000 > /dev/null; }",
  );
  await until(() => existsSync(scratch("started")) && readScratch("started").length > 0);
  succeed("ln -sfn other.pes now; echo 99999999 > now.length");
  job.child.stdin.end("\n");
  await job.exited;
  expect(job.stderr).toContain("new presented audio frame will be at 10810800,");
});
