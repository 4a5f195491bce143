/** Subtitles from every source, and DVB bitmaps as ffmpeg and VLC draw them. */
import iconv from "iconv-lite";
import { beforeEach, describe, expect, test } from "vitest";
import { cast, FF, pictures, SMALL, streamsOf } from "../support/films.js";
import { readScratch, run, succeed, writeScratch } from "../support/shell.js";
import { decoderFaults } from "../support/subtitle-decoder.js";

const PIDS = [0x104, 0x10c, 0x10d];
const TEXTS = {
  en: ["Good evening, {and} welcome\\N.", "A second subtitle, which is\nlong enough to take two lines."],
  el: ["Καλησπέρα και καλώς ήρθατε.", "Ένας δεύτερος υπότιτλος\nσε δύο γραμμές."],
  ar: ["مساء الخير ومرحبا بكم!", "ترجمة ثانية\nفي سطرين."],
};
const TIMES = [1, 1.8, 2.2, 3.4];
const subRip = ([first, second]) =>
  `1\n00:00:01,000 --> 00:00:01,800\n${first}\n\n2\n00:00:02,200 --> 00:00:03,400\n${second}\n`;
const film = (name, words = "") => `${FF} ${pictures("color=0x406080:s=352x288:d=4")} ${words} ${name}`;

/** When text appears and goes on a PID, in seconds from the first picture. */
function changesOn(pid, file = "out.ts") {
  const { start_time } = streamsOf(file).find(({ width }) => width);
  const { frames } = JSON.parse(
    succeed(`ffprobe -v error -of json -select_streams i:${pid} -show_frames ${file}`).text,
  );
  const changes = frames.filter((frame, index) => frame.num_rects > 0 || frames[index - 1]?.num_rects > 0);
  return changes.map(({ pts_time }) => Math.round(100 * (pts_time - start_time)) / 100);
}

/** The first and last column, and the number of pixels, of the white in a grey picture's rows. */
function inkOf(frame, width) {
  const columns = [...frame.keys()].filter((at) => frame[at] > 200).map((at) => at % width);
  return { left: Math.min(...columns), right: Math.max(...columns), pixels: columns.length };
}

test.each([
  ["SD", { size: "720x576", rate: "1M" }, 720],
  ["HD", { codec: "h264", size: "1280x720", rate: "1M" }, 1280],
])("ffmpeg draws English, Greek and Arabic on time in %s, and they fit a decoder", (kind, video, width) => {
  succeed(film("film.mp4", "-preset ultrafast"));
  writeScratch("film.srt", subRip(TEXTS.en));
  writeScratch("film.el.srt", iconv.encode(subRip(TEXTS.el), "windows-1253"));
  writeScratch("film.ara.srt", subRip(TEXTS.ar));
  const service = { playlist: "film.mp4", video, subtitles: { format: "dvb", languages: ["eng", "ell", "ara"] } };
  expect(cast(service, 9).replace(/.*(encoding|on air|read as Windows-1253).*\n/g, "")).toBe("");
  expect(run("tscheck out.ts --strict").status).toBe(0);
  const described = streamsOf().filter(({ codec_name }) => codec_name === "dvb_subtitle");
  expect(described.map(({ id, tags }) => [Number(id), tags.language])).toEqual([
    [PIDS[0], "eng"],
    [PIDS[1], "ell"],
    [PIDS[2], "ara"],
  ]);
  for (const pid of PIDS) {
    expect(changesOn(pid).slice(0, 8)).toEqual([...TIMES, ...TIMES.map((time) => time + 4)]);
    expect(decoderFaults(readScratch("out.ts"), pid, 0x101, kind)).toEqual([]);
    const drawn = succeed(
      `${FF} -i out.ts -filter_complex "[0:v][0:i:${pid}]overlay,trim=2.6,format=gray" -frames:v 1 -f rawvideo -`,
    );
    const { left, right, pixels } = inkOf(drawn.stdout, width);
    expect(drawn.stderr).toBe("");
    expect(pixels).toBeGreaterThan(200);
    expect(Math.abs(left + right - width)).toBeLessThan(0.02 * width);
  }
});

