/** How clips look and sound on air, as ffmpeg sees and hears them. */
import { describe, expect, test } from "vitest";
import {
  cast,
  coloursAt,
  FF,
  filtered,
  loudnessOf,
  pictures,
  pitchAt,
  SMALL,
  streamsOf,
  tone,
} from "../support/films.js";
import { run, succeed, writeScratch } from "../support/shell.js";

const [VIDEO, SOUND, SECOND_SOUND, THIRD_SOUND] = [0x101, 0x102, 0x108, 0x109];
const X264 = "-c:v libx264 -preset ultrafast";
const grey = (seconds) => pictures(`color=gray:s=160x90:d=${seconds}`);
const isStrictlyRight = () => run("tscheck out.ts --strict").status === 0;
const near = (colour, wanted, tolerance) =>
  colour.every((level, index) => Math.abs(level - wanted[index]) <= tolerance);
const decodingErrors = () => succeed(`${FF} -i out.ts -map 0:v -f null -`).stderr;
/** A folder for the PATH with our tools, and no ffmpeg. */
const WITHOUT_FFMPEG = 'mkdir -p bare; ln -sf "$(command -v node)" bare/; PATH=$PWD/bare:$ROOT/bin';

describe("pictures", () => {
  const BARS = [
    [191, 191, 191],
    [191, 191, 0],
    [0, 191, 191],
    [0, 191, 0],
    [191, 0, 191],
    [191, 0, 0],
    [0, 0, 191],
    [16, 16, 16],
  ];
  const places = BARS.map((_, index) => [(index + 0.5) / BARS.length, 0.5]);

  test("bars from BT.601, BT.709, full-range, RGB and untagged sources come back within 4 of 255, in SD and HD", () => {
    writeScratch("bars.rgb", Buffer.from(BARS.flat()));
    const bars = (name, size, conversion, words) =>
      `${FF} -stream_loop 4 -f rawvideo -pix_fmt rgb24 -s 8x1 -i bars.rgb -vf scale=${size}:flags=neighbor+accurate_rnd${conversion},setsar=1 ${words} ${name}`;
    const lossless = `${X264} -qp 0 -pix_fmt yuv420p`;
    const sources = {
      "601.mp4": ["320:180", ":out_color_matrix=bt601", `${lossless} -colorspace smpte170m -color_primaries smpte170m`],
      "709.mp4": ["320:180", ":out_color_matrix=bt709", `${lossless} -colorspace bt709 -color_primaries bt709`],
      "full.mp4": ["320:180", ":out_color_matrix=bt709:out_range=pc", `${lossless} -colorspace bt709 -color_range pc`],
      "jpeg.avi": ["320:180", "", "-c:v mjpeg -q 1 -pix_fmt yuvj444p"],
      "rgb.mov": ["320:180", "", "-c:v png"],
      "untagged-sd.mp4": ["320:180", ":out_color_matrix=bt601", lossless],
      "untagged-hd.mp4": ["1280:720", ":out_color_matrix=bt709", lossless],
    };
    const playlist = Object.keys(sources);
    succeed(playlist.map((name) => bars(name, ...sources[name])).join("\n"));
    cast(
      [
        { playlist, video: SMALL },
        { playlist, video: { codec: "h264", size: "1280x720", rate: "2M" } },
      ],
      3,
    );
    const tags = streamsOf()
      .filter(({ width }) => width)
      .map((each) => [each.color_space, each.color_primaries, each.color_range]);
    expect(tags).toEqual([
      ["bt470bg", "bt470bg", "tv"],
      ["bt709", "bt709", "tv"],
    ]);
    for (const pid of [VIDEO, VIDEO + 16]) {
      const times = playlist.map((_, index) => 0.2 * index + 0.1);
      for (const [index, seen] of coloursAt(pid, times, places).entries()) {
        const name = playlist[index];
        expect(
          seen.filter((colour, bar) => !near(colour, BARS[bar], 4)),
          `${name} on ${pid}`,
        ).toEqual([]);
      }
    }
  });

  test.each(["smpte2084", "arib-std-b67"])("HDR in %s keeps its greys, its white and its colour", (transfer) => {
    writeScratch("bars.rgb", Buffer.from([0, 0, 0, 128, 128, 128, 255, 255, 255, 170, 40, 40]));
    const toHdr = `zscale=rin=pc:pin=bt709:tin=bt709:t=${transfer}:p=bt2020:m=bt2020nc:r=tv:npl=203`;
    succeed(`${FF} -stream_loop 9 -f rawvideo -pix_fmt rgb24 -s 4x1 -i bars.rgb -vf scale=320:180:flags=neighbor,setsar=1,format=gbrp,${toHdr},format=yuv420p10le \\
      ${X264} -qp 0 -colorspace bt2020nc -color_primaries bt2020 -color_trc ${transfer} hdr.mp4`);
    cast({ playlist: "hdr.mp4", video: SMALL }, 1.5);
    const [[black, middle, white, red]] = coloursAt(
      VIDEO,
      [0.1],
      [0.1, 0.4, 0.6, 0.9].map((x) => [x, 0.5]),
    );
    expect(
      [black, middle, red].filter(
        (colour, index) =>
          !near(
            colour,
            [
              [0, 0, 0],
              [128, 128, 128],
              [170, 40, 40],
            ][index],
            10,
          ),
      ),
    ).toEqual([]);
    expect(Math.min(...white)).toBeGreaterThan(210);
  });

  test("a recording in HDR is tone-mapped, unless its service starts with it and so is announced as HDR", () => {
    const hevc = "-c:v libx265 -preset ultrafast -x265-params log-level=none -pix_fmt yuv420p10le";
    succeed(
      `${FF} ${grey(0.4)} ${hevc} sdr.ts ${hevc} -colorspace bt2020nc -color_primaries bt2020 -color_trc smpte2084 pq.ts`,
    );
    const video = { codec: "hevc", size: "160x90", rate: "300k" };
    cast([{ playlist: "pq.ts", video }, { playlist: ["sdr.ts", "pq.ts"] }, { playlist: "pq.ts" }], 2.5);
    const hasPq = (pid) => filtered(pid, "-vf", "showinfo").includes("color_trc:smpte2084");
    expect([0, 16, 32].map((offset) => hasPq(VIDEO + offset))).toEqual([false, false, true]);
    expect(isStrictlyRight()).toBe(true);
  });

  test("what is encoded keeps to its service type's profile, level and size", () => {
    succeed(`${FF} ${pictures("color=s=160x90:d=0.1")} ${X264} a.mp4`);
    const formats = [
      [{ codec: "h264" }, "Main 30 720x576"],
      [{ codec: "h264", frame_rate: 29.97 }, "Main 30 720x480"],
      [{ frame_rate: 29.97 }, "Main 8 720x480"],
      [{ codec: "h264", size: "1280x720", frame_rate: 50 }, "High 40 1280x720"],
      [{ size: "1280x720", frame_rate: 50, rate: "8M" }, "Main 4 1280x720"],
      [{ preset: "hd", frame_rate: 50 }, "High 42 1920x1080"],
    ];
    cast(
      formats.map(([video]) => ({ playlist: "a.mp4", video })),
      1.3,
    );
    const found = streamsOf()
      .filter(({ width }) => width)
      .map(({ profile, level, width, height }) => `${profile} ${level} ${width}x${height}`);
    expect(found).toEqual(formats.map(([, wanted]) => wanted));
    const shapes = streamsOf().flatMap(({ sample_aspect_ratio }) => sample_aspect_ratio ?? []);
    expect(shapes).toEqual(["16:11", "40:33", "32:27", "1:1", "1:1", "1:1"]);
    expect(isStrictlyRight()).toBe(true);
  });

  test.each(["mpeg2", "h264"])(
    "interlaced %s has the top field first, and each field is of its own moment",
    (codec) => {
      succeed(`${FF} ${pictures("testsrc2=s=352x288:r=50:d=1")} ${X264} a.mp4`);
      cast({ playlist: "a.mp4", video: { ...SMALL, rate: "2M", codec, interlaced: true } }, 2);
      const log = filtered(VIDEO, "-vf", "showinfo,idet");
      expect(new Set(log.match(/ i:\w/g))).toEqual(new Set([" i:T"]));
      const [, top, bottom] = [...log.matchAll(/Multi frame detection: TFF: *(\d+) BFF: *(\d+)/g)].at(-1).map(Number);
      expect([top > 15, bottom]).toEqual([true, 0]);
    },
  );

  test("pictures that are all but 16:9 fill the screen, and others get bars", () => {
    const sizes = ["182x100", "186x100"];
    succeed(sizes.map((size) => `${FF} ${pictures(`color=white:s=${size}:d=0.2`)} ${X264} ${size}.mp4`).join("\n"));
    cast({ playlist: sizes.map((size) => `${size}.mp4`), video: SMALL }, 1.5);
    expect(coloursAt(VIDEO, [0.1, 0.3], [[0.5, 0]]).map(([[red]]) => red > 200)).toEqual([true, false]);
  });

  test("a logo goes in its corner, over a stream that would otherwise pass, whatever its name", () => {
    const file = "it's [a], logo: 1.png";
    succeed(`${FF} ${pictures("color=red:s=60x40")} -frames:v 1 logo.png; mv logo.png "${file}"
      ${FF} ${pictures("color=blue:s=352x288:d=0.4")} -aspect 16:9 a.ts`);
    cast(
      [
        { playlist: "a.ts", logo: file },
        { playlist: "a.ts", logo: { file, corner: "bottom-left" } },
      ],
      1.5,
    );
    const reds = (pid) =>
      coloursAt(
        pid,
        [0.1],
        [
          [0.9, 0.1],
          [0.1, 0.9],
          [0.5, 0.5],
        ],
      )[0].map(([red]) => red > 200);
    expect([reds(VIDEO), reds(VIDEO + 16)]).toEqual([
      [true, false, false],
      [false, true, false],
    ]);
    writeScratch(file, "text");
    expect(() => cast({ playlist: "a.ts", logo: file }, 1)).toThrow("is not a PNG picture");
  });
});

