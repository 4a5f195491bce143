/**
 * Another order for each round of a list. It follows from the round's number and the items' keys alone, so a restart
 * needs only that number, and an edit leaves the other items in their order.
 */

interface Keyed {
  readonly key: string;
}

const ROUNDS_KEPT = 4;

interface Shuffles {
  /** Of each item's key. */
  hashes: number[];
  orders: Map<number, readonly Keyed[]>;
}

const known = new WeakMap<readonly Keyed[], Shuffles>();

/** MurmurHash3's finaliser. */
function mix(value: number): number {
  let mixed = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}

/** A clip that is listed twice has two places. */
function hashesOf(items: readonly Keyed[]): number[] {
  const counts = new Map<string, number>();
  return items.map(({ key }) => {
    let hash = counts.get(key) ?? 0;
    counts.set(key, hash + 1);
    for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
    return hash;
  });
}

function drawOrder(items: readonly Keyed[], hashes: readonly number[], round: number): Keyed[] {
  const ranksIn = (number: number): number[] => hashes.map((hash) => mix(hash ^ mix(number)));
  const ranks = ranksIn(round);
  const places = items.map((_, place) => place).sort((a, b) => ranks[a] - ranks[b]);
  const before = ranksIn(round - 1);
  const wasLast = before.every((rank) => rank <= before[places[0]]);
  if (wasLast) places.splice(0, 2, places[1], places[0]);
  return places.map((place) => items[place]);
}

/** No round starts with the item that ended the one before. With two items, that leaves one order. */
export function shuffled<Item extends Keyed>(items: readonly Item[], round: number): readonly Item[] {
  if (items.length < 3) return items;
  const shuffles = known.get(items) ?? { hashes: hashesOf(items), orders: new Map() };
  known.set(items, shuffles);
  const { hashes, orders } = shuffles;
  if (!orders.has(round)) {
    if (orders.size === ROUNDS_KEPT) orders.clear();
    orders.set(round, drawOrder(items, hashes, round));
  }
  return orders.get(round) as readonly Item[];
}
