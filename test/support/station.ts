/** Short ways to put a multiplex on air in simulated time, in a test's scratch folder. */

import { mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { Controls } from "../../src/playout/control/controls.js";
import { StatusReader } from "../../src/playout/control/status.js";
import { scratch } from "./shell.js";
import { Machine, Simulation, tinyClip } from "./simulation.js";
import { Viewer } from "./viewer.js";

export const STEADY = { name: "Steady", playlist: { file: "video.ts", audio: "audio.ts" } };

export function put(name, content) {
  mkdirSync(dirname(scratch(name)), { recursive: true });
  writeFileSync(
    scratch(name),
    typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
  );
}

/** Writes clips of that many groups of 0.48 s, which look as if they had been there for long. */
export function putClips(groups, ...names) {
  for (const name of names) {
    put(name, name.endsWith(".264") ? tinyClip("video", groups) : `not fit for air: ${name}`);
    utimesSync(scratch(name), 1e9, 1e9);
  }
}

/** Writes the settings, unless they are undefined, and starts. Pass an earlier result to restart on its machine. */
export async function onAir(settings, { machine = new Machine(), viewer = new Viewer() } = {}) {
  if (settings) put("m.json", { rate: "9M", timezone: "UTC", cache: "cache", ...settings });
  const simulation = await Simulation.start(machine, scratch("m.json"), scratch("state.json"));
  viewer.tune(simulation.station.rate);
  simulation.onAir = viewer.push;
  const edit = (edited) => put("m.json", { rate: "9M", timezone: "UTC", cache: "cache", ...edited });
  const title = (id) => viewer.titles.get(id)?.at(-1);
  const said = (pattern) => simulation.log.filter((line) => pattern.test(line)).length;
  const controls = new Controls(simulation.station);
  const reader = new StatusReader(simulation.station, { outputs: { all: [] } });
  const status = (id) => reader.read().services.find((service) => service.id === id);
  const problems = () => reader.read().problems.map(({ why }) => why);
  return { simulation, machine, viewer, edit, title, said, controls, status, problems };
}
