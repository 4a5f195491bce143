/**
 * The inverse FFT. The four lanes run four transforms of a quarter of the size, lane r on bins 4m + r,
 * and a last pass joins them. An element of `work` is 32 bytes: four real parts, then four imaginary ones.
 */

@inline
function realOfProduct(re: v128, im: v128, cos: v128, sin: v128): v128 {
  return f32x4.sub(f32x4.mul(re, cos), f32x4.mul(im, sin));
}

@inline
function imaginaryOfProduct(re: v128, im: v128, cos: v128, sin: v128): v128 {
  return f32x4.add(f32x4.mul(re, sin), f32x4.mul(im, cos));
}

/** The two cells whose places are stored at `order`. */
@inline
function twoCells(order: usize, cells: usize): v128 {
  const first = v128.load_zero<u64>(cells + (<usize>load<u16>(order) << 3));
  return v128.load_lane<u64>(cells + (<usize>load<u16>(order, 2) << 3), first, 1);
}

@inline
function storeElement(low: v128, high: v128, element: usize): void {
  v128.store(element, f32x4.shuffle(low, high, 0, 2, 4, 6));
  v128.store(element, f32x4.shuffle(low, high, 1, 3, 5, 7), 16);
}

/** Fetches every bin's cell, in the order that the transform wants. */
@inline
function gatherBins(cells: usize, order: usize, size: usize, work: usize): void {
  for (const end = work + 8 * size; work < end; work += 32, order += 8) {
    storeElement(twoCells(order, cells), twoCells(order + 4, cells), work);
  }
}

/** `gatherBins`, and the one radix-2 pass of a size that is twice a power of 4. */
@inline
function gatherBinPairs(cells: usize, order: usize, size: usize, work: usize): void {
  for (const end = work + 8 * size; work < end; work += 64, order += 16) {
    const a = twoCells(order, cells);
    const b = twoCells(order + 4, cells);
    const c = twoCells(order + 8, cells);
    const d = twoCells(order + 12, cells);
    storeElement(f32x4.add(a, c), f32x4.add(b, d), work);
    storeElement(f32x4.sub(a, c), f32x4.sub(b, d), work + 32);
  }
}

/** A radix-4 butterfly in place, on the elements at a, b, c and d. `turns` has the cosine and sine for b, c and d. */
@inline
function butterfly(a: usize, b: usize, c: usize, d: usize, turns: usize, step: usize): void {
  const cRe = realOfProduct(v128.load(c), v128.load(c, 16), v128.load(turns, 32), v128.load(turns, 48));
  const cIm = imaginaryOfProduct(v128.load(c), v128.load(c, 16), v128.load(turns, 32), v128.load(turns, 48));
  const evenSumRe = f32x4.add(v128.load(a), cRe);
  const evenSumIm = f32x4.add(v128.load(a, 16), cIm);
  const evenRestRe = f32x4.sub(v128.load(a), cRe);
  const evenRestIm = f32x4.sub(v128.load(a, 16), cIm);
  const bRe = realOfProduct(v128.load(b), v128.load(b, 16), v128.load(turns), v128.load(turns, 16));
  const bIm = imaginaryOfProduct(v128.load(b), v128.load(b, 16), v128.load(turns), v128.load(turns, 16));
  const dRe = realOfProduct(v128.load(d), v128.load(d, 16), v128.load(turns, 64), v128.load(turns, 80));
  const dIm = imaginaryOfProduct(v128.load(d), v128.load(d, 16), v128.load(turns, 64), v128.load(turns, 80));
  const oddSumRe = f32x4.add(bRe, dRe);
  const oddSumIm = f32x4.add(bIm, dIm);
  const oddRestRe = f32x4.sub(bRe, dRe);
  const oddRestIm = f32x4.sub(bIm, dIm);
  v128.store(a, f32x4.add(evenSumRe, oddSumRe));
  v128.store(a, f32x4.add(evenSumIm, oddSumIm), 16);
  v128.store(a + step, f32x4.sub(evenRestRe, oddRestIm));
  v128.store(a + step, f32x4.add(evenRestIm, oddRestRe), 16);
  v128.store(a + 2 * step, f32x4.sub(evenSumRe, oddSumRe));
  v128.store(a + 2 * step, f32x4.sub(evenSumIm, oddSumIm), 16);
  v128.store(a + 3 * step, f32x4.add(evenRestRe, oddRestIm));
  v128.store(a + 3 * step, f32x4.sub(evenRestIm, oddRestRe), 16);
}

/** Transposes the 4 x 4 floats in the vectors at `at`, 32 bytes apart. */
@inline
function transpose(at: usize): void {
  const low01 = f32x4.shuffle(v128.load(at), v128.load(at, 32), 0, 4, 1, 5);
  const high01 = f32x4.shuffle(v128.load(at), v128.load(at, 32), 2, 6, 3, 7);
  const low23 = f32x4.shuffle(v128.load(at, 64), v128.load(at, 96), 0, 4, 1, 5);
  const high23 = f32x4.shuffle(v128.load(at, 64), v128.load(at, 96), 2, 6, 3, 7);
  v128.store(at, i64x2.shuffle(low01, low23, 0, 2));
  v128.store(at, i64x2.shuffle(low01, low23, 1, 3), 32);
  v128.store(at, i64x2.shuffle(high01, high23, 0, 2), 64);
  v128.store(at, i64x2.shuffle(high01, high23, 1, 3), 96);
}

@inline
function storeSamples(element: usize, out: usize): void {
  const re = v128.load(element);
  const im = v128.load(element, 16);
  v128.store(out, f32x4.shuffle(re, im, 0, 4, 1, 5));
  v128.store(out, f32x4.shuffle(re, im, 2, 6, 3, 7), 16);
}

/** Writes the `size` samples, as I and Q, of the symbol whose bins take their cells by `order`. */
export function inverseTransform(cells: usize, order: usize, size: usize, turns: usize, work: usize, out: usize): void {
  const isPowerOfFour = ctz(size) % 2 === 0;
  if (isPowerOfFour) gatherBins(cells, order, size, work);
  else gatherBinPairs(cells, order, size, work);
  const end = work + 8 * size;
  for (let step: usize = isPowerOfFour ? 32 : 64; step < 8 * size; step <<= 2) {
    for (let group = work; group < end; group += 4 * step) {
      for (let at = group, turn = turns; at < group + step; at += 32, turn += 96) {
        // In bit-reversed order, the second and third quarters have changed places.
        butterfly(at, at + 2 * step, at + step, at + 3 * step, turn, step);
      }
    }
    turns += 3 * step;
  }
  for (let at = work; at < end; at += 128) {
    transpose(at);
    transpose(at + 16);
  }
  for (let at = work; at < end; at += 128, turns += 96, out += 32) {
    butterfly(at, at + 32, at + 64, at + 96, turns, 32);
    storeSamples(at, out);
    storeSamples(at + 32, out + 2 * size);
    storeSamples(at + 64, out + 4 * size);
    storeSamples(at + 96, out + 6 * size);
  }
}
