/** Which character table a name or a guide's text is sent in. */
import type { Text } from "../syntax/strings.js";
import { encodeTextInFirst, encodingOf, isPlainAscii, TEXT_ENCODINGS, type TextEncoding } from "./text.js";

export interface TablePreference {
  /** For all text that it can hold. */
  encoding?: TextEncoding;
  /** The country's, for text that the default table cannot hold. */
  nationalEncoding?: TextEncoding;
}

const DEFAULT_TABLE = "ISO-6937";
const EURO_TABLE = "ISO-8859-15";

/**
 * The tables to try, in order. The default table, which every receiver has, gained its euro sign late, and software
 * receivers still lack it. So text with one tries another table first.
 */
export function tablesToTry({ encoding, nationalEncoding }: TablePreference, hasEuro: boolean): TextEncoding[] {
  const forEuro = hasEuro ? (nationalEncoding ?? EURO_TABLE) : undefined;
  const preferred = [encoding, forEuro, DEFAULT_TABLE, nationalEncoding, EURO_TABLE, "ISO-8859-2"] as const;
  return [...new Set([...preferred.filter((name) => name !== undefined), ...TEXT_ENCODINGS])];
}

/** The text with its table, for a descriptor. */
export function inPreferredTable(text: string, preference: TablePreference): Text {
  if (isPlainAscii(text)) return text;
  const bytes = encodeTextInFirst(text, tablesToTry(preference, text.includes("€")));
  const encoding = bytes && encodingOf(bytes);
  return encoding ? { text, encoding } : text;
}
