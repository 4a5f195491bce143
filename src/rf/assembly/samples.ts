/** Mapping, filters and sample formats. Each loop may run a few vectors past its count. */

/** Writes each word's point, as I and Q. */
export function mapWords(words: usize, count: usize, points: usize, out: usize): void {
  for (const end = words + count; words < end; words++, out += 8) {
    store<u64>(out, load<u64>(points + (<usize>load<u8>(words) << 3)));
  }
}

@inline
function accumulate(sum: v128, tap: v128, samples: v128): v128 {
  return f32x4.add(sum, f32x4.mul(tap, samples));
}

/** Two neighbouring phases of a polyphase filter. Inputs n to n + span - 1 give the two samples at n x stride. */
export function interpolate(input: usize, count: usize, taps: usize, span: usize, out: usize, stride: usize): void {
  for (const end = input + 8 * count; input < end; input += 64, out += 8 * stride) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    let g = a;
    let h = a;
    for (let at = input, nextTap = taps; at < input + 8 * span; at += 8, nextTap += 16) {
      const tap = v128.load(nextTap);
      a = accumulate(a, tap, v128.load_splat<u64>(at));
      b = accumulate(b, tap, v128.load_splat<u64>(at, 8));
      c = accumulate(c, tap, v128.load_splat<u64>(at, 16));
      d = accumulate(d, tap, v128.load_splat<u64>(at, 24));
      e = accumulate(e, tap, v128.load_splat<u64>(at, 32));
      f = accumulate(f, tap, v128.load_splat<u64>(at, 40));
      g = accumulate(g, tap, v128.load_splat<u64>(at, 48));
      h = accumulate(h, tap, v128.load_splat<u64>(at, 56));
    }
    v128.store(out, a);
    v128.store(out + stride, b);
    v128.store(out + 2 * stride, c);
    v128.store(out + 3 * stride, d);
    v128.store(out + 4 * stride, e);
    v128.store(out + 5 * stride, f);
    v128.store(out + 6 * stride, g);
    v128.store(out + 7 * stride, h);
  }
}

/** A symmetric filter. Inputs n to n + span - 1 give sample n. `taps` go as far as the middle one, which is halved. */
export function convolve(input: usize, count: usize, taps: usize, span: usize, out: usize): void {
  for (const end = input + 8 * count; input < end; input += 128, out += 128) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    let g = a;
    let h = a;
    for (let early = input, late = input + 8 * (span - 1), nextTap = taps; early <= late; early += 8, late -= 8) {
      const tap = v128.load_splat<f32>(nextTap);
      nextTap += 4;
      a = accumulate(a, tap, f32x4.add(v128.load(early), v128.load(late)));
      b = accumulate(b, tap, f32x4.add(v128.load(early, 16), v128.load(late, 16)));
      c = accumulate(c, tap, f32x4.add(v128.load(early, 32), v128.load(late, 32)));
      d = accumulate(d, tap, f32x4.add(v128.load(early, 48), v128.load(late, 48)));
      e = accumulate(e, tap, f32x4.add(v128.load(early, 64), v128.load(late, 64)));
      f = accumulate(f, tap, f32x4.add(v128.load(early, 80), v128.load(late, 80)));
      g = accumulate(g, tap, f32x4.add(v128.load(early, 96), v128.load(late, 96)));
      h = accumulate(h, tap, f32x4.add(v128.load(early, 112), v128.load(late, 112)));
    }
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
    v128.store(out, e, 64);
    v128.store(out, f, 80);
    v128.store(out, g, 96);
    v128.store(out, h, 112);
  }
}

/** Negates every Q, which mirrors the spectrum. */
export function conjugate(samples: usize, length: usize): void {
  const signs = f32x4(1, -1, 1, -1);
  for (const end = samples + length; samples < end; samples += 16) {
    v128.store(samples, f32x4.mul(v128.load(samples), signs));
  }
}

const noiseState = memory.data(32, 16);

/**
 * Rounds samples in place to multiples of 1 / `fullScale`, and feeds the errors back, so that their spectrum is that
 * of (1 + `zeros` / z + 1 / z^2) / (1 + `zeros` x `radius` / z + `radius`^2 / z^2).
 */
export function roundWithNotch(samples: usize, count: usize, fullScale: f32, zeros: f32, radius: f32): void {
  const scale = f32x4.splat(fullScale);
  const step = f32x4.splat(1 / fullScale);
  const bias = f32x4.splat(12582912);
  const errorGain1 = f32x4.splat(zeros * (1 - radius));
  const errorGain2 = f32x4.splat(1 - radius * radius);
  const feedbackGain1 = f32x4.splat(-zeros * radius);
  const feedbackGain2 = f32x4.splat(-radius * radius);
  let feedback = v128.load(noiseState);
  let delayed = v128.load(noiseState, 16);
  for (const end = samples + 8 * count; samples < end; samples += 8) {
    const wanted = accumulate(feedback, scale, v128.load_zero<u64>(samples));
    const rounded = f32x4.sub(f32x4.add(wanted, bias), bias);
    const error = f32x4.sub(rounded, wanted);
    const nextFeedback = accumulate(accumulate(delayed, feedbackGain1, feedback), errorGain1, error);
    delayed = accumulate(f32x4.mul(feedbackGain2, feedback), errorGain2, error);
    feedback = nextFeedback;
    v128.store_lane<u64>(samples, f32x4.mul(rounded, step), 0);
  }
  v128.store(noiseState, feedback);
  v128.store(noiseState, delayed, 16);
}

/** Eight floats, scaled, rounded and saturated. Adding 1.5 x 2^23 leaves a float's nearest integer in its low bits. */
@inline
function eightIntegers(at: usize, scale: v128, bias: v128): v128 {
  const low = i32x4.sub(f32x4.add(f32x4.mul(v128.load(at), scale), bias), bias);
  const high = i32x4.sub(f32x4.add(f32x4.mul(v128.load(at, 16), scale), bias), bias);
  return i16x8.narrow_i32x4_s(low, high);
}

/** Turns `length` bytes of floats, in place, into signed integers of 1 or 2 bytes. */
export function quantize(samples: usize, length: usize, width: usize, fullScale: f32): void {
  const scale = f32x4.splat(fullScale);
  const bias = f32x4.splat(12582912);
  for (let at = samples, out = samples; at < samples + length; at += 64, out += 16 * width) {
    const low = eightIntegers(at, scale, bias);
    const high = eightIntegers(at + 32, scale, bias);
    if (width === 1) {
      v128.store(out, i8x16.narrow_i16x8_s(low, high));
    } else {
      v128.store(out, low);
      v128.store(out, high, 16);
    }
  }
}
