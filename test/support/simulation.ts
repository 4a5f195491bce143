/** Runs a station in simulated time, on real files, with a disk, an encoder and feeds whose faults a test decides. */
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { DataError } from "../../src/core/errors.js";
import type { Sink } from "../../src/core/stage.js";
import type { Host } from "../../src/playout/background/host.js";
import { runJob } from "../../src/playout/background/jobs.js";
import type { Encoding } from "../../src/playout/library/encoder.js";
import { DirectReader, type FileReader, type Stretch, WAITING } from "../../src/playout/library/file-reader.js";
import { loadSettings } from "../../src/playout/loaders/settings.js";
import { LEAD_SECONDS } from "../../src/playout/output/output.js";
import { Station } from "../../src/playout/station.js";

const TICK = 0.04;
const FILLER = resolve(import.meta.dirname, "../../assets/filler");

/** A clip that takes next to no room: black H.264 in steps of 0.48 s, or silence in steps of 72 ms. */
export function tinyClip(kind: "video" | "audio", repeats: number): Buffer {
  return Buffer.concat(
    Array(repeats).fill(readFileSync(join(FILLER, kind === "video" ? "h264-25.es" : "mp2-48000.es"))),
  );
}

/** The machine. It outlives the stations that run on it. */
export class Machine {
  time = 0;
  /** The Unix time when `time` is 0. */
  epoch = Date.parse("2030-03-04T10:00Z") / 1000;
  jobSeconds = (_name: string): number => 0.02;
  encodeSeconds = 1;
  encoderFails = false;
  /** Each file that the encoder was started on. */
  readonly encoded: string[] = [];
  /** The files whose reads are not answered, and those that bring out a bug when opened. */
  readonly stalled = new Set<string>();
  readonly cursed = new Set<string>();
  readonly feeds = new Map<string, Sink>();
  openFiles = 0;
  private timers: { due: number; fire(): void }[] = [];

  /** Lets time pass. */
  async pass(seconds: number): Promise<void> {
    this.time += seconds;
    const due = this.timers.filter((timer) => timer.due <= this.time);
    this.timers = this.timers.filter((timer) => timer.due > this.time);
    for (const { fire } of due) fire();
    await setImmediate();
  }

  /** Lets time pass until that has settled. */
  async during<Value>(work: Promise<Value>): Promise<Value> {
    let isSettled = false;
    const settle = (): void => {
      isSettled = true;
    };
    work.then(settle, settle);
    while (!isSettled) await this.pass(0.01);
    return work;
  }

  /** As when its process is killed: nothing that it waits for ever happens. */
  forgetTimers(): void {
    this.timers = [];
  }

  host(): Host {
    return {
      clock: { monotonic: () => this.time, unix: () => this.epoch + this.time },
      run: async (name, order, warn = () => {}) => {
        const copy = structuredClone(order);
        await this.after(this.jobSeconds(name));
        return runJob(name, copy, warn).then((result) => structuredClone(result));
      },
      stat: async (path) => statSync(path),
      openFile: (stretch) => this.openFile(stretch),
      encode: (encoding) => this.encode(encoding),
      openLiveSource: (address, sink) => {
        this.feeds.set(address, sink);
        return { canWait: false, open: async () => {}, poll() {}, close: () => void this.feeds.delete(address) };
      },
      pause: (milliseconds) => this.after(milliseconds / 1000),
      patience: (milliseconds) => this.after(milliseconds / 1000),
      close: async () => {},
    };
  }

  private after(seconds: number): Promise<undefined> {
    return new Promise((resolve) => this.timers.push({ due: this.time + seconds, fire: () => resolve(undefined) }));
  }

