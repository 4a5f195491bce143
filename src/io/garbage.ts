import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** What may be added between two collections. The share keeps their cost in proportion to a large job. */
const GROWTH = { bytes: 8 << 20, share: 0.125 };

function bytesInUse(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

/**
 * Keeps a long-running tool near the size of its data. Left to itself, V8 lets several times as much garbage gather,
 * and the system's allocator seldom gives that back. It changes the whole process, so it is not for the library.
 */
export class GarbageLimit {
  private readonly collect: () => void;
  private inUse = bytesInUse();

  constructor() {
    setFlagsFromString("--semi-space-growth-factor=1");
    // Otherwise buffers are freed some time after a collection, and their room is not used again at once.
    setFlagsFromString("--no-concurrent-array-buffer-sweeping");
    setFlagsFromString("--expose-gc");
    this.collect = runInNewContext("gc");
  }

  /** Call it often while much is being allocated. A collection takes some tens of milliseconds. */
  enforce(): void {
    if (bytesInUse() < this.inUse + Math.max(GROWTH.bytes, GROWTH.share * this.inUse)) return;
    this.collect();
    this.inUse = bytesInUse();
  }
}