describe("sound", () => {
  const film = (name, volume, [first, second]) => {
    const pitch = { eng: 500, deu: 2000 };
    return `${FF} ${grey(2)} ${tone(pitch[first], 2, `,volume=${volume}dB`)} ${tone(pitch[second], 2, `,volume=${volume - 4}dB`)} -map 0 -map 1 -map 2 \\
      ${X264} -c:a flac -metadata:s:a:0 language=${first} -metadata:s:a:1 language=${second.replace("deu", "ger")} ${name}`;
  };

  test("two films 30 LU apart, with their languages in opposite orders, come out level, each language on its PID", () => {
    succeed(`${film("loud.mkv", 12, ["eng", "deu"])}; ${film("quiet.mkv", -18, ["deu", "eng"])}`);
    cast({ playlist: ["loud.mkv", "quiet.mkv"], video: SMALL, audio: { languages: ["eng", "deu", "fra"] } }, 5);
    const sounds = streamsOf().filter(({ channels }) => channels);
    expect(sounds.map(({ id, tags }) => [Number(id), tags.language])).toEqual([
      [SOUND, "eng"],
      [SECOND_SOUND, "deu"],
      [THIRD_SOUND, "fra"],
    ]);
    for (const [pid, pitch] of [
      [SOUND, 500],
      [SECOND_SOUND, 2000],
      [THIRD_SOUND, 500],
    ]) {
      for (const start of [0.1, 2.1]) {
        expect(pitchAt(pid, start + 0.5)).toBe(pitch);
        expect(Math.abs(loudnessOf(pid, start, start + 1.8).lufs + 23)).toBeLessThan(1);
      }
    }
    expect(isStrictlyRight()).toBe(true);
  });

  test("a recording's languages are found without ffmpeg, and its audio description is passed over", () => {
    succeed(`${FF} ${grey(1)} ${tone(300, 1)} ${tone(2000, 1)} ${tone(500, 1)} -map 0 -map 1 -map 2 -map 3 -b:a 64k \\
      -metadata:s:a:0 language=eng -disposition:a:0 visual_impaired -metadata:s:a:1 language=deu -metadata:s:a:2 language=eng a.ts`);
    cast({ playlist: "a.ts", audio: { languages: ["eng", "deu"] } }, 2, { prefix: WITHOUT_FFMPEG });
    expect([pitchAt(SOUND, 0.3), pitchAt(SECOND_SOUND, 0.3)]).toEqual([500, 2000]);
  });

  test("the main track is found however a film labels it", () => {
    const labels = {
      "forced.mkv":
        "-metadata:s:a:0 language=rus -metadata:s:a:1 language=eng -disposition:a:0 0 -disposition:a:1 default+forced",
      "initials.mkv": "-metadata:s:a:0 'title=English AD'",
      "handler.mp4": "-metadata:s:a:0 'handler_name=Audio Description'",
      "titles.avi": "-metadata:s:a:0 title=Russian -metadata:s:a:1 title=English",
    };
    const outputs = Object.entries(labels).map(([name, words]) => `-map 0 -map 1 ${words} ${name}`);
    succeed(`${FF} ${tone(2000, 0.6)} ${tone(500, 0.6)} ${outputs.join(" ")}`);
    cast(
      Object.keys(labels).map((playlist) => ({ playlist, radio: true })),
      1.5,
    );
    expect([0, 16, 32, 48].map((offset) => pitchAt(SOUND + offset, 0.15))).toEqual([500, 500, 500, 500]);
  });

  test("quiet sound with sharp peaks reaches its loudness, and stays below -1 dBTP", () => {
    succeed(`${FF} -f lavfi -i "aevalsrc='0.01*sin(3000*t)+0.5*sin(9000*t)*lt(mod(t,1),0.001)':s=48000:d=4" a.wav`);
    cast({ playlist: "a.wav", radio: true, loudness: -16 }, 4.4);
    const { lufs, truePeak } = loudnessOf(SOUND, 0, 4);
    expect(Math.abs(lufs + 16)).toBeLessThan(1);
    expect(truePeak).toBeLessThanOrEqual(-1);
  });

  test("a stream is levelled only if its service says so, and then its pictures stay as they are", () => {
    succeed(
      `${FF} ${pictures("testsrc2=s=160x96:d=2")} ${tone(1000, 2, ",volume=-15dB")} -ac 2 -b:a 128k a.ts; ${FF} -i a.ts ${X264} a.mp4`,
    );
    cast(
      [{ playlist: "a.ts" }, { playlist: "a.ts", loudness: -20 }, { playlist: "a.mp4", video: SMALL, loudness: false }],
      3,
    );
    expect([0, 16, 32].map((offset) => Math.round(loudnessOf(SOUND + offset, 0.1, 1.9).lufs))).toEqual([-37, -20, -37]);
    const digest = (pid) => succeed(`${FF} -i out.ts -map 0:i:${pid} -frames:v 40 -f md5 -`).text;
    expect(digest(VIDEO + 16)).toBe(digest(VIDEO));
  });

  test("5.1 is kept in AC-3 and E-AC-3, and otherwise its centre is mixed into stereo", () => {
    succeed(`${FF} ${tone(1000, 1, ",pan=5.1|FC=c0")} a.flac`);
    cast(
      [{ channels: 5.1 }, { codec: "eac3", channels: 5.1 }, "ac3"].map((audio) => ({
        playlist: "a.flac",
        radio: true,
        audio,
      })),
      1.3,
    );
    expect(streamsOf().map(({ codec_name, channels }) => `${codec_name} ${channels}`)).toEqual([
      "ac3 6",
      "eac3 6",
      "ac3 2",
    ]);
    for (const offset of [0, 16, 32]) expect(Math.round(loudnessOf(SOUND + offset, 0.05, 0.9).lufs)).toBe(-23);
  });
});