test("VLC draws each language within a frame of its time", () => {
  succeed(film("film.mp4", "-preset ultrafast"));
  for (const [language, texts] of Object.entries(TEXTS)) writeScratch(`film.${language}.srt`, subRip(texts));
  cast({ playlist: "film.mp4", video: SMALL, subtitles: { format: "dvb", languages: ["eng", "ell", "ara"] } }, 5.5);
  // VLC will not run as root.
  const asUser = process.getuid() === 0 ? "setpriv --reuid=65534 --regid=65534 --clear-groups" : "";
  const framesLate = (pid) => {
    succeed(`chmod 777 .; rm -f vlc.ts; HOME=$PWD ${asUser} cvlc -q --no-dbus out.ts --no-sout-all --sub-track-id ${pid} \\
      --sout '#transcode{vcodec=mp2v,vb=3000,soverlay}:std{access=file,mux=ts,dst=vlc.ts}' vlc://quit`);
    const frames = succeed(
      `${FF} -i vlc.ts -map 0:v -vf crop=16:2:168:258,scale=1:1,format=rgb24 -f rawvideo -`,
    ).stdout;
    const isBoxed = (frame) => Math.abs(frames[3 * frame + 2] - frames[3 * frame] - 0x40) > 25;
    const changes = Array.from({ length: 95 }, (_, frame) => frame).filter(
      (frame) => frame > 0 && isBoxed(frame) !== isBoxed(frame - 1),
    );
    return TIMES.map((time, index) => changes[index] - Math.round(25 * time));
  };
  for (const pid of PIDS) {
    // VLC's transcoder does not wait for its subtitle thread, so on a busy machine the same stream may come out late.
    let late = framesLate(pid);
    for (let tries = 0; tries < 6 && !late.every((frames) => frames <= 1); tries++) late = framesLate(pid);
    expect(late.filter((frames) => !(Math.abs(frames) <= 1))).toEqual([]);
  }
});

test("embedded tracks and a recording's own subtitles go on air, as bitmaps and as teletext", () => {
  writeScratch("en.srt", subRip(["Hello", "Goodbye"]));
  writeScratch("signs.srt", "1\n00:00:00,200 --> 00:00:00,600\nA sign\n");
  const tracks =
    "-i signs.srt -i signs.srt -i en.srt -map 0 -map 1 -map 2 -map 3 -metadata:s:s language=eng -metadata:s:s:0 language=fra -disposition:s:1 forced -preset ultrafast";
  succeed(`${film("a.mkv", `${tracks} -c:s ass`)}; ${film("b.mp4", "-i en.srt -c:s mov_text -preset ultrafast")}`);
  const both = { format: "dvb", page: 888 };
  const teletext = () => [...succeed("txtview out.ts 888 --srt").text.matchAll(/^[A-Z].*/gm)].map(([line]) => line);
  for (const [playlist, recording] of [
    ["a.mkv", "both.ts"],
    ["b.mp4", "teletext.ts"],
  ]) {
    cast({ playlist, video: SMALL, subtitles: recording === "both.ts" ? both : 888 }, 4.9);
    expect(teletext()).toEqual(["Hello", "Goodbye"]);
    succeed(`cp out.ts ${recording}`);
  }
  expect(changesOn(PIDS[0], "both.ts")).toEqual(TIMES);
  const cases = [
    [{ playlist: "both.ts" }, 0],
    [{ playlist: "teletext.ts" }, 0],
    [{ playlist: "both.ts", video: { codec: "h264", size: "160x90", rate: "200k" } }, 0],
    [{ playlist: { file: "both.ts", in: 0.4 } }, 0.4],
  ];
  for (const [service, skipped] of cases) {
    cast({ ...service, subtitles: both }, 4.7 - skipped);
    expect(teletext()).toEqual(["Hello", "Goodbye"]);
    const errors = changesOn(PIDS[0]).map((time, index) => Math.abs(time + skipped - TIMES[index]) <= 0.041);
    expect(errors, JSON.stringify(service)).toEqual([true, true, true, true]);
  }
});

