/** Refuses the settings that a standard does not allow, and names the nearest that it does. */
import { UsageError } from "../core/errors.js";
import { bitsIn } from "./constellations.js";

/** Its message does not name the setting, which command lines and files each have their own name for. */
export class UnlawfulSetting extends UsageError {
  constructor(
    readonly setting: string,
    message: string,
  ) {
    super(message);
  }
}

type Word = string | number;

/** How large a value such as 3/4, 8k, 1.7 or QAM64 is, or NaN. */
function sizeOf(value: Word): number {
  const word = String(value);
  if (/PSK|QAM/i.test(word)) return bitsIn(word.toUpperCase());
  const [share, whole = "1"] = word.replace(/k$/i, "").split("/");
  return Number(share) / Number(whole);
}

export function nearest<T extends Word>(wanted: Word, lawful: readonly T[]): T {
  const distance = (value: T): number => Math.abs(sizeOf(value) - sizeOf(wanted));
  return lawful.reduce((best, value) => (distance(value) < distance(best) ? value : best));
}

/** One spelling for qam64 and 64QAM, and for 0.2 and 0.20. */
function canonical(value: Word): string {
  const word = String(value).toUpperCase();
  return /^[\d.]+$/.test(word) ? `${Number(word)}` : word.replace(/^(\d+)-?QAM$/, "QAM$1");
}

/** The lawful value that was asked for. @param owner what has these values, such as "DVB-T2 32k" */
export function oneOf<T extends Word>(setting: string, given: Word, lawful: readonly T[], owner: string): T {
  const found = lawful.find((value) => canonical(value) === canonical(given));
  if (found !== undefined) return found;
  const hint = Number.isFinite(sizeOf(given)) ? `; the nearest is ${nearest(given, lawful)}` : "";
  throw new UnlawfulSetting(setting, `"${given}" is not one of ${lawful.join(", ")}, which ${owner} has${hint}`);
}