describe("recordings", () => {
  test("one that changes its size and its sound's layout plays through, at one loudness", () => {
    const part = (size, hertz, seconds, channels, offset) =>
      `${FF} ${pictures(`testsrc2=s=${size}:d=${seconds}`)} ${tone(hertz, seconds)} -c:a ac3 -ac ${channels} -output_ts_offset ${offset} -f mpegts -`;
    succeed(
      `{ ${part("160x96", 500, 3, 2, 0.1)}; ${part("320x192", 1000, 1, 6, 3.1)}; } > a.ts; ${FF} ${pictures("color=red:s=20x20")} -frames:v 1 logo.png`,
    );
    cast({ playlist: "a.ts", video: SMALL, audio: "mp2", logo: "logo.png" }, 6);
    expect([1, 3.4, 4.4].map((seconds) => pitchAt(SOUND, seconds))).toEqual([500, 1000, 500]);
    expect(Math.abs(loudnessOf(SOUND, 0, 4).lufs + 23)).toBeLessThan(1);
    expect(decodingErrors()).toBe("");
  });

  test.each([
    ["MPEG-2", "-c:v mpeg2video -bf 2 -g 9"],
    [
      "HEVC",
      "-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=9:min-keyint=9:repeat-headers=1:bframes=3",
    ],
  ])("%s that starts in an open group and ends in mid-picture loops cleanly, with no ffmpeg", (_, words) => {
    succeed(`${FF} ${pictures("testsrc2=s=352x288:d=2")} ${words} -b:v 1M whole.ts; size=$(stat -c%s whole.ts)
      head -c $((size * 5 / 6)) whole.ts | tail -c +$((size / 6)) > a.ts`);
    expect(cast({ playlist: "a.ts" }, 6, { prefix: WITHOUT_FFMPEG })).not.toContain("encoding");
    expect(decodingErrors()).toBe("");
    const [{ nb_read_frames, nb_read_packets }] = streamsOf("-count_frames -count_packets out.ts");
    expect(nb_read_frames).toBe(nb_read_packets);
  });

  test("one picture and a song last as long as the song, whether the picture is a track, a cover or a file", () => {
    succeed(`${FF} ${pictures("color=red:s=160x90:d=0.04")} ${tone(500, 3)} ${X264} one.mkv; ${FF} -i one.mkv one.ts
      ${FF} -i one.mkv -frames:v 1 red.jpg; ${FF} ${tone(500, 3)} song.flac; ${FF} -i song.flac -i red.jpg -map 0 -map 1 -c:v copy cover.mp3
      ${FF} ${pictures("color=blue:s=160x90:d=2")} ${X264} next.mp4`);
    const firsts = ["one.mkv", "one.ts", "cover.mp3", { file: "red.jpg", audio: "song.flac" }];
    cast(
      firsts.map((first) => ({ playlist: [first, "next.mp4"], video: { ...SMALL, size: "160x90" } })),
      5,
    );
    for (const offset of [0, 16, 32, 48]) {
      const reds = coloursAt(VIDEO + offset, [2.8, 3.3], [[0.5, 0.5]]).map(([[red]]) => red > 200);
      expect([...reds, pitchAt(SOUND + offset, 2.5)], `service ${offset / 16}`).toEqual([true, false, 500]);
    }
  });

  test("what receivers need not decode is encoded, or else sent with a warning where there is no ffmpeg", () => {
    succeed(`${FF} ${grey(0.5)} ${tone(500, 0.5)} ${X264} -pix_fmt yuv420p10le a.ts; ${FF} ${tone(500, 0.5)} a.mp3`);
    const services = [{ playlist: "a.ts" }, { playlist: "a.mp3", radio: true }];
    const formats = () => streamsOf().map(({ pix_fmt, codec_name }) => pix_fmt ?? codec_name);
    const said = cast(services, 1.5, { prefix: WITHOUT_FFMPEG });
    expect(said).toMatch(
      /a\.ts needs encoding, because its video is 10-bit H\.264.*ffmpeg is not installed; it goes on air as it is/,
    );
    expect(formats()).toEqual(["yuv420p10le", "mp2", "mp3"]);
    cast(services, 1.5);
    expect(formats()).toEqual(["yuv420p", "mp2", "mp2"]);
  });
});

