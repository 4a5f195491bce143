import { expect, test } from "vitest";
import { MAKE_CLIPS, playSchedule } from "../support/scheduled-days.js";
import { environment, readScratch, scratch, succeed, writeScratch } from "../support/shell.js";

const FRAME = 0.04;

test("through both changes of summer time, slots start within a frame, and the guide and the log agree with the pictures", {
  timeout: 300_000,
}, async () => {
  succeed(MAKE_CLIPS);
  for (const start of ["2027-03-28T00:29:00Z", "2027-10-30T23:29:00Z"]) {
    succeed("rm -f week.csv");
    const { slots, worstSlot, worst } = await playSchedule(
      scratch(),
      { ...environment, XDG_CACHE_HOME: scratch() },
      start,
      3.6 * 3600,
    );
    expect(slots).toBe(3);
    expect(worstSlot).toBeLessThan(FRAME);
    expect(worst.asRun).toBeLessThan(0.002);
    // The guide counts in seconds.
    for (const record of ["present", "schedule", "listing"]) expect(worst[record], record).toBeLessThan(0.6);
  }
});

/** When ffmpeg shows the first red picture, in seconds of the stream. */
function firstRed(file) {
  const log = succeed(`ffmpeg -copyts -i ${file} -an -fps_mode passthrough -vf showinfo -f null - 2>&1`).text;
  const frames = [...log.matchAll(/pts_time:([\d.]+) .* mean:\[\d+ \d+ (\d+)/g)];
  return Number(frames.find(([, , red]) => red > 200)[1]);
}

test.each([
  ["mpeg2video -b:v 2M -maxrate 2M -bufsize 1.8M -bf 2", "25"],
  [
    "libx264 -preset veryfast -profile:v main -level 3 -b:v 1M -maxrate 1M -bufsize 0.9M -bf 16 -b_strategy 0",
    "30000/1001",
  ],
])("after long, dense groups of %s, a dense slot starts within a frame, however close to the start", (codec, rate) => {
  for (const [name, colour] of Object.entries({ before: "blue", slot: "red" }))
    succeed(`ffmpeg -v error -f lavfi -i 'color=${colour}:s=352x288:r=${rate}:d=12,noise=c0s=12:c0f=t' -f lavfi -i sine=d=12:r=48000 \
      -c:v ${codec} -g 300 -sc_threshold 1000000000 -qmax 51 ${name}.ts`);
  writeScratch(
    "m.yaml",
    'timezone: UTC\nservices: { name: A, schedule: [{ at: "19:59:50", play: before.ts }, { at: "20:00", play: slot.ts }] }',
  );
  for (const early of [10.5, 10, 7.31, 2.2, 1.37, 1]) {
    const now = new Date(Date.parse("2030-01-01T20:00Z") - 1000 * early).toISOString();
    succeed(`tscast m.yaml --now ${now} --duration ${early + 3} --to out.ts; tscheck out.ts`);
    expect(Math.abs(firstRed("out.ts") - early), `${early} s early`).toBeLessThan(FRAME);
  }
});

test("titles and descriptions come from the clips' tags, in the listing before they are encoded and on air after", () => {
  succeed(`ffmpeg -v error -f lavfi -i color=s=32x18:d=3 -metadata title='=Ünder <b>' -metadata comment='All, about it' a.mp4
    ffmpeg -v error -f lavfi -i sine=d=2 -metadata title=Song -metadata description=Sung b.ogg`);
  const schedule = [{ at: "20:00", play: ["a.mp4", "b.ogg"], repeat: false }];
  const services = { name: "A", video: { size: "64x36", rate: "200k" }, schedule };
  writeScratch("m.json", JSON.stringify({ timezone: "UTC", as_run: "log.csv", services }));
  const now = "--now 2030-01-01T19:59:58Z";
  const listing = succeed(`tscast m.json ${now} --listing`);
  expect(listing.text).toContain(
    "20:00:00+00:00   0:00:03  =Ünder <b> - All, about it\n  2030-01-01T20:00:03+00:00   0:00:02  Song - Sung\n",
  );
  expect(listing.stderr).toBe("");
  succeed(`tscast m.json ${now} --duration 32 --to out.ts`);
  expect(succeed(`tscast m.json ${now} --listing`).text).toBe(listing.text);
  const fields = "-e dvb_eit.evt.start_time -e mpeg_descr.short_evt.name -e mpeg_descr.short_evt.txt";
  const schedules = succeed(`tshark -r out.ts -Y 'mpeg_sect.tid >= 0x50 && dvb_eit' -T fields ${fields}`).text;
  expect(schedules).toMatch(/Jan {2}8, 2030 20:00:00.*nder <b>,Song,A\tAll, about it,Sung/);
  const rows = succeed(
    `python3 -c 'import csv; print([row["title"] for row in csv.DictReader(open("log.csv"))])'`,
  ).text;
  expect(rows).toBe(`['A', "'=Ünder <b>", 'Song', 'A']\n`);
  expect(readScratch("log.csv").toString()).toContain(",1,A,3.000,finished,clip,");
});
