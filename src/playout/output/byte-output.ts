import { constants, fstatSync, open } from "node:fs";
import { stat } from "node:fs/promises";
import type { Socket } from "node:net";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import type { Condition } from "../../core/condition.js";
import { DataError, UsageError } from "../../core/errors.js";
import { PACKET_SIZE } from "../../core/packet.js";
import {
  BackgroundWriter,
  type Channel,
  descriptorChannel,
  socketChannel,
  standardChannel,
} from "../../io/background-writer.js";
import { connectTcp } from "../../io/net/tcp.js";
import { openReplacement, ReaderGone, type Replacement, refuseTerminal } from "../../io/output.js";
import { errorCode, reasonOf } from "../../io/system-error.js";
import { now } from "../../io/timer.js";
import type { Bytes } from "./destination.js";
import { LEAD_SECONDS, type Output, type OutputSettings, RETRY_SECONDS } from "./output.js";

/** What may wait for a slow reader or disk, beyond the lead, before packets are dropped. */
const BACKLOG_SECONDS = 5;
const CHUNK_SIZE = { realTime: 128 << 10, fullSpeed: 1 << 20 };
const FULL_SPEED_CHUNKS = 4;
const READER_POLL_SECONDS = 0.05;

/** An output that is well in itself, but has no one at its other end yet. */
class NoPeer extends DataError {}

/** A way to reach a file, a pipe or a TCP receiver. */
interface Target {
  name: string;
  open(): Promise<Channel>;
  /** After a failed write: whether to open it again, to try the same write again, or to give it up. */
  recovery: "reopen" | "rewrite" | "none";
  kind: "file" | "pipe" | "socket";
  /** Puts a whole file in place, or lets a socket end in good order. */
  finish?(): Promise<void>;
  abandon?(): void;
}

function standardTarget(): Target {
  refuseTerminal();
  return {
    name: "standard output",
    recovery: "none",
    kind: fstatSync(1).isFile() ? "file" : "pipe",
    open: async () => standardChannel(1),
  };
}

function fileTarget(path: string, isBounded: boolean): Target {
  let replacement: Replacement | undefined;
  const target: Target = {
    name: path,
    recovery: "rewrite",
    kind: "file",
    async open() {
      const status = await stat(path).catch(() => undefined);
      if (status?.isFIFO()) target.kind = "pipe";
      const isPipe = target.kind === "pipe";
      target.recovery = isPipe ? "reopen" : isBounded ? "none" : "rewrite";
      if (isBounded && !isPipe && (status?.isFile() ?? true)) {
        replacement = openReplacement(path);
        return { ...descriptorChannel(replacement.descriptor as number), close() {} };
      }
      // A FIFO that is being made anew must not come back as a regular file.
      const flags = constants.O_WRONLY | (isPipe ? constants.O_NONBLOCK : constants.O_CREAT | constants.O_TRUNC);
      try {
        return descriptorChannel(await promisify(open)(path, flags));
      } catch (error) {
        if (errorCode(error) === "ENXIO" && isPipe) throw new NoPeer(`${path} has no reader`);
        throw new UsageError(`cannot open ${path} for writing: ${reasonOf(error)}`, { cause: error });
      }
    },
    finish: async () => replacement?.commit({ durable: false }),
    abandon: () => replacement?.abandon(),
  };
  return target;
}

function tcpTarget(host: string, port: number): Target {
  let socket: Socket | undefined;
  return {
    name: `${host} port ${port}`,
    recovery: "reopen",
    kind: "socket",
    async open() {
      socket = await connectTcp(host, port).catch((error) => {
        throw new NoPeer(reasonOf(error));
      });
      return socketChannel(socket.resume());
    },
    finish: () => new Promise((resolve) => socket?.end(resolve)),
  };
}

/** Sends the stream as bytes. What its reader has not taken waits in memory, up to a limit. */
export class ByteOutput implements Output {
  failure: Error | undefined;
  droppedPackets = 0;
  private state: "opening" | "waiting" | "open" | "lost" | "closed" = "opening";
  private writer: BackgroundWriter | undefined;
  /** In monotonic milliseconds. */
  private retryAt = 0;
  /** Set from when the backlog reaches its limit until it has halved, so that what gets through comes in long runs. */
  private isShedding = false;
  private readonly held: Uint8Array[] = [];
  private readonly condition: Condition;

  private constructor(
    private readonly target: Target,
    private readonly settings: OutputSettings,
  ) {
    this.condition = settings.conditions.open("output", target.name);
  }

  static to(to: Bytes, settings: OutputSettings): ByteOutput {
    if (to.kind === "tcp") return new ByteOutput(tcpTarget(to.host, to.port), settings);
    const isStandard = to.path === "-" || to.path === "/dev/stdout";
    return new ByteOutput(isStandard ? standardTarget() : fileTarget(to.path, settings.isBounded), settings);
  }

  get name(): string {
    return this.target.name;
  }

