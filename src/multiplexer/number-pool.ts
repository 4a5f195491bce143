import { DataError } from "../core/errors.js";

/** Where an input gets the output's PID for each of its own. */
export interface PidMap {
  /** By output PID: the last continuity counters of the inputs that have had these PIDs before. */
  readonly counters?: Map<number, number>;
  take(own: number): number;
  release(own: number): void;
}

/** Hands out PIDs or service ids. Each owner's number stays as it is unless another owner has it already. */
export class NumberPool {
  private readonly used = new Set<number>();
  private readonly given = new Map<object, Map<number, number>>();

  constructor(
    private readonly what: string,
    private readonly lowest: number,
    private readonly highest: number,
  ) {}

  /** The output number for an owner's own number: the same on every call, until it is released. */
  take(owner: object, own: number, wish: number = own): number {
    const numbers = this.given.get(owner) ?? new Map<number, number>();
    this.given.set(owner, numbers);
    let number = numbers.get(own);
    if (number !== undefined) return number;
    if (this.used.size > this.highest - this.lowest)
      throw new DataError(`the inputs need more ${this.what} than there are`);
    number = Math.max(wish, this.lowest);
    while (this.used.has(number) || number > this.highest) number = number >= this.highest ? this.lowest : number + 1;
    this.used.add(number);
    numbers.set(own, number);
    return number;
  }

  release(owner: object, own: number): void {
    this.used.delete(this.given.get(owner)?.get(own) ?? -1);
    this.given.get(owner)?.delete(own);
  }

  /** The numbers of one owner. */
  mapFor(owner: object): PidMap {
    return { take: (own) => this.take(owner, own), release: (own) => this.release(owner, own) };
  }

  /** Releases all of an owner's numbers but these. */
  keepOnly(owner: object, own: readonly number[]): void {
    for (const number of this.given.get(owner)?.keys() ?? []) if (!own.includes(number)) this.release(owner, number);
  }
}
