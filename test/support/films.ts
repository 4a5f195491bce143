/** Tiny films made by ffmpeg, and what ffmpeg sees and hears in a stream. For interop tests. */
import { succeed, writeScratch } from "./shell.js";

export const FF = "ffmpeg -nostdin -v error -y";
export const SMALL = { size: "352x288", rate: "600k" };

export const pictures = (source) => `-f lavfi -i "${source}"`;
export const tone = (hertz, seconds, more = "") => `-f lavfi -i "sine=${hertz}:r=48000:d=${seconds}${more}"`;

/** Makes out.ts from services, and returns what tscast said. */
export function cast(services, seconds, { prefix = "", words = "" } = {}) {
  const named = [services].flat().map((service, index) => ({ name: `S${index}`, ...service }));
  writeScratch("m.json", JSON.stringify({ timezone: "UTC", services: named }));
  return succeed(`${prefix} tscast m.json --to out.ts --duration ${seconds} ${words}`).stderr;
}

/** The log of filters on one PID of out.ts. */
export const filtered = (pid, option, filters, words = "") =>
  succeed(`ffmpeg -nostdin -hide_banner -nostats -i out.ts ${words} -map 0:i:${pid} ${option} "${filters}" -f null -`)
    .stderr;

export function pitchAt(pid, seconds) {
  const log = filtered(pid, "-af", `atrim=${seconds}:duration=0.3,astats`);
  return 100 * Math.round(240 * Number([...log.matchAll(/Zero crossings rate: ([\d.]+)/g)].at(-1)[1]));
}

export function loudnessOf(pid, from, to) {
  const log = filtered(pid, "-af", `atrim=${from}:${to},ebur128=peak=true:framelog=verbose`);
  const last = (pattern) => Number([...log.matchAll(pattern)].at(-1)[1]);
  return { lufs: last(/I: +(\S+) LUFS/g), truePeak: last(/Peak: +(\S+) dBFS/g) };
}

/** For each time, red, green and blue at places given as shares of the picture, as its tags say. */
export function coloursAt(pid, times, places) {
  const [width, height] = [160, 90];
  const chosen = times.map((seconds) => `eq(n,${Math.floor(25 * seconds)})`).join("+");
  const filters = `select='${chosen}',format=yuv444p,scale=${width}:${height}:flags=neighbor+accurate_rnd+full_chroma_int,format=rgb24`;
  const frames = succeed(`${FF} -i out.ts -map 0:i:${pid} -vf "${filters}" -vsync 0 -f rawvideo -`).stdout;
  return times.map((_, frame) =>
    places.map(([x, y]) => {
      const at = 3 * ((frame * height + Math.floor(y * height)) * width + Math.floor(x * width));
      return Array.from({ length: 3 }, (_, colour) => frames[at + colour]);
    }),
  );
}

/** In the order of their PIDs. */
export function streamsOf(words = "out.ts") {
  const { streams } = JSON.parse(succeed(`ffprobe -v error -of json -show_streams ${words}`).text);
  return streams.filter(({ codec_name }) => codec_name !== "epg").sort((a, b) => a.id - b.id);
}
