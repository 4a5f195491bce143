/** Exact arithmetic on floats. JavaScript's own powers and decimal digits round differently from C's. */
import { refuse } from "./errors.js";

export interface Ratio {
  above: bigint;
  below: bigint;
}

export function absolute(integer: bigint): bigint {
  return integer < 0n ? -integer : integer;
}

export function bitLength(integer: bigint): number {
  return integer === 0n ? 0 : absolute(integer).toString(2).length;
}

/** The exact size of a finite float. */
export function ratioOf(float: number): Ratio {
  let size = Math.abs(float);
  let below = 1n;
  for (; !Number.isInteger(size); below *= 2n) size *= 2;
  return { above: BigInt(size), below };
}

export function scaled({ above, below }: Ratio, base: bigint, exponent: number): Ratio {
  const factor = base ** BigInt(Math.abs(exponent));
  return exponent < 0 ? { above, below: below * factor } : { above: above * factor, below };
}

export function roundHalfEven({ above, below }: Ratio): bigint {
  const whole = above / below;
  const twiceRest = 2n * (above % below);
  return twiceRest > below || (twiceRest === below && whole % 2n === 1n) ? whole + 1n : whole;
}

/** The float nearest to a ratio of two sizes. */
export function nearestFloat(ratio: Ratio): number {
  if (ratio.above === 0n) return 0;
  const shift = 64 - (bitLength(ratio.above) - bitLength(ratio.below));
  if (Math.abs(shift) > 1000) refuse("a float so near to the ends of its range");
  const { above, below } = scaled(ratio, 2n, shift);
  // The lowest bit stands for all that was cut off.
  const bits = Number((above / below) | (above % below === 0n ? 0n : 1n));
  const unit = Number(1n << BigInt(Math.abs(shift)));
  return shift < 0 ? bits * unit : bits / unit;
}

/** The first digits of a float's size, and the power of ten of the first. */
export function significantDigits(float: number, count: number): { digits: string; exponent: number } {
  if (float === 0) return { digits: "0".repeat(count), exponent: 0 };
  let exponent = Number(float.toExponential(30).split("e")[1]);
  const digits = String(roundHalfEven(scaled(ratioOf(float), 10n, count - 1 - exponent)));
  if (digits.length > count) exponent++;
  return { digits: digits.slice(0, count), exponent };
}

export function isNegative(float: number): boolean {
  return float < 0 || Object.is(float, -0);
}
