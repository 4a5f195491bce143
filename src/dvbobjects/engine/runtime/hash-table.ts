/**
 * A hash table whose entries lie where CPython 2.7 on a 64-bit machine puts them. Scripts loop over dicts to fill
 * tables, so the order of a dict decides the bytes that go on air.
 */

export interface Entry<T> {
  key: T;
  value: T;
  hash: bigint;
  /** The key's text, if it is a string. Such entries are found without hashing. */
  name?: string;
}

const MIN_SLOTS = 8;
const REMOVED = "removed";

const hashes = new Map<string, bigint>();
const MAX_REMEMBERED_HASHES = 10_000;

/** Python keeps -1 to mean an error. */
export function finishHash(hash: bigint): bigint {
  const signed = BigInt.asIntN(64, hash);
  return signed === -1n ? -2n : signed;
}

export function hashText(text: string): bigint {
  const known = hashes.get(text);
  if (known !== undefined) return known;
  let hash = BigInt((text.charCodeAt(0) || 0) << 7);
  for (let at = 0; at < text.length; at++) hash = BigInt.asUintN(64, 1000003n * hash) ^ BigInt(text.charCodeAt(at));
  hash = finishHash(hash ^ BigInt(text.length));
  if (hashes.size < MAX_REMEMBERED_HASHES) hashes.set(text, hash);
  return hash;
}

export class HashTable<T> {
  size = 0;
  /** False when Python's order depends on what cannot be known here, such as an object's address. */
  hasKnownOrder = true;
  private slots: (Entry<T> | typeof REMOVED | undefined)[] = new Array(MIN_SLOTS);
  /** Slots that hold an entry, or once did. */
  private filled = 0;
  /** Where `pop` looks next. Python keeps it in place of the first slot's hash. */
  private finger = 0n;
  private readonly named = new Map<string, Entry<T>>();

  findName(name: string): Entry<T> | undefined {
    return this.named.get(name);
  }

  find(hash: bigint, matches: (key: T) => boolean): Entry<T> | undefined {
    const at = this.probe(hash, (slot) => slot !== REMOVED && slot.hash === hash && matches(slot.key));
    return this.slots[at] as Entry<T> | undefined;
  }

  /** Adds an entry whose key is not in the table yet. */
  add(entry: Entry<T>): void {
    this.place(entry);
    if (this.filled * 3 >= this.slots.length * 2) this.resize((this.size > 50_000 ? 2 : 4) * this.size);
  }

  /** Adds an entry for which `makeRoom` was called. */
  place(entry: Entry<T>): void {
    const at = this.probe(entry.hash, (slot) => slot === REMOVED);
    if (this.slots[at] === undefined) this.filled++;
    this.slots[at] = entry;
    if (at === 0) this.finger = entry.hash;
    this.size++;
    if (entry.name !== undefined) this.named.set(entry.name, entry);
  }

  remove(entry: Entry<T>): void {
    this.slots[this.probe(entry.hash, (slot) => slot === entry)] = REMOVED;
    this.size--;
    if (entry.name !== undefined) this.named.delete(entry.name);
  }

  /** The table must not be empty. */
  pop(): Entry<T> {
    const isTaken = (at: number): boolean => this.slots[at] !== undefined && this.slots[at] !== REMOVED;
    let at = 0;
    if (!isTaken(0) && this.finger > 0n && this.finger < this.slots.length) at = Number(this.finger);
    while (!isTaken(at)) at = (at + 1) % this.slots.length;
    const entry = this.slots[at] as Entry<T>;
    this.remove(entry);
    this.finger = BigInt(at + 1);
    return entry;
  }

  clear(): void {
    this.finger = 0n;
    this.slots = new Array(MIN_SLOTS);
    this.filled = 0;
    this.size = 0;
    this.named.clear();
  }

  /** Prepares for the entries of another table. */
  makeRoom(count: number): void {
    if ((this.filled + count) * 3 >= this.slots.length * 2) this.resize((this.size + count) * 2);
  }

  /** Rebuilds the table with more slots than `count`. */
  resize(count: number): void {
    let length = MIN_SLOTS;
    while (length <= count) length *= 2;
    if (length === MIN_SLOTS && this.slots.length === MIN_SLOTS && this.filled === this.size) return;
    const entries = [...this.entries()];
    this.clear();
    this.slots = new Array(length);
    for (const entry of entries) this.place(entry);
  }

  /** After many removals from a set, Python rebuilds it. */
  tidy(): void {
    if ((this.filled - this.size) * 5 >= this.slots.length - 1) this.resize((this.size > 50_000 ? 2 : 4) * this.size);
  }

  *entries(): Generator<Entry<T>> {
    for (let at = 0; at < this.slots.length; at++) {
      const slot = this.slots[at];
      if (slot !== undefined && slot !== REMOVED) yield slot;
    }
  }

  /** The first slot on a hash's path that is empty or wanted. */
  private probe(hash: bigint, isWanted: (slot: Entry<T> | typeof REMOVED) => boolean): number {
    const { slots } = this;
    let perturbation = BigInt.asUintN(64, hash);
    let at = Number(BigInt.asUintN(32, hash)) % slots.length;
    for (let slot = slots[at]; slot !== undefined && !isWanted(slot); slot = slots[at]) {
      at = (5 * at + 1 + Number(BigInt.asUintN(32, perturbation))) % slots.length;
      perturbation >>= 5n;
    }
    return at;
  }
}
