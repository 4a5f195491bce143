import { write } from "node:fs";
import { DataError } from "../../core/errors.js";
import type { Sink } from "../../core/stage.js";
import { reasonOf } from "../../io/system-error.js";

const CHUNK_SIZE = 2 << 20;
const MAX_WRITES = 4;

/** Writes a regular file from Node's thread pool, so that the kernel's copying overlaps the making of the stream. */
export class BackgroundFile implements Sink {
  private readonly spare: Uint8Array[] = [];
  private readonly writes = new Set<Promise<void>>();
  private chunk: Uint8Array = new Uint8Array(CHUNK_SIZE);
  private filled = 0;
  private position = 0;
  private failure: DataError | undefined;

  constructor(
    private readonly descriptor: number,
    private readonly name: string,
  ) {}

  write(bytes: Uint8Array): void {
    if (this.failure) throw this.failure;
    if (this.filled + bytes.length > CHUNK_SIZE) this.send();
    this.chunk.set(bytes, this.filled);
    this.filled += bytes.length;
  }

  /** What to wait for before writing more, if anything. */
  busy(): Promise<void> | undefined {
    return this.writes.size >= MAX_WRITES ? Promise.race(this.writes) : undefined;
  }

  async finish(): Promise<void> {
    this.send();
    await Promise.all(this.writes);
    if (this.failure) throw this.failure;
  }

  private send(): void {
    const { chunk, filled, position } = this;
    const done: Promise<void> = new Promise<void>((resolve) => {
      write(this.descriptor, chunk, 0, filled, position, (error, count) => {
        const problem = error ? reasonOf(error) : count < filled ? "no space is left" : undefined;
        if (problem) this.failure ??= new DataError(`cannot write to ${this.name}: ${problem}`);
        this.writes.delete(done);
        this.spare.push(chunk);
        resolve();
      });
    });
    this.writes.add(done);
    this.chunk = this.spare.pop() ?? new Uint8Array(CHUNK_SIZE);
    this.position += filled;
    this.filled = 0;
  }
}
