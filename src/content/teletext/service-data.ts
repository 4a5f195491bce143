/** Packet 8/30 in format 1, from which a set takes its first page, the time and a name. EN 300 706, 9.8.1. */
import { modifiedJulianDate } from "../../psi/time.js";
import { ANY_SUBCODE, addressNibbles, newPacket, withText } from "./packets.js";

const [MAGAZINE, ROW] = [8, 30];
/** Format 1, sent among a picture's lines. */
const DESIGNATION = 0;
const PLACES = { offset: 11, date: 12, time: 15, status: 22 };
const HALF_HOUR = 1800;

/** Each digit goes as one more than it is, two to a byte. */
function raisedDigits(digits: string): Buffer {
  return Buffer.from(
    [...digits]
      .map((digit) => (Number(digit) + 1).toString(16))
      .join("")
      .padStart(6, "0"),
    "hex",
  );
}

/**
 * The network's code is left at 0, which is that of none.
 * @param utcOffset the seconds that local time is ahead
 * @param status up to 20 codes, which a set may show as the channel is chosen
 */
export function serviceDataPacket(
  initialPage: number,
  time: Date,
  utcOffset: number,
  status: ArrayLike<number>,
): Uint8Array {
  const address = addressNibbles({ number: initialPage, subcode: ANY_SUBCODE }, initialPage >> 8);
  const packet = newPacket(MAGAZINE, ROW, [DESIGNATION, ...address]);
  const halfHours = Math.round(Math.abs(utcOffset) / HALF_HOUR);
  packet[PLACES.offset] = 0x81 | (utcOffset < 0 ? 0x40 : 0) | (halfHours << 1);
  packet.set(raisedDigits(String(modifiedJulianDate(time.getTime() / 1000)).slice(-5)), PLACES.date);
  packet.set(raisedDigits(time.toISOString().slice(11, 19).replaceAll(":", "")), PLACES.time);
  return withText(packet, PLACES.status, status);
}
