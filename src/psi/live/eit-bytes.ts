/** EIT sections as bytes, where there are too many to decode. EN 300 468, 5.2.4. */

export const EIT_PRESENT_FOLLOWING = 0x4e;
export const EIT_HEADER_SIZE = 14;
export const EVENT_HEADER_SIZE = 12;
const CRC_SIZE = 4;
/** The same bit as in the SDT. */
export const FREE_CA_MODE = 0x10;

/** Sets or clears free_CA_mode in every event. The CRC is left as it was. */
export function markEventsScrambled(section: Uint8Array, isScrambled = true): void {
  for (let at = EIT_HEADER_SIZE; at + EVENT_HEADER_SIZE <= section.length - CRC_SIZE; ) {
    section[at + 10] = (section[at + 10] & ~FREE_CA_MODE) | (isScrambled ? FREE_CA_MODE : 0);
    at += EVENT_HEADER_SIZE + (((section[at + 10] & 15) << 8) | section[at + 11]);
  }
}