describe("playlists", () => {
  const colourRuns = (pid) => {
    const levels = succeed(`${FF} -i out.ts -map 0:i:${pid} -vf crop=8:8,scale=1:1,format=rgb24 -f rawvideo -`).stdout;
    const runs = [];
    for (let at = 0; at < levels.length; at += 3) {
      const name = ["red", "green", "blue"].filter((_, index) => levels[at + index] > 100).join() || "black";
      if (runs.at(-1)?.[0] === name) runs.at(-1)[1]++;
      else runs.push([name, 1]);
    }
    return runs.slice(0, -1);
  };

  test("slides stay for their time, and the music runs on across them", () => {
    succeed(`mkdir s; ${FF} ${pictures("color=red:s=161x91")} -frames:v 1 x.jpg; mv x.jpg 's/1 50%d.JPG'
      ${FF} ${pictures("color=blue:s=90x160")} -frames:v 1 s/2.png; ${FF} ${pictures("color=white@0:s=64x64,format=rgba")} -frames:v 1 s/3.png
      ${FF} ${tone(500, 1.5)} a.flac; ${FF} ${tone(2000, 1.5)} b.ogg`);
    const video = { ...SMALL, size: "160x90" };
    cast(
      [
        { folder: "s", duration: 1, music: ["a.flac", "b.ogg"], video },
        { playlist: ["s/2.png", { file: "s/3.png", duration: 0.6 }], video },
      ],
      12,
    );
    expect(colourRuns(VIDEO).slice(0, 4)).toEqual([
      ["red", 25],
      ["blue", 25],
      ["black", 25],
      ["red", 25],
    ]);
    expect(colourRuns(VIDEO + 16)).toEqual([
      ["blue", 250],
      ["black", 15],
    ]);
    expect([0.2, 1.1, 1.7, 2.6, 3.3].map((seconds) => pitchAt(SOUND, seconds))).toEqual([500, 500, 2000, 2000, 500]);
    expect(filtered(SOUND, "-af", "atrim=0.1:1.4,silencedetect=n=-40dB:d=0.003")).not.toContain("silence_start");
  });

  test("in and out points are exact to the frame, in a film and in a recording", () => {
    const boxes = "drawbox=c=red:t=fill:enable='gte(t,11.999)',drawbox=c=blue:t=fill:enable='gte(t,12.999)'";
    succeed(
      `${FF} ${pictures(`color=s=160x90:d=15,${boxes}`)} -f lavfi -i "aevalsrc='sin(2*PI*t*if(lt(t,12),500,2000))':s=48000:d=15" ${X264} a.mp4; ${FF} -i a.mp4 a.ts`,
    );
    const video = { ...SMALL, size: "160x90" };
    cast(
      ["a.mp4", "a.ts"].map((file) => ({ playlist: { file, in: "0:11.6", out: 13.2 }, video })),
      3.5,
    );
    for (const offset of [0, 16]) {
      expect(colourRuns(VIDEO + offset).slice(0, 3)).toEqual([
        ["black", 10],
        ["red", 25],
        ["blue", 5],
      ]);
      expect([pitchAt(SOUND + offset, 0.05), pitchAt(SOUND + offset, 0.45)]).toEqual([500, 2000]);
    }
  });

  test("a screen recording starts with the picture that was up at its in point", () => {
    const box = "drawbox=c=red:t=fill:enable='gte(t,1)'";
    succeed(`${FF} ${pictures(`color=blue:s=160x90:r=1:d=3,${box}`)} ${X264} a.mp4`);
    cast({ playlist: { file: "a.mp4", in: 0.6, out: 1.4 }, video: { ...SMALL, size: "160x90" } }, 2);
    expect(colourRuns(VIDEO).slice(0, 2)).toEqual([
      ["blue", 10],
      ["red", 10],
    ]);
  });

  test("an out point is exact in a broadcast, whose pictures are sent well ahead of its sound", () => {
    const box = "drawbox=c=red:t=fill:enable='gte(t,0.999)'";
    succeed(`${FF} ${pictures(`color=s=160x90:d=4,${box}`)} ${tone(500, 4)} ${X264} a.mp4`);
    const video = { ...SMALL, size: "160x90" };
    cast({ playlist: "a.mp4", video: { ...video, codec: "h264" } }, 4);
    succeed("mv out.ts broadcast.ts");
    cast({ playlist: { file: "broadcast.ts", in: 0.6, out: 1.6 }, video }, 3);
    expect(colourRuns(VIDEO).slice(0, 2)).toEqual([
      ["black", 10],
      ["red", 15],
    ]);
  });
});

test("a file that fails names the real reason, and a missing encoder or filter is named", () => {
  succeed(`${FF} ${grey(0.4)} ${X264} a.mp4; head -c 200 a.mp4 > cut.mp4; mkdir wrap`);
  const reason = (words) => run(`PATH=$PWD/wrap:$PATH tscast ${words} --to out.ts --duration 1`).stderr;
  for (const _ of [1, 2]) expect(reason("cut.mp4")).toContain("moov atom not found");
  expect(reason("a.mp4 --radio")).toContain("it has no audio");
  const ffmpeg = succeed("command -v ffmpeg").text.trim();
  for (const [name, kind] of [
    ["mpeg2video", "encoder"],
    ["yadif", "filter"],
  ]) {
    writeScratch("wrap/ffmpeg", `#!/bin/bash\nexec ${ffmpeg} "\${@/${name}/absent}"\n`);
    succeed("chmod +x wrap/ffmpeg");
    expect(reason("a.mp4")).toContain(`this ffmpeg has no absent ${kind}`);
  }
});
