/** The `.ts` file beside a folder that holds one cycle of its carousel. */
import { basename, resolve } from "node:path";
import { ByteQueue } from "../../core/bytes.js";
import { PACKET_BITS, PACKET_SIZE } from "../../core/packet.js";
import type { Sink } from "../../core/stage.js";
import { replaceFile } from "../../io/output.js";

const WRITE_SIZE = 1 << 20;

/** Never inside the folder, however that is spelt. */
export function cycleFileOf(folder: string): string {
  return /^\.{0,2}$/.test(basename(folder)) ? `${resolve(folder)}.ts` : `${folder.replace(/\/+$/, "")}.ts`;
}

/** Replaces the file atomically, and returns its size. */
export function writeCycleFile(folder: string, produce: (sink: Sink) => void): number {
  let size = 0;
  replaceFile(cycleFileOf(folder), (file) => {
    const held = new ByteQueue();
    const flush = (): void => {
      file.write(held.bytes);
      size += held.length;
      held.drop(held.length);
    };
    produce({
      write(packets) {
        held.append(packets);
        if (held.length >= WRITE_SIZE) flush();
      },
    });
    flush();
  });
  return size;
}

export function cycleTime(bytes: number, rate: number): string {
  const seconds = ((bytes / PACKET_SIZE) * PACKET_BITS) / rate;
  return `a cycle takes ${seconds.toFixed(seconds < 10 ? 2 : 1)} s at ${Math.round(rate)} bit/s`;
}
