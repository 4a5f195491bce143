import { toFraction } from "./clock.js";

/**
 * Shares the slots of a constant-rate stream among inputs. Each goes to the input with the least
 * (slots so far) / (rate), compared exactly; a tie goes to the earliest. A slot costs O(log inputs).
 */
export class CbrSchedule {
  private readonly rates: Float64Array;
  private readonly taken: Float64Array;
  /** taken / rate, rounded. Rounding keeps order, so only equal values need a closer look. */
  private readonly due: Float64Array;
  /** A binary heap of inputs, the next one first. */
  private readonly heap: Int32Array;

  constructor(rates: readonly number[]) {
    if (rates.length === 0 || !rates.every((rate) => rate > 0)) throw new RangeError("every rate must be above 0");
    this.rates = Float64Array.from(rates);
    this.taken = new Float64Array(rates.length);
    this.due = new Float64Array(rates.length);
    this.heap = Int32Array.from(rates.keys());
  }

  /** Takes a slot and returns the index of its input. */
  next(): number {
    const input = this.heap[0];
    this.due[input] = ++this.taken[input] / this.rates[input];
    this.sinkFirst();
    return input;
  }

  /** The input whose slot is next. @internal */
  get upcoming(): number {
    return this.heap[0];
  }

  /**
   * Takes the next slot, and those that its input is sure to have straight after it, up to `limit` in all. Returns
   * how many.
   * @internal
   */
  takeRun(limit: number): number {
    const { heap, due } = this;
    const input = heap[0];
    const rate = this.rates[input];
    const taken = this.taken[input];
    const rival = Math.min(heap.length > 1 ? due[heap[1]] : Infinity, heap.length > 2 ? due[heap[2]] : Infinity);
    // Every slot before this one is due a whole slot earlier than the rival's, which no rounding can undo.
    const closest = Math.floor(rival * rate);
    const end = closest / rate < rival ? closest + 1 : closest;
    const count = Math.max(1, Math.min(end - taken, limit));
    this.taken[input] = taken + count;
    due[input] = (taken + count) / rate;
    this.sinkFirst();
    return count | 0;
  }

  private sinkFirst(): void {
    const { heap } = this;
    const input = heap[0];
    let place = 0;
    for (let child = 1; child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && this.precedes(heap[child + 1], heap[child])) child++;
      if (this.precedes(input, heap[child])) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = input;
  }

  private precedes(a: number, b: number): boolean {
    return this.due[a] === this.due[b] ? this.precedesExactly(a, b) : this.due[a] < this.due[b];
  }

  private precedesExactly(a: number, b: number): boolean {
    if (this.rates[a] === this.rates[b]) return a < b;
    const [bitsA, secondsA] = toFraction(this.rates[a]);
    const [bitsB, secondsB] = toFraction(this.rates[b]);
    const dueA = BigInt(this.taken[a]) * BigInt(secondsA) * BigInt(bitsB);
    const dueB = BigInt(this.taken[b]) * BigInt(secondsB) * BigInt(bitsA);
    return dueA === dueB ? a < b : dueA < dueB;
  }
}
