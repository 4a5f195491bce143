import { pump, type Sink, type Stage } from "../core/stage.js";
import { Input } from "../io/input.js";
import { standardOutput } from "../io/output.js";
import { withProgress } from "../io/progress.js";

const PIPE_SIZE = 1 << 16;

/**
 * Writes exactly a pipeful at a time. A larger write would have this process wait for its reader, where the two
 * could be working side by side.
 */
class PipeFiller implements Sink {
  private readonly block = new Uint8Array(PIPE_SIZE);
  private filled = 0;

  constructor(private readonly sink: Sink) {}

  write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      const count = Math.min(bytes.length - done, PIPE_SIZE - this.filled);
      this.block.set(count === bytes.length ? bytes : bytes.subarray(done, done + count), this.filled);
      this.filled += count;
      done += count;
      if (this.filled === PIPE_SIZE) this.flush();
    }
  }

  flush(): void {
    const { filled } = this;
    this.filled = 0;
    if (filled > 0) this.sink.write(this.block.subarray(0, filled));
  }
}

/** Runs a file or FIFO through a stage, until it ends or the stage has finished. Returns the stage. */
export function convertFile<S extends Stage & { finished?: boolean }>(
  path: string,
  makeStage: (name: string) => S,
  sink: Sink = standardOutput,
): S {
  const input = new Input(path, new Uint8Array(2 * PIPE_SIZE));
  const source = withProgress(input, input);
  const stage = makeStage(input.name);
  const output = new PipeFiller(sink);
  const read = (): Uint8Array | undefined => {
    if (input.size === undefined) output.flush();
    return stage.finished ? undefined : source.read();
  };
  try {
    pump({ read }, stage, output);
  } finally {
    output.flush();
    input.close();
  }
  return stage;
}