  private openFile(stretch: Stretch): FileReader {
    if (this.cursed.has(stretch.path)) throw new TypeError("a bug");
    const reader = new DirectReader(stretch);
    const { stalled } = this;
    let reads = 0;
    let isOpen = true;
    this.openFiles++;
    return {
      // Every other read has to be waited for.
      read: () => (stalled.has(stretch.path) || reads++ % 2 === 0 ? WAITING : reader.read()),
      get isBusy() {
        return stalled.has(stretch.path);
      },
      close: () => {
        if (isOpen) this.openFiles--;
        isOpen = false;
        reader.close();
      },
    };
  }

  private async encode({ files, profile, target, signal }: Encoding): Promise<void> {
    this.encoded.push(files.file);
    await Promise.race([this.after(this.encodeSeconds), new Promise((done) => signal.addEventListener("abort", done))]);
    if (signal.aborted || this.encoderFails || !existsSync(files.file))
      throw new DataError(`${files.file}: ffmpeg cannot encode it`);
    const black = (codec: string): Buffer => readFileSync(join(FILLER, `${codec}-25.es`));
    writeFileSync(
      target,
      profile.video ? Buffer.concat(Array(3).fill(black(profile.video.codec))) : tinyClip("audio", 35),
    );
  }
}

/** One run of tscast in real time, as far as the station can tell. */
export class Simulation {
  readonly log: string[] = [];
  station!: Station;
  /** Is given each batch as it goes on air. */
  onAir: (batch: Uint8Array) => void = () => {};
  /** Is called as time passes, for a test to send its feeds. */
  onTick: () => void = () => {};
  private startedAt = 0;
  private readonly made: { seconds: number; batch: Uint8Array }[] = [];

  private constructor(readonly machine: Machine) {}

  static async start(machine: Machine, file: string, statePath?: string): Promise<Simulation> {
    const simulation = new Simulation(machine);
    const warn = (line: string): number => simulation.log.push(line);
    const source = { file };
    const loaded = loadSettings(source, warn);
    const host = machine.host();
    const station = await machine.during(
      Station.open({ source, loaded, adjust: (settings) => settings, host, isRealTime: true, statePath, warn }),
    );
    station.checkFit();
    simulation.station = station;
    simulation.startedAt = machine.time;
    station.pace = { played: () => machine.time - simulation.startedAt, lead: LEAD_SECONDS };
    station.start();
    return simulation;
  }

  get problems(): string[] {
    return this.station.conditions.failures().map(({ why }) => why);
  }

  async run(seconds: number): Promise<void> {
    const { machine, station, made } = this;
    const { multiplex } = station;
    for (let ticks = Math.round(seconds / TICK); ticks > 0; ticks--) {
      const played = machine.time - this.startedAt;
      for (let turns = 0; multiplex.seconds < played + LEAD_SECONDS; ) {
        if (multiplex.advance()) {
          made.push({ seconds: multiplex.seconds, batch: multiplex.read(Number.POSITIVE_INFINITY).slice() });
          turns = 0;
        } else if (++turns < 50) {
        } else if (multiplex.seconds > played + 0.5) {
          break;
        } else {
          multiplex.giveUp();
          turns = 0;
        }
      }
      while (made.length > 0 && made[0].seconds <= played) this.onAir((made.shift() as (typeof made)[0]).batch);
      this.onTick();
      station.tend();
      await machine.pass(TICK);
    }
  }

  /** Runs until something holds, and returns how long that took. */
  async until(condition: () => boolean, limit = 30): Promise<number> {
    const start = this.machine.time;
    while (!condition()) {
      if (this.machine.time - start > limit)
        throw new Error(`still not true after ${limit} s: ${condition}\n${this.problems.join("\n")}`);
      await this.run(5 * TICK);
    }
    return this.machine.time - start;
  }

  /** As SIGTERM does. */
  async stop(): Promise<void> {
    await this.machine.during(this.station.close());
    this.machine.forgetTimers();
  }

  /** As `kill -9` does: nothing more is saved. */
  async kill(): Promise<void> {
    this.station.multiplex.close();
    await setImmediate();
    this.machine.forgetTimers();
  }
}