  get isLost(): boolean {
    return this.state === "lost";
  }

  get pushesBack(): boolean {
    return this.target.kind === "pipe";
  }

  get isFull(): boolean {
    const { rate, isRealTime } = this.settings;
    if (!this.writer) return this.state !== "lost";
    return (
      this.writer.backlog > (isRealTime ? ((LEAD_SECONDS + 0.5) * rate) / 8 : FULL_SPEED_CHUNKS * CHUNK_SIZE.fullSpeed)
    );
  }

  async open(): Promise<void> {
    const { settings } = this;
    this.state = "opening";
    try {
      const channel = await this.target.open();
      if (this.state !== "opening") return channel.close();
      this.writer = new BackgroundWriter(channel, CHUNK_SIZE[settings.isRealTime ? "realTime" : "fullSpeed"], () =>
        this.review(),
      );
      this.state = "open";
      this.failure = undefined;
      this.condition.recover(`${this.name} takes the stream`);
    } catch (error) {
      if (this.state !== "opening") return;
      const isPeerAwaited = error instanceof NoPeer;
      this.failure = isPeerAwaited ? undefined : (error as Error);
      this.state = this.failure && settings.isBounded ? "lost" : "waiting";
      this.retryAt = now() + 1000 * (this.target.kind === "pipe" ? READER_POLL_SECONDS : RETRY_SECONDS);
      // It is usual for a FIFO's reader to be started after its writer, and a failure at the start is told by the caller.
      const isNews = settings.written() > 0 || (isPeerAwaited && this.target.kind === "socket");
      const message = `${reasonOf(error)}; trying again until it works`;
      if (isNews) this.condition.fail(message);
    }
  }

  write(packets: Uint8Array): void {
    if (this.settings.mustHold()) {
      this.held.push(new Uint8Array(packets));
    } else {
      this.releaseHeld();
      this.pass(packets);
    }
  }

  tend(): void {
    const { writer } = this;
    if (!this.settings.mustHold()) this.releaseHeld();
    if (this.state === "waiting" && now() >= this.retryAt) void this.open();
    if (!writer) return;
    if (!writer.failure) {
      this.reviewBacklog();
      writer.flush();
    } else if (now() >= this.retryAt) {
      this.retryAt = now() + 1000 * RETRY_SECONDS;
      writer.flush();
    }
  }

  async close(how: "drain" | "stop" | "abandon"): Promise<void> {
    const { writer, target } = this;
    const drains = how === "drain" || (how === "stop" && target.kind === "file");
    try {
      this.releaseHeld();
      writer?.flush();
      while (drains && writer && this.state === "open" && writer.backlog > 0 && !writer.failure) await setTimeout(1);
      const isWhole = drains && this.state === "open" && writer?.backlog === 0;
      if (isWhole) await target.finish?.();
    } finally {
      if (this.state !== "lost") this.state = "closed";
      writer?.close();
      target.abandon?.();
      this.condition.recover();
    }
  }

  private releaseHeld(): void {
    for (const packets of this.held) this.pass(packets);
    this.held.length = 0;
  }

  private pass(packets: Uint8Array): void {
    const { writer, settings } = this;
    const limit = ((LEAD_SECONDS + BACKLOG_SECONDS) * settings.rate) / 8;
    if (writer && settings.isRealTime) this.isShedding = writer.backlog > (this.isShedding ? limit / 2 : limit);
    if (writer && !this.isShedding) writer.write(packets);
    else this.droppedPackets += packets.length / PACKET_SIZE;
  }

  private reviewBacklog(): void {
    if (!this.isShedding) {
      this.condition.recover(`${this.name} takes the stream again`);
    } else if (this.target.kind === "socket") {
      this.drop(new DataError(`${this.name} has stopped taking the stream`));
    } else {
      this.condition.fail(`${this.name} has stopped taking the stream, so packets for it are dropped`);
    }
  }

  /** After each write. */
  private review(): void {
    const error = this.writer?.failure;
    this.failure = undefined;
    if (error) {
      const isGone = errorCode(error) === "EPIPE" || errorCode(error) === "ECONNRESET";
      this.drop(
        isGone
          ? new ReaderGone(`the reader of ${this.name} has gone`)
          : new DataError(`cannot write to ${this.name}: ${reasonOf(error)}`),
      );
    }
    this.settings.onProgress();
  }

  private drop(failure: Error): void {
    const { isRealTime, written } = this.settings;
    const recovery = isRealTime ? this.target.recovery : "none";
    this.failure = failure;
    this.retryAt = now() + 1000 * (this.target.kind === "pipe" ? READER_POLL_SECONDS : RETRY_SECONDS);
    if (recovery !== "none" && written() > 0) this.condition.fail(`${failure.message}; trying again until it works`);
    if (recovery === "rewrite") return;
    this.writer?.close();
    this.writer = undefined;
    this.isShedding = false;
    this.state = recovery === "reopen" ? "waiting" : "lost";
  }
}
