/** Applies random faults and edits to a multiplex in simulated time. `npm test` takes a few hundred steps, and the benchmark many. */
import {
  appendFileSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { writeHeader, writePcrPacket } from "../../src/core/packet.js";
import { Machine, Simulation, tinyClip } from "./simulation.js";
import { Viewer } from "./viewer.js";

const FIXTURES = resolve(import.meta.dirname, "../../fixtures");
const FEED = "udp://127.0.0.1:1";
const CLIPS = ["films/a.264", "films/b.264", "films/c.mp4", "show.264", "news.264", "song.mp2", "jingle.wav"];
const TEXTS = ["list.m3u", "guide.xml", "pages/100.txt", "app/index.html", "events.txt", "m.json"];
/** Longer than a round of any service's clips, and than the carousel's. */
const WATCH_SECONDS = 14;

/** The files as they should be, which good edits change. */
class Truth {
  edition = { name: 0, list: 0, guide: 0, page: 0, app: 0, events: 0 };
  hasExtra = false;
  hasApplication = true;

  constructor(
    private readonly folder: string,
    private readonly machine: Machine,
  ) {}

  contentOf(name: string): Buffer | string {
    const { edition } = this;
    if (name.endsWith(".264")) return tinyClip("video", 2 + (name.length % 2));
    if (name.endsWith(".mp2")) return tinyClip("audio", 40);
    if (CLIPS.includes(name)) return `not fit for air: ${name}`;
    if (name === "list.m3u")
      return ["song.mp2\n", "jingle.wav\nsong.mp2\n", "#EXTINF:1,Encore\nsong.mp2\njingle.wav\n"][edition.list % 3];
    if (name === "pages/100.txt") return `${String(edition.page % 10).repeat(30)}\n`;
    if (name === "app/index.html") return `<p>${edition.app}</p>`;
    if (name === "events.txt") return `live goal\n${edition.events % 2 ? "100000000 goal late\n" : ""}`;
    return name === "guide.xml" ? this.guide() : JSON.stringify(this.settings());
  }

  write(name: string): void {
    mkdirSync(resolve(this.folder, name, ".."), { recursive: true });
    writeFileSync(join(this.folder, name), this.contentOf(name));
  }

  isAsItShouldBe(name: string): boolean {
    const path = join(this.folder, name);
    return existsSync(path) && readFileSync(path).equals(Buffer.from(this.contentOf(name)));
  }

  private guide(): string {
    const stamp = (days: number): string =>
      new Date(1000 * (this.machine.epoch + days * 86400)).toISOString().replace(/\D/g, "").slice(0, 14);
    const programme = (day: number): string =>
      `<programme channel="Shows" start="${stamp(day)} +0000" stop="${stamp(day + 1)} +0000"><title>Guide ${this.edition.guide}</title></programme>`;
    return `<tv><channel id="Shows"/>${[-1, 0, 1, 2].map(programme).join("\n")}</tv>`;
  }

  private settings(): unknown {
    const video = { codec: "h264", rate: "200k" };
    const hbbtv = this.hasApplication ? { folder: "app", events: "events.txt", rate: "50k" } : undefined;
    const schedule = ["00:00", "06:00", "12:00", "18:00"].map((at) => ({ at, play: ["show.264", "news.264"] }));
    return {
      rate: "6M",
      timezone: "UTC",
      cache: "cache",
      guide: "guide.xml",
      services: [
        { id: 1, name: "Steady", playlist: { file: "video.ts", audio: "audio.ts" } },
        { id: 2, name: `Films ${this.edition.name}`, video, folder: "films", teletext: "pages", hbbtv },
        ...(this.hasExtra ? [{ id: 6, name: "Extra", video, playlist: "news.264" }] : []),
        { id: 3, name: "Shows", video, schedule },
        { id: 4, name: "Radio", radio: true, audio: "mp2", playlist: "list.m3u" },
        { id: 5, name: "Camera", feed: { from: FEED, rate: "100k" } },
      ],
    };
  }
}

/** A stream of tables and one frame each time it is asked. */
class Camera {
  isAlive = true;
  private frames = 0;
  private readonly tables = Buffer.concat(["pat.ts", "pmt.ts"].map((name) => readFileSync(join(FIXTURES, name))));

  send(machine: Machine): void {
    if (!this.isAlive) return;
    const batch = Buffer.concat([this.tables], 4 * 188);
    batch[3] = 0x10 | (this.frames & 15);
    batch[191] = batch[3];
    writePcrPacket(batch, 376, 2064, this.frames - 1, Math.round(machine.time * 27e6));
    writeHeader(batch, 564, 2064, this.frames++, false);
    machine.feeds.get(FEED)?.write(batch);
  }
}

export interface ChaosResult {
  /** Each broken promise, with the steps that led to it. */
  faults: string[];
  seconds: number;
  /** Of the service that is never touched. */
  frames: number;
  restarts: number;
  comparisons: number;
}

class Chaos {
  readonly result: ChaosResult = { faults: [], seconds: 0, frames: 0, restarts: 0, comparisons: 0 };
  private readonly machine = new Machine();
  private readonly viewer = new Viewer();
  private readonly camera = new Camera();
  private readonly truth: Truth;
  private readonly history: string[] = [];
  private simulation!: Simulation;
  private growing: { name: string; sent: number } | undefined;

  constructor(
    private readonly folder: string,
    private readonly random: () => number,
  ) {
    this.truth = new Truth(folder, this.machine);
    this.machine.jobSeconds = () => 0.2 * random() ** 4;
    for (const name of ["video.ts", "audio.ts"]) copyFileSync(join(FIXTURES, name), join(folder, name));
    for (const name of [...CLIPS, ...TEXTS]) this.truth.write(name);
    // Pictures come every 40 ms, and sound every 24.
    this.viewer.steady.set(257, 3600).set(258, 2160);
  }

  async start(): Promise<void> {
    this.simulation = await this.startOn(this.machine, this.viewer, this.path("state.json"));
  }

  async step(): Promise<void> {
    const steps = Object.entries(this.steps());
    const [name, step] = this.pick(steps);
    this.history.push(`${name} ${(await step()) ?? ""}`);
    if (this.growing) this.grow(this.growing);
    await this.simulation.run(0.04 + 1.2 * this.random() ** 3);
    this.report(this.viewer.faults.splice(0));
    this.report(
      this.simulation.log.splice(0).filter((line) => line.includes("internal error") && !line.includes("a bug")),
    );
  }

  /** Makes the files good, waits for the station to be well, and compares it with one that has no past. */
  async compare(): Promise<void> {
    const { machine, truth, simulation, viewer } = this;
    this.growing = undefined;
    machine.stalled.clear();
    machine.cursed.clear();
    machine.encoderFails = false;
    this.camera.isAlive = true;
    for (const name of [...CLIPS, ...TEXTS]) if (!truth.isAsItShouldBe(name)) truth.write(name);
    const recovered = await this.watch(simulation, viewer);

    const freshMachine = Object.assign(new Machine(), { epoch: machine.epoch, time: machine.time });
    const freshViewer = new Viewer();
    const fresh = await this.startOn(freshMachine, freshViewer, undefined);
    const expected = await this.watch(fresh, freshViewer);
    await fresh.stop();
    this.result.comparisons++;
    if (!isDeepStrictEqual(recovered, expected))
      this.report([`on air is\n${JSON.stringify(recovered)}\nand not\n${JSON.stringify(expected)}`]);
    this.report(viewer.faults.splice(0));
  }

  async finish(): Promise<void> {
    await this.simulation.stop();
    if (this.machine.openFiles !== 0) this.report([`${this.machine.openFiles} files are left open`]);
    Object.assign(this.result, { seconds: this.machine.time, frames: this.viewer.frames });
  }

  private async startOn(machine: Machine, viewer: Viewer, statePath: string | undefined): Promise<Simulation> {
    const simulation = await Simulation.start(machine, this.path("m.json"), statePath);
    viewer.tune(simulation.station.rate);
    simulation.onAir = viewer.push;
    simulation.onTick = () => this.camera.send(machine);
    return simulation;
  }

  private async watch(simulation: Simulation, viewer: Viewer): Promise<unknown> {
    const isWell = (): boolean =>
      simulation.problems.length === 0 && simulation.station.clips.every(({ media }) => media);
    // Long enough for every file to have been looked at.
    await simulation.run(5);
    await simulation.until(isWell, 900).catch((error) => this.report([error.message]));
    // What was made meanwhile has yet to go on air.
    await simulation.run(8);
    viewer.forgetContent();
    await simulation.run(WATCH_SECONDS);
    return [viewer.summary(), simulation.problems];
  }

  private report(faults: string[]): void {
    for (const fault of faults)
      this.result.faults.push(`${fault}\nafter step ${this.history.length}: ${this.history.slice(-12).join("; ")}`);
  }

  private path(name: string): string {
    return join(this.folder, name);
  }

  private pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)];
  }

  private grow(growing: { name: string; sent: number }): void {
    const whole = Buffer.from(this.truth.contentOf(growing.name));
    const piece = whole.subarray(growing.sent, growing.sent + Math.ceil(whole.length / 6));
    if (existsSync(this.path(growing.name))) appendFileSync(this.path(growing.name), piece);
    growing.sent += piece.length;
    if (piece.length === 0) this.growing = undefined;
  }

  private async restart(how: "stop" | "kill"): Promise<void> {
    await this.simulation[how]();
    // A bad multiplex file is an error at the start.
    if (!this.truth.isAsItShouldBe("m.json")) this.truth.write("m.json");
    await this.machine.pass(this.random());
    await this.start();
    this.result.restarts++;
  }

  /** Each returns what it touched. */
  private steps(): Record<string, () => unknown> {
    const { machine, truth, camera } = this;
    const onFile = (names: string[], act: (path: string, name: string) => unknown) => (): string => {
      const name = this.pick(names);
      act(this.path(name), name);
      return name;
    };
    const edit = (what: keyof Truth["edition"], name: string) => (): void => {
      truth.edition[what]++;
      truth.write(name);
    };
    const toggle = (what: "hasExtra" | "hasApplication") => (): void => {
      truth[what] = !truth[what];
      truth.write("m.json");
    };
    const flip = (set: Set<string>) =>
      onFile(CLIPS, (path) => set.delete(path) || (this.random() < 0.3 && set.add(path)));
    const all = [...CLIPS, ...TEXTS];
    return {
      delete: onFile(all, (path) => rmSync(path, { force: true })),
      "cut short": onFile(
        all,
        (path) => existsSync(path) && truncateSync(path, Math.floor(readFileSync(path).length * this.random())),
      ),
      garble: onFile(
        all,
        (path) =>
          existsSync(path) && writeFileSync(path, Buffer.from(Array.from({ length: 300 }, () => 256 * this.random()))),
      ),
      restore: onFile(all, (_, name) => truth.write(name)),
      "restore a clip": onFile(CLIPS, (_, name) => truth.write(name)),
      "restore a text": onFile(TEXTS, (_, name) => truth.write(name)),
      upload: onFile(CLIPS, (path, name) => {
        truth.write(name);
        truncateSync(path);
        this.growing = { name, sent: 0 };
      }),
      "delete a folder": onFile(
        ["films", "pages", "app"],
        (path) => this.random() < 0.3 && rmSync(path, { recursive: true, force: true }),
      ),
      "empty the cache": onFile(["cache"], (path) => {
        for (const name of existsSync(path) ? readdirSync(path) : []) rmSync(join(path, name));
      }),
      "edit too large": () =>
        writeFileSync(this.path("m.json"), String(truth.contentOf("m.json")).replace("200k", "9M")),
      rename: edit("name", "m.json"),
      "edit the list": edit("list", "list.m3u"),
      "edit the guide": edit("guide", "guide.xml"),
      "edit a page": edit("page", "pages/100.txt"),
      "edit the application": edit("app", "app/index.html"),
      "edit the events": edit("events", "events.txt"),
      "add or remove a service": toggle("hasExtra"),
      "add or remove the application": toggle("hasApplication"),
      "stall a disk": flip(machine.stalled),
      "bring out a bug": flip(machine.cursed),
      "fail encodes": () => {
        machine.encoderFails = this.random() < 0.4;
      },
      "kill or revive the feed": () => {
        camera.isAlive = !camera.isAlive;
      },
      SIGHUP: () => this.simulation.station.reload(),
      restart: () => this.random() < 0.4 && this.restart(this.pick(["stop", "kill"] as const)),
    };
  }
}

/** @param folder an empty one @param stepsEach how many steps there are to each comparison with a fresh start */
export async function runChaos(
  folder: string,
  random: () => number,
  steps: number,
  stepsEach: number,
): Promise<ChaosResult> {
  const chaos = new Chaos(folder, random);
  await chaos.start();
  for (let step = 1; step <= steps && chaos.result.faults.length === 0; step++) {
    await chaos.step();
    if (step % stepsEach === 0) await chaos.compare();
  }
  await chaos.finish();
  return chaos.result;
}
