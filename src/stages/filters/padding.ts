import { viewOf } from "../../core/bytes.js";
import { PCR_HZ, toFraction } from "../../core/clock.js";
import { DataError } from "../../core/errors.js";
import { PACKET_BITS, PACKET_SIZE } from "../../core/packet.js";
import { type Pace, PcrIntervals } from "../../core/pcr-intervals.js";
import { PacketBatch, type Sink, type Stage } from "../../core/stage.js";

type Fraction = [numerator: bigint, denominator: bigint];

/** Only many discontinuities at ever new paces can make a denominator this large. It is then rounded. */
const MAX_DENOMINATOR = 1n << 256n;
const MAX_HELD_BYTES = 16 << 20;

function reduce([numerator, denominator]: Fraction): Fraction {
  let [a, b] = [denominator, numerator];
  while (b !== 0n) [a, b] = [b, a % b];
  return [numerator / a, denominator / a];
}

function exactly(rate: number): Fraction {
  const [bits, seconds] = toFraction(rate);
  return [BigInt(bits), BigInt(seconds)];
}

/** Gives each packet a fractional number of output slots, and fills the whole ones that it leaves with nulls. */
class Padder {
  private readonly output = new PacketBatch();
  /** The part of a slot that is due and not yet filled. */
  private carried: Fraction = [0n, 1n];
  /** Whole slots due and not yet filled; below 0 if more were written than were due. */
  private owed = 0;

  pad(packets: Uint8Array, slotsEach: Fraction, sink: Sink): void {
    const [slots, per] = reduce(slotsEach);
    const [carried, carriedPer] = this.carried;
    const [whole, part, unit] = [Number(slots / per), Number(slots % per), Number(per)];
    let parts = Number((carried * per) / carriedPer);
    const view = viewOf(packets);
    for (let at = 0; at < packets.length; at += PACKET_SIZE) {
      this.output.addCopy(view, at, sink);
      parts += part;
      this.owed += whole - 1 + (parts >= unit ? 1 : 0);
      if (parts >= unit) parts -= unit;
      this.output.addNulls(this.owed, sink);
      this.owed = Math.min(this.owed, 0);
    }
    const sum = carried * per + BigInt(packets.length / PACKET_SIZE) * slots * carriedPer;
    const [rest, restPer] = reduce([sum % (carriedPer * per), carriedPer * per]);
    this.carried = restPer > MAX_DENOMINATOR ? [(rest << 64n) / restPer, 1n << 64n] : [rest, restPer];
  }

  flush(sink: Sink): void {
    this.output.flush(sink);
  }
}

/** Raises a constant rate by adding null packets evenly. PCRs are untouched. */
export function nullFiller(outputRate: number, inputRate: number): Stage {
  const [[outputBits, outputSeconds], [inputBits, inputSeconds]] = [exactly(outputRate), exactly(inputRate)];
  const padder = new Padder();
  return {
    push(batch, sink) {
      padder.pad(batch, [outputBits * inputSeconds, outputSeconds * inputBits], sink);
      padder.flush(sink);
    },
  };
}

/** Pads a variable-rate stream of one programme to a constant rate, timed by its PCRs, which are untouched. */
export function variableRatePadder(rate: number): Stage {
  const [bits, seconds] = exactly(rate);
  const padder = new Padder();
  let sink: Sink;

  function slotsEach(pace: Pace | undefined): Fraction {
    if (!pace) return [1n, 1n];
    const packetTicks = BigInt(pace.packets) * BigInt(PACKET_BITS * PCR_HZ);
    const needed = Number(packetTicks / BigInt(pace.ticks));
    if (needed > rate)
      throw new DataError(`the input runs at ${needed} bit/s between two PCRs, above the ${rate} asked for`);
    return [BigInt(pace.ticks) * bits, packetTicks * seconds];
  }

  const intervals = new PcrIntervals(MAX_HELD_BYTES, (packets, pace) => padder.pad(packets, slotsEach(pace), sink));
  function writingTo(target: Sink, work: () => void): void {
    sink = target;
    try {
      work();
    } finally {
      padder.flush(target);
    }
  }
  return {
    push: (batch, target) => writingTo(target, () => intervals.push(batch)),
    end: (target) => writingTo(target, () => intervals.end()),
  };
}
