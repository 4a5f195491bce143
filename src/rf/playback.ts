/** Reading the input of tsrfsend and tsasisend. */

import { UsageError } from "../core/errors.js";
import { PacketFramer } from "../core/framer.js";
import type { Sink, Source } from "../core/stage.js";
import { type Input, openPackets, PacketReader } from "../io/input.js";
import { warn } from "../io/messages.js";
import { followPipe } from "../io/pipe-reader.js";

/** The packets of an input, `plays` times over, or for ever if that is 0. Only a file can be played again. */
export function replayed(input: Input, path: string, plays: number): Source {
  if (plays !== 1 && !input.isFileAt(path)) {
    throw new UsageError(`-l ${plays} needs a file that can be read again, and ${input.name} is not one`);
  }
  let reader = new PacketReader(input);
  let played = 0;
  return {
    read() {
      const batch = reader.read();
      if (batch || ++played === plays) return batch;
      reader = openPackets(path, () => {});
      return reader.read();
    },
  };
}

/** Whether `readLive` can read it. */
export function isLive({ status }: Input): boolean {
  return status.isFIFO() || status.isSocket();
}

const IDLE_CHECK_MS = 3;

/** Passes on the packets of a pipe or socket, and calls `idle` every few milliseconds while it has none. */
export async function readLive(input: Input, sink: Sink, idle: () => void): Promise<void> {
  const framer = new PacketFramer((message) => warn(`${input.name}: ${message}`));
  const failure = new AbortController();
  let arrived = true;
  const watch = setInterval(() => {
    try {
      if (!arrived) idle();
      arrived = false;
    } catch (error) {
      failure.abort(error);
    }
  }, IDLE_CHECK_MS);
  const take = (bytes: Uint8Array): void => {
    framer.push(bytes, sink);
    arrived = true;
  };
  try {
    await followPipe(input, take, failure.signal);
    framer.end(sink);
  } finally {
    clearInterval(watch);
  }
}
