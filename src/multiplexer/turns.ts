/** Decides whose turn it is, among queues known by index. Those that are due go round; a turn costs O(log queues). */
export class Turns {
  /** A binary heap of the queues that wait for their time, the earliest first. */
  private readonly heap: Int32Array;
  private readonly dues: Float64Array;
  private waiting = 0;
  /** A ring of those whose time has come. */
  private readonly ready: Int32Array;
  private firstReady = 0;
  private readyCount = 0;
  private readonly isAwake: Uint8Array;

  constructor(count: number) {
    this.heap = new Int32Array(count);
    this.dues = new Float64Array(count);
    this.ready = new Int32Array(count);
    this.isAwake = new Uint8Array(count);
  }

  get earliest(): number {
    return this.waiting > 0 ? this.dues[this.heap[0]] : Number.POSITIVE_INFINITY;
  }

  /** Gives a queue a turn from `due` on, unless it has one coming. */
  wake(index: number, due: number): void {
    if (this.isAwake[index] || due === Number.POSITIVE_INFINITY) return;
    const { heap, dues } = this;
    this.isAwake[index] = 1;
    dues[index] = due;
    let place = this.waiting++;
    for (; place > 0 && dues[heap[(place - 1) >> 1]] > due; place = (place - 1) >> 1)
      heap[place] = heap[(place - 1) >> 1];
    heap[place] = index;
  }

  /** The queue whose turn it is, or -1. It has no further turn until it is woken again. */
  next(time: number): number {
    const { ready } = this;
    while (this.waiting > 0 && this.dues[this.heap[0]] <= time) {
      const place = this.firstReady + this.readyCount++;
      ready[place < ready.length ? place : place - ready.length] = this.takeEarliest();
    }
    if (this.readyCount === 0) return -1;
    const index = ready[this.firstReady];
    if (++this.firstReady === ready.length) this.firstReady = 0;
    this.readyCount--;
    this.isAwake[index] = 0;
    return index;
  }

  private takeEarliest(): number {
    const { heap, dues } = this;
    const earliest = heap[0];
    const last = heap[--this.waiting];
    let place = 0;
    for (let child = 1; child < this.waiting; child = 2 * place + 1) {
      if (child + 1 < this.waiting && dues[heap[child + 1]] < dues[heap[child]]) child++;
      if (dues[last] <= dues[heap[child]]) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = last;
    return earliest;
  }
}
