/** Finds `00 00 01` 16 bytes at a time. The bytes are at address 0, with 18 readable bytes behind them. */

/** Stores the offsets below `count` at which a start code with at least `lowestCode` begins, and returns how many. */
export function find(count: i32, lowestCode: i32, results: usize): i32 {
  const one = i8x16.splat(1);
  const zero = i8x16.splat(0);
  let found = 0;
  for (let at = 0; at < count; at += 16) {
    const mismatch = v128.or(v128.or(v128.load(at), v128.load(at, 1)), v128.xor(v128.load(at, 2), one));
    for (let hits = i8x16.bitmask(i8x16.eq(mismatch, zero)); hits !== 0; hits &= hits - 1) {
      const start = at + ctz(hits);
      if (start < count && <i32>load<u8>(start, 3) >= lowestCode) store<i32>(results + 4 * found++, start);
    }
  }
  return found;
}
