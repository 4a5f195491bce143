/** Plays a schedule at full speed, and holds its EIT, listing and as-run log against the pictures that ffmpeg decodes. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { readEvents } from "../../src/content/epg/eit/read-events.js";
import { PacketFramer } from "../../src/core/framer.js";
import { SectionAssembler } from "../../src/core/section-assembler.js";
import { EitStore } from "../../src/psi/live/eit-store.js";

/** Each is one shade of grey, and 4 lighter in its first picture. All have groups of 10 s. */
const CLIPS: Record<string, number[]> = {
  News: [40, 311.08],
  Film: [80, 1507.64],
  Quiz: [120, 603.2],
  Prayer: [160, 47],
};
const SCHEDULE = [
  { at: "00:10", play: ["Film.ts", "News.ts"] },
  { at: "01:30:07", play: "Quiz.ts" },
  { at: "02:30", play: "Prayer.ts", repeat: false },
  { at: "04:00", play: ["News.ts", "Quiz.ts", "Film.ts"] },
  { at: "13:13:13", play: ["Quiz.ts", "Film.ts"], days: ["sat", "wed"] },
  { at: "20:30", play: ["Film.ts", "Quiz.ts"] },
];
export const MAKE_CLIPS = Object.entries(CLIPS)
  .map(
    ([
      name,
      [grey, seconds],
    ]) => `ffmpeg -v error -f lavfi -i 'color=s=32x18:d=${seconds},geq=${grey}+4*not(N):128:128' \
      -c:v libx264 -preset veryfast -profile:v main -level 3 -g 250 -sc_threshold 0 -bf 3 -qp 10 ${name}.ts`,
  )
  .join("\n");

/** By another way than ours: every second that Rome's clocks show a slot's time, the first if twice, and 03:30 if never. */
function slotTimes(from: number, to: number): number[] {
  const format = new Intl.DateTimeFormat("sv", { timeZone: "Europe/Rome", dateStyle: "short", timeStyle: "medium" });
  const times: number[] = [];
  for (let day = Math.floor(from / 86400) - 1; day <= to / 86400 + 1; day++) {
    const date = new Date(day * 86400e3);
    for (const { at, days } of SCHEDULE) {
      if (days && !days.includes(date.toUTCString().slice(0, 3).toLowerCase())) continue;
      const wall = `${date.toISOString().slice(0, 10)} ${at.padEnd(8, ":00")}`;
      const [summer, winter] = ["+02:00", "+01:00"].map((offset) => Date.parse(wall.replace(" ", "T") + offset));
      times.push((format.format(summer) === wall ? summer : winter) / 1000);
    }
  }
  return times.filter((time) => time > from && time < to);
}

export async function playSchedule(folder: string, env: NodeJS.ProcessEnv, start: string, seconds: number) {
  const services = { name: "Gap", schedule: SCHEDULE, audio: { rate: "32k" } };
  writeFileSync(join(folder, "week.json"), JSON.stringify({ timezone: "Europe/Rome", as_run: "week.csv", services }));
  const tscast = (...words: string[]) =>
    spawn("tscast", ["week.json", "--now", start, ...words], {
      cwd: folder,
      env,
      stdio: ["ignore", "pipe", "inherit"],
    });
  const zero = Date.parse(start) / 1000;
  const listing = Buffer.concat(await tscast("--listing").stdout.toArray()).toString();
  const station = tscast("--duration", `${seconds}`);
  const decoder = "-nostats -skip_frame nokey -copyts -f mpegts -i - -an -fps_mode passthrough -vf showinfo -f null -";
  const ffmpeg = spawn("ffmpeg", decoder.split(" "), { stdio: ["pipe", "ignore", "pipe"] });
  station.stdout.pipe(ffmpeg.stdin);

  // What a set shows as now, and the whole schedule as it has it after a minute.
  const present = new Map<number, string>();
  const schedule = new EitStore();
  const assembler = new SectionAssembler(18);
  let latestVersion = -1;
  let packets = 0;
  const sections = {
    write(section: Uint8Array): void {
      if (section[0] >= 0x50 && packets < 15_000) schedule.take(section);
      if (section[0] !== 0x4e || section[6] !== 0 || section[5] === latestVersion) return;
      latestVersion = section[5];
      for (const event of readEvents([Buffer.from(section)])) present.set(event.start, event.texts[0].title);
    },
  };
  const framer = new PacketFramer(() => {});
  const watcher = {
    write(batch: Uint8Array): void {
      for (let at = 0; at < batch.length; at += 188, packets++)
        if (batch[at + 2] === 18 && (batch[at + 1] & 31) === 0) assembler.pushPacket(batch, at, sections);
    },
  };
  station.stdout.on("data", (bytes) => framer.push(bytes, watcher));

  const seen: [number, string][] = [];
  let ticks = 0;
  let wasBlack = false;
  for await (const line of createInterface({ input: ffmpeg.stderr })) {
    const [, pts, mean] = /pts: *(-?\d+) .* mean:\[(\d+)/.exec(line) ?? [];
    if (!pts) continue;
    ticks += (((Number(pts) - ticks) % 2 ** 33) + 2 ** 33) % 2 ** 33;
    const title = Object.keys(CLIPS).find((name) => Math.abs(CLIPS[name][0] + 4 - Number(mean)) <= 1);
    const isBlack = Number(mean) < 20;
    if (title || (isBlack && !wasBlack)) seen.push([zero + ticks / 90000, title ?? "Gap"]);
    wasBlack = isBlack;
  }
  if (station.exitCode === null) await once(station, "exit");

  const logged = readFileSync(join(folder, "week.csv"), "utf8").trim().split("\n").slice(1);
  const records: Record<string, [number, string][]> = {
    asRun: logged.map((line) => [Date.parse(line.split(",")[0]) / 1000, line.split(",")[6]]),
    listing: [...listing.matchAll(/^ {2}(\S+) +\S+ {2}(.*)/gm)].map(([, time, title]) => [
      Date.parse(time) / 1000,
      title,
    ]),
    schedule: readEvents(schedule.sections).map((event) => [event.start, event.texts[0].title]),
    present: [...present],
  };
  // The first clip was joined in its middle, so its first picture was not seen.
  const isJudged = ([time]: [number, string]): boolean => time > zero + 2 && time < zero + seconds - 2;
  const pictures = seen.filter(isJudged);
  const worstOf = (record: [number, string][]): number => {
    const judged = record.filter(isJudged);
    const errors = pictures.map(([time, title], at) =>
      judged[at]?.[1] === title ? Math.abs(judged[at][0] - time) : Infinity,
    );
    return judged.length === pictures.length ? Math.max(...errors) : Infinity;
  };
  const slots = slotTimes(zero + 2, zero + seconds - 2);
  return {
    slots: slots.length,
    programmes: pictures.length,
    /** In seconds. They are infinite if a title differs, or something is missing. */
    worstSlot: Math.max(...slots.map((time) => Math.min(...pictures.map(([shown]) => Math.abs(shown - time))))),
    worst: Object.fromEntries(Object.entries(records).map(([name, record]) => [name, worstOf(record)])),
  };
}
