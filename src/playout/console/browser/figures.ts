/** The hours, minutes and seconds of an ISO 8601 time, which is in the station's zone. */
export function clockOf(time: string): string {
  return time.slice(11, 19);
}

export function rateText(rate: number): string {
  return rate >= 1e6 ? `${(rate / 1e6).toFixed(2)} Mbit/s` : `${Math.round(rate / 1e3)} kbit/s`;
}

/** As 1:02:30, or 2:30. */
export function lengthText(seconds: number): string {
  const whole = Math.max(0, Math.round(seconds));
  const two = (part: number): string => `${part % 60}`.padStart(2, "0");
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes}:${two(whole)}` : `${Math.floor(minutes / 60)}:${two(minutes)}:${two(whole)}`;
}
