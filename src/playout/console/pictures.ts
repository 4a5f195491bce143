import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { explain } from "../../core/condition.js";
import { DataError } from "../../core/errors.js";
import { PACKET_SIZE, pidOf } from "../../core/packet.js";
import { runFfmpeg } from "../../io/ffmpeg.js";
import { now } from "../../io/timer.js";
import type { Service } from "../../psi/live/stream-tables.js";
import { Descrambler } from "../../scrambling/scrambler.js";
import { KeyFrameCatcher } from "./key-frame-catcher.js";
import type { ConsolePlan } from "./messages.js";

/** By stream_type: what ffmpeg calls the elementary stream. */
const FORMATS: Record<number, string> = { 1: "mpegvideo", 2: "mpegvideo", 27: "h264", 36: "hevc" };
const SCALE = "scale=384:2*trunc(192/dar):out_color_matrix=bt601:out_range=pc,format=yuvj420p";
/** Starting ffmpeg costs more than a picture does, so each run makes several. */
const PICTURES_TO_A_RUN = 16;
const POLL_MS = 100;
/** A run waits this long for its key frames. Those that come later join the next. */
const CATCH_MS = 1200;
/** After a run, ffmpeg rests for so many times as long as that took, within these bounds. */
const REST = { factor: 18, leastMs: 2000, mostMs: 10_000 };
/** A picture is made again until this long after it was last asked for, and is given out until it is this old. */
const LIFE_MS = { wanted: 5000, picture: 30_000 };

interface Frame {
  id: number;
  format: string;
  bytes: Uint8Array;
}

/** Returns the JPEGs by service id. A frame that cannot be decoded costs only its own. */
async function decode(frames: readonly Frame[], folder: string): Promise<[number, Buffer][]> {
  const fileOf = (id: number, ending: string): string => join(folder, `${id}.${ending}`);
  const inputs = frames.flatMap(({ id, format }) => ["-threads", "1", "-f", format, "-i", `file:${fileOf(id, "es")}`]);
  const outputs = frames.flatMap(({ id }, index) => [
    ...`-map ${index}:v -frames:v 1 -vf ${SCALE} -q:v 6 -threads 1 -f mjpeg`.split(" "),
    `file:${fileOf(id, "jpg")}`,
  ]);
  try {
    for (const { id, bytes } of frames) writeFileSync(fileOf(id, "es"), bytes);
    await runFfmpeg(["-filter_threads", "1", ...inputs, ...outputs], { isBackground: true });
    const made = frames.filter(({ id }) => statSync(fileOf(id, "jpg"), { throwIfNoEntry: false })?.size);
    return made.map(({ id }) => [id, readFileSync(fileOf(id, "jpg"))]);
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    if (frames.length === 1) return [];
    const half = frames.length >> 1;
    return [...(await decode(frames.slice(0, half), folder)), ...(await decode(frames.slice(half), folder))];
  }
}

/** Small pictures of what services have on air. Only those that are being asked for are made. */
export class Pictures {
  /** Why none can be made, if none can. */
  problem: string | undefined;
  private readonly latest = new Map<number, { jpeg: Buffer; madeAt: number }>();
  /** By service id: when it was last asked for. The one that has waited longest for a run is first. */
  private readonly wanted = new Map<number, number>();
  /** By PID. */
  private readonly catchers = new Map<number, { id: number; catcher: KeyFrameCatcher }>();
  private readonly tried = new Set<number>();
  private isWorking = false;

  /** @param folder is made for each run of ffmpeg, and removed after it */
  constructor(
    public keys: ConsolePlan["keys"],
    private readonly folder: string,
    private readonly services: () => readonly Service[],
  ) {}

  /** @param patienceMs how long to wait, if there is none yet */
  async of(id: number, patienceMs: number): Promise<Buffer | undefined> {
    const deadline = now() + patienceMs;
    for (;;) {
      this.wanted.set(id, now());
      if (!this.isWorking) void this.work();
      const picture = this.latest.get(id);
      if (picture && now() - picture.madeAt < LIFE_MS.picture) return picture.jpeg;
      if (now() >= deadline || this.problem) return undefined;
      await setTimeout(POLL_MS);
    }
  }

  push(batch: Uint8Array): void {
    if (this.catchers.size === 0) return;
    for (let at = 0; at < batch.length; at += PACKET_SIZE) this.catchers.get(pidOf(batch, at))?.catcher.push(batch, at);
  }

  private async work(): Promise<void> {
    this.isWorking = true;
    while (this.wanted.size > 0) {
      const frames = await this.catchFrames();
      await setTimeout(frames.length > 0 ? await this.make(frames) : POLL_MS);
      for (const [id, askedAt] of this.wanted) if (now() - askedAt > LIFE_MS.wanted) this.wanted.delete(id);
    }
    this.catchers.clear();
    this.latest.clear();
    this.tried.clear();
    this.isWorking = false;
  }

  /** Returns for how many milliseconds to rest. */
  private async make(frames: readonly Frame[]): Promise<number> {
    const start = now();
    try {
      mkdirSync(this.folder, { mode: 0o700 });
      const decoding = decode(frames, this.folder).finally(() => rmSync(this.folder, { recursive: true, force: true }));
      for (const [id, jpeg] of await decoding) this.latest.set(id, { jpeg, madeAt: now() });
      this.problem = undefined;
    } catch (error) {
      this.problem = explain(error);
      return REST.mostMs;
    }
    const isCardBlank = [...this.wanted.keys()].some((id) => this.isAwaited(id));
    return isCardBlank ? 0 : Math.min(REST.mostMs, Math.max(REST.leastMs, REST.factor * (now() - start)));
  }

  private async catchFrames(): Promise<Frame[]> {
    const { catchers, wanted } = this;
    const videos = new Map<number, { id: number; streamType: number }>();
    for (const id of wanted.keys()) {
      const video = this.videoOf(id);
      if (video && videos.size < PICTURES_TO_A_RUN)
        videos.set(video.elementary_PID, { id, streamType: video.stream_type });
    }
    for (const pid of catchers.keys()) if (!videos.has(pid)) catchers.delete(pid);
    for (const [pid, { id, streamType }] of videos) {
      const key = this.keys.get(id);
      if (!catchers.has(pid))
        catchers.set(pid, { id, catcher: new KeyFrameCatcher(streamType, key && new Descrambler(key, () => true)) });
    }
    const deadline = now() + CATCH_MS;
    while (now() < deadline && [...catchers.values()].some(({ catcher }) => catcher.state !== "caught"))
      await setTimeout(POLL_MS);
    return [...catchers].flatMap(([pid, { id, catcher }]) => {
      this.sendToBack(id);
      if (catcher.state !== "caught") return [];
      catchers.delete(pid);
      const bytes = catcher.frame();
      return bytes ? { id, format: FORMATS[catcher.streamType], bytes } : [];
    });
  }

  private videoOf(id: number): NonNullable<Service["pmt"]>["stream_loop"][number] | undefined {
    const { pmt } = this.services().find((service) => service.id === id) ?? {};
    return pmt?.stream_loop.find(({ stream_type }) => stream_type in FORMATS);
  }

  /** Whether it has pictures, but has not had its first turn. */
  private isAwaited(id: number): boolean {
    return !this.tried.has(id) && this.videoOf(id) !== undefined;
  }

  private sendToBack(id: number): void {
    const askedAt = this.wanted.get(id) as number;
    this.tried.add(id);
    this.wanted.delete(id);
    this.wanted.set(id, askedAt);
  }
}