test("srt2dvbsub's packets, muxed at their rate, are shown on time", () => {
  writeScratch("el.srt", subRip(TEXTS.el));
  succeed("srt2dvbsub el.srt 1980 --pts 90000 --lead 500 --duration 4.5 > sub.ts");
  expect(readScratch("sub.ts").length).toBe(5 * 64 * 188);
  const subtitles = [
    { ISO_639_language_code: "ell", subtitling_type: 0x12, composition_page_id: 1, ancillary_page_id: 1 },
  ];
  const stream = {
    stream_type: 6,
    elementary_PID: 1980,
    element_info_descriptor_loop: [{ descriptor: "subtitling_descriptor", subtitles }],
  };
  const pat = { transport_stream_id: 1, program_loop: [{ program_number: 1, PID: 256 }] };
  const pmt = { program_number: 1, PCR_PID: 8191, stream_loop: [stream] };
  writeScratch("pat.json", JSON.stringify({ tables: [{ table: "PAT", file: "pat.ts", ...pat }] }));
  writeScratch("pmt.json", JSON.stringify({ tables: [{ table: "PMT", file: "pmt.ts", pid: 256, ...pmt }] }));
  succeed("tables2ts pat.json; tables2ts pmt.json; cat pat.ts pmt.ts sub.ts > out.ts");
  const { frames } = JSON.parse(succeed("ffprobe -v error -of json -show_frames out.ts").text);
  expect(frames.map(({ pts_time, num_rects }) => [Number(pts_time), num_rects])).toEqual([
    [1, 0],
    [2, 1],
    [2.8, 0],
    [3.2, 1],
    [4.4, 0],
  ]);
});

test("characters that no font has are named", () => {
  writeScratch("odd.srt", subRip(["Plain", "Private \u{16e40}\u{1e2c0}"]));
  expect(succeed("srt2dvbsub odd.srt 100 > sub.ts").stderr).toContain("no installed font has");
});

test("what was drawn without its font is drawn again once that is installed", () => {
  succeed(`${film("film.mp4", "-preset ultrafast")}; mkdir few; cp "$(fc-match -f '%{file}' 'DejaVu Serif')" few/`);
  writeScratch("few.conf", `<fontconfig><dir prefix="cwd">few</dir><cachedir prefix="cwd">few</cachedir></fontconfig>`);
  writeScratch("film.srt", subRip(TEXTS.ar));
  const service = { playlist: "film.mp4", video: SMALL, subtitles: "dvb" };
  expect(cast(service, 1, { prefix: "FONTCONFIG_FILE=$PWD/few.conf" })).toContain("no installed font has");
  expect(cast(service, 1)).not.toContain("no installed font has");
});

describe("awkward cues", () => {
  /** The first cue, as ffmpeg shows it, and what was said of it. */
  function shown(text) {
    writeScratch("film.srt", subRip([text, "Next"]));
    const said = cast({ playlist: "film.mp4", video: SMALL, subtitles: "dvb" }, 2.5);
    const filters = "[0:s]scale=720:576[s];color=s=720x576:d=2[b];[b][s]overlay,trim=1.4,format=gray";
    return { said, frame: succeed(`${FF} -i out.ts -filter_complex "${filters}" -frames:v 1 -f rawvideo -`).stdout };
  }
  beforeEach(() => void succeed(film("film.mp4", "-preset ultrafast")));

  test("a word that is longer than a line is broken, and a sixth line is reported", () => {
    const { said, frame } = shown(`${"www.example.com/".repeat(6)}\nfour\nfive gy`);
    const { left, right } = inkOf(frame, 720);
    expect([left > 36, right < 684, said.includes("five lines")]).toEqual([true, true, false]);
    expect(shown("1\n2\n3\n4\n5\nsource").said).toContain("film.srt:3: a cue takes more than five lines");
  });

  test("Arabic that starts with a Latin name is still set from the right", () => {
    const { frame } = shown("MMMMMMMM ا ا ا ا ا ا ا ا ا ا");
    const inkIn = (isIn) => frame.filter((level, at) => level > 200 && isIn(at % 720)).length;
    expect(inkIn((x) => x >= 360)).toBeGreaterThan(1.5 * inkIn((x) => x < 360));
  });
});
