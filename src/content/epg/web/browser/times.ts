/** The API gives times with the station's offset, so their first 19 characters are its wall clock. */
import { DAY } from "../../guide.js";

export const instantOf = (iso: string): number => Date.parse(iso) / 1000;
export const wallOf = (iso: string): number => Date.parse(`${iso.slice(0, 19)}Z`) / 1000;
export const wallText = (wall: number): string => new Date(1000 * wall).toISOString().slice(0, 19);
export const clockOf = (iso: string): string => iso.slice(11, 16);
export const midnightOf = (wall: number): number => Math.floor(wall / DAY) * DAY;

const dayFormat = new Intl.DateTimeFormat("en-GB", {
  timeZone: "UTC",
  weekday: "short",
  day: "numeric",
  month: "short",
});
export const dayName = (wall: number): string => dayFormat.format(1000 * wall);

export function mondayOf(day: number): number {
  return day - ((new Date(1000 * day).getUTCDay() + 6) % 7) * DAY;
}
