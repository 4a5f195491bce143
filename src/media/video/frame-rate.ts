import { mulDiv, STAMP_HZ } from "../../core/clock.js";

/** So many frames in so many seconds. */
export interface FrameRate {
  frames: number;
  seconds: number;
}

/** In the order of MPEG-2's frame_rate_code, from 1. */
export const STANDARD_RATES: readonly FrameRate[] = [
  [24000, 1001],
  [24, 1],
  [25, 1],
  [30000, 1001],
  [30, 1],
  [50, 1],
  [60000, 1001],
  [60, 1],
].map(([frames, seconds]) => ({ frames, seconds }));

export function isStandardRate({ frames, seconds }: FrameRate): boolean {
  return STANDARD_RATES.some((rate) => rate.frames * seconds === frames * rate.seconds);
}

/** How long that many fields (half frames) last, in whole 90 kHz ticks. */
export function durationOfFields(fields: number, { frames, seconds }: FrameRate): number {
  const ticks = mulDiv(Math.abs(fields), (STAMP_HZ / 2) * seconds, frames);
  return fields < 0 ? -ticks : ticks;
}

/** In 90 kHz ticks, with its fraction. */
export function framePeriod({ frames, seconds }: FrameRate): number {
  return (STAMP_HZ * seconds) / frames;
}

export function formatFrameRate({ frames, seconds }: FrameRate): string {
  return String(Number((frames / seconds).toFixed(3)));
}

/** Encoders with no idea of the rate write their time base here, or zeros. */
export function plausibleRate(frames: number, seconds: number): FrameRate | undefined {
  return seconds > 0 && frames >= seconds / 2 && frames <= 300 * seconds ? { frames, seconds } : undefined;
}
