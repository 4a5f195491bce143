/**
 * Logarithms, powers and angles, worked out in fixed point and then rounded to the nearest float. JavaScript's own are
 * often a last bit away from that, and the C library's seldom.
 */
import { refuse } from "./errors.js";
import { absolute, bitLength, nearestFloat, ratioOf, scaled } from "./floats.js";

/** A number times 2 ** `BITS`. */
type Fixed = bigint;

const BITS = 256n;
const ONE = 1n << BITS;
/** Between this and its inverse, a float leaves enough of the bits to round by. */
const MAX_SIZE = 2 ** 100;

function fixedOf(float: number): Fixed {
  const size = Math.abs(float);
  const isInRange = size === 0 || (size < MAX_SIZE && size > 1 / MAX_SIZE);
  if (!isInRange) refuse("math on so large or so small a float");
  const { above, below } = ratioOf(float);
  return (BigInt(Math.sign(float)) * above * ONE) / below;
}

function floatOf(fixed: Fixed): number {
  const size = nearestFloat({ above: absolute(fixed), below: ONE });
  return fixed < 0n ? -size : size;
}

function times(left: Fixed, right: Fixed): Fixed {
  return (left * right) / ONE;
}

function over(above: Fixed, below: Fixed): Fixed {
  return (above * ONE) / below;
}

function root(square: Fixed): Fixed {
  if (square === 0n) return 0n;
  let guess = ONE << BigInt(Math.ceil((bitLength(square) - Number(BITS)) / 2));
  for (;;) {
    const better = (guess + over(square, guess)) / 2n;
    if (better >= guess) return guess;
    guess = better;
  }
}

/** x + x³/3 + x⁵/5 + …, which is artanh; with alternating signs it is arctan. */
function oddSeries(x: Fixed, sign: 1n | -1n): Fixed {
  const step = sign * times(x, x);
  let sum = 0n;
  for (let power = x, divisor = 1n; power !== 0n; divisor += 2n) {
    sum += power / divisor;
    power = times(power, step);
  }
  return sum;
}

const LOG_OF_2 = 2n * oddSeries(ONE / 3n, 1n);
/** Machin's formula. */
const PI = 16n * oddSeries(ONE / 5n, -1n) - 4n * oddSeries(ONE / 239n, -1n);

function fixedLog(float: number): Fixed {
  const ratio = ratioOf(float);
  const twos = bitLength(ratio.above) - bitLength(ratio.below);
  const { above, below } = scaled(ratio, 2n, -twos);
  return BigInt(twos) * LOG_OF_2 + 2n * oddSeries(over(above - below, above + below), 1n);
}

/** The terms 1, x, x²/2!, x³/3! … */
function exponentialTerms(x: Fixed): Fixed[] {
  const terms: Fixed[] = [];
  for (let term = ONE; term !== 0n; term = times(term, x) / BigInt(terms.length)) terms.push(term);
  return terms;
}

function roundedExp(x: Fixed): number {
  const twos = Number(x / LOG_OF_2);
  if (Math.abs(twos) > 900) refuse("a power so near to the ends of a float's range");
  const above = exponentialTerms(x % LOG_OF_2).reduce((sum, term) => sum + term);
  return nearestFloat(scaled({ above, below: ONE }, 2n, twos));
}

function sineAndCosine(angle: number): { sine: Fixed; cosine: Fixed } {
  let sine = 0n;
  let cosine = 0n;
  for (const [index, term] of exponentialTerms(fixedOf(angle) % (2n * PI)).entries()) {
    const signed = index % 4 < 2 ? term : -term;
    if (index % 2 === 0) cosine += signed;
    else sine += signed;
  }
  return { sine, cosine };
}

/** The angle of a point that is not the origin. */
function angleOf(y: Fixed, x: Fixed): Fixed {
  if (x < 0n) return (y < 0n ? -PI : PI) - angleOf(y, -x);
  // Halving the angle twice makes the series short.
  const half = over(y, x + root(times(x, x) + times(y, y)));
  const quarter = over(half, ONE + root(ONE + times(half, half)));
  return 4n * oddSeries(quarter, -1n);
}

/** The other side of a right triangle whose longest is 1. */
function otherSide(side: Fixed): Fixed {
  return root(ONE - times(side, side));
}

export function log(x: number): number {
  return x > 0 && Number.isFinite(x) ? floatOf(fixedLog(x)) : Number.NaN;
}

export function exp(x: number): number {
  return roundedExp(fixedOf(x));
}

/** @param base finite, and above 0 */
export function power(base: number, exponent: number): number {
  return roundedExp(times(fixedLog(base), fixedOf(exponent)));
}

export function sin(x: number): number {
  return x === 0 ? x : floatOf(sineAndCosine(x).sine);
}

export function cos(x: number): number {
  return floatOf(sineAndCosine(x).cosine);
}

export function tan(x: number): number {
  const { sine, cosine } = sineAndCosine(x);
  return x === 0 ? x : floatOf(over(sine, cosine));
}

export function atan2(y: number, x: number): number {
  return y === 0 ? Math.atan2(y, x) : floatOf(angleOf(fixedOf(y), fixedOf(x)));
}

export function asin(x: number): number {
  if (Math.abs(x) > 1) return Number.NaN;
  return x === 0 ? x : floatOf(angleOf(fixedOf(x), otherSide(fixedOf(x))));
}

export function acos(x: number): number {
  return Math.abs(x) > 1 ? Number.NaN : floatOf(angleOf(otherSide(fixedOf(x)), fixedOf(x)));
}

export function hypot(x: number, y: number): number {
  return floatOf(root(times(fixedOf(x), fixedOf(x)) + times(fixedOf(y), fixedOf(y))));
}
