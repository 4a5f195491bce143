/** Writes to a file, a pipe or a socket without ever making its caller wait. */
import { close, constants, fstatSync, openSync, write } from "node:fs";
import { Socket } from "node:net";

const MAX_SPARE_CHUNKS = 4;

/** Where the bytes go. */
export interface Channel {
  /** Calls back with how many bytes were taken. */
  send(bytes: Uint8Array, done: (error: Error | null | undefined, count: number) => void): void;
  close(): void;
}

export function socketChannel(socket: Socket): Channel {
  // The same error reaches the callback of a write.
  socket.on("error", () => {});
  return {
    send: (bytes, done) => socket.write(bytes, (error) => done(socket.errored ?? error, bytes.length)),
    close: () => socket.destroy(),
  };
}

/** A pipe is polled by the event loop. Anything else is written by Node's thread pool. It takes the descriptor over. */
export function descriptorChannel(descriptor: number): Channel {
  const status = fstatSync(descriptor);
  if (status.isFIFO() || status.isSocket())
    return socketChannel(new Socket({ fd: descriptor, readable: false, writable: true }));
  let latestWrite = Promise.resolve();
  return {
    send(bytes, done) {
      latestWrite = new Promise((resolve) => {
        write(descriptor, bytes, (error, count) => {
          resolve();
          done(error, count);
        });
      });
    },
    // Closed during a write, its number could go to another file, and the write with it.
    close: () => descriptor > 2 && latestWrite.then(() => close(descriptor, () => {})),
  };
}

/** Standard output or error. A pipe is opened again, so as not to make it non-blocking for whoever else holds it. */
export function standardChannel(descriptor: 1 | 2): Channel {
  try {
    if (fstatSync(descriptor).isFIFO())
      return descriptorChannel(openSync(`/dev/fd/${descriptor}`, constants.O_WRONLY | constants.O_NONBLOCK));
  } catch {
    // It belongs to another user, or its reader has gone, which the first write will show.
  }
  return descriptorChannel(descriptor);
}

/** Keeps what a channel has not taken yet. After a failure it loses nothing, and `flush` tries again. */
export class BackgroundWriter {
  /** The bytes that wait. */
  backlog = 0;
  failure: Error | undefined;
  private readonly chunks: { bytes: Uint8Array; filled: number; sent: number }[] = [];
  private readonly spare: Uint8Array[] = [];
  private state: "idle" | "sending" | "closed" = "idle";

  /** @param onProgress is called after each write has ended, well or badly */
  constructor(
    private readonly channel: Channel,
    private readonly chunkSize: number,
    private readonly onProgress: () => void = () => {},
  ) {}

  /** Copies the bytes. They leave with the next `flush`, or once they fill a chunk. */
  write(bytes: Uint8Array): void {
    let last = this.chunks.at(-1);
    if (!last || last.filled + bytes.length > last.bytes.length) {
      const memory =
        (bytes.length <= this.chunkSize && this.spare.pop()) || new Uint8Array(Math.max(this.chunkSize, bytes.length));
      last = { bytes: memory, filled: 0, sent: 0 };
      this.chunks.push(last);
    }
    last.bytes.set(bytes, last.filled);
    last.filled += bytes.length;
    this.backlog += bytes.length;
    if (this.chunks.length > 1 && !this.failure) this.flush();
  }

  flush(): void {
    const [chunk] = this.chunks;
    if (this.state !== "idle" || this.backlog === 0) return;
    this.state = "sending";
    this.channel.send(chunk.bytes.subarray(chunk.sent, chunk.filled), (error, count) => {
      if (this.state === "closed") return;
      this.state = "idle";
      this.failure = error ?? undefined;
      if (!error) this.forget(count);
      if (!error) this.flush();
      this.onProgress();
    });
  }

  /** Drops what waits. */
  close(): void {
    if (this.state !== "closed") this.channel.close();
    this.state = "closed";
  }

  private forget(count: number): void {
    const [chunk] = this.chunks;
    chunk.sent += count;
    this.backlog -= count;
    if (chunk.sent < chunk.filled) return;
    this.chunks.shift();
    if (this.spare.length < MAX_SPARE_CHUNKS) this.spare.push(chunk.bytes);
  }
}
