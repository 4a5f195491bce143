/** Reads a FIFO, a socket or a device as its bytes come, with the event loop free meanwhile. */
import { createReadStream } from "node:fs";
import { Socket } from "node:net";
import type { Readable } from "node:stream";
import { DataError } from "../core/errors.js";
import type { Input } from "./input.js";
import { reasonOf } from "./system-error.js";

/** Lends each piece to `take`, until the end. It rejects with what `take` throws, or with the reason of `signal`. */
export function followPipe(input: Input, take: (bytes: Uint8Array) => void, signal?: AbortSignal): Promise<void> {
  const { descriptor: fd, status } = input;
  return new Promise((resolve, reject) => {
    function fail(error: unknown): void {
      reject(error);
      stream.destroy();
    }
    function pass(bytes: Uint8Array): boolean {
      try {
        take(bytes);
      } catch (error) {
        fail(error);
      }
      return true;
    }
    // Reading into one buffer keeps memory flat, where a new one for each read would wait for the collector.
    const buffer = new Uint8Array(1 << 16);
    const options = {
      fd,
      writable: false,
      onread: { buffer, callback: (count: number) => pass(buffer.subarray(0, count)) },
    };
    const stream: Readable =
      status.isFIFO() || status.isSocket()
        ? new Socket(options).resume()
        : createReadStream("", { fd }).on("data", (bytes) => pass(bytes as Buffer));
    signal?.addEventListener("abort", () => fail(signal.reason));
    stream.once("end", resolve);
    stream.once("error", (error) => reject(new DataError(`cannot read ${input.name}: ${reasonOf(error)}`)));
  });
}
