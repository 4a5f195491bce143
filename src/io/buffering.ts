import { pump, type Sink, type Source, type Stage } from "../core/stage.js";
import { standardOutput } from "./output.js";

/** Gathers many small writes into one. Flush it before waiting for input. */
export class BufferedSink implements Sink {
  private readonly buffer = new Uint8Array(1 << 16);
  private filled = 0;

  constructor(private readonly sink: Sink) {}

  write(bytes: Uint8Array): void {
    if (this.filled + bytes.length > this.buffer.length) this.flush();
    if (bytes.length >= this.buffer.length / 2) {
      this.flush();
      this.sink.write(bytes);
    } else {
      this.buffer.set(bytes, this.filled);
      this.filled += bytes.length;
    }
  }

  flush(): void {
    const filled = this.filled;
    this.filled = 0;
    if (filled > 0) this.sink.write(this.buffer.subarray(0, filled));
  }
}

/**
 * `pump` for a stage that writes many small pieces, such as sections. They leave together, before each wait for
 * input, and also when the stage fails.
 */
export function pumpBuffered(source: Source, stage: Stage, sink: Sink = standardOutput): void {
  const buffered = new BufferedSink(sink);
  const read = (): Uint8Array | undefined => {
    buffered.flush();
    return source.read();
  };
  try {
    pump({ read }, stage, buffered);
  } finally {
    buffered.flush();
  }
}

/** For output driven by events: what is written in one turn of the event loop leaves in one write. */
export function flushingEachTurn(sink: Sink): Sink {
  const buffered = new BufferedSink(sink);
  let scheduled = false;
  const flush = (): void => {
    scheduled = false;
    buffered.flush();
  };
  return {
    write(bytes) {
      buffered.write(bytes);
      if (!scheduled) setImmediate(flush);
      scheduled = true;
    },
  };
}
