/** Where DVB-T2 puts what. EN 302 755, 8.5 (frequency interleaver), 9.2 (pilots) and 9.3 (reserved carriers). */
import type { T2Mode, Terrestrial2 } from "../modulation.js";
import { FIRST_CELL, SILENT } from "../ofdm.js";
import { symbolShape } from "../rates.js";
import { interleaverAddresses, inverseOf, numbersIn, pilotSigns } from "../sequences.js";
import { CONTINUAL_PILOTS, EXTENDED_PILOTS, RESERVED_CARRIERS } from "./carrier-tables.js";
import { hasClosingSymbol, MODES, SCATTERED_PILOTS } from "./modes.js";

/** The reference cells. Each is followed by its opposite. Edge and frame closing pilots are as scattered ones. */
const SCATTERED = 0;
const CONTINUAL = 2;
const P2_PILOT = 4;

/** Tables 61 and 62: how many groups of continual pilots a mode has, the modulus of their carriers, and their boost. */
const CONTINUAL_GROUPS: Record<T2Mode, { groups: number; modulus: number; amplitude: number }> = {
  "1k": { groups: 1, modulus: 1632, amplitude: 4 / 3 },
  "2k": { groups: 2, modulus: 1632, amplitude: 4 / 3 },
  "4k": { groups: 3, modulus: 3264, amplitude: (4 * Math.SQRT2) / 3 },
  "8k": { groups: 4, modulus: 6528, amplitude: 8 / 3 },
  "16k": { groups: 5, modulus: 13056, amplitude: 8 / 3 },
  "32k": { groups: 6, modulus: Number.POSITIVE_INFINITY, amplitude: 8 / 3 },
};

/** Table 53: where each bit of the address generator goes, in even and in odd symbols. */
const WIRINGS: Record<T2Mode, string[]> = {
  "1k": ["4 3 2 1 0 5 6 7 8", "3 2 5 0 1 4 7 8 6"],
  "2k": ["0 7 5 1 8 2 6 9 3 4", "3 2 7 0 1 5 8 4 9 6"],
  "4k": ["7 10 5 8 1 2 4 9 0 3 6", "6 2 7 10 8 0 3 4 1 9 5"],
  "8k": ["5 11 3 0 10 8 6 9 2 4 1 7", "8 10 7 6 0 5 2 1 3 9 4 11"],
  "16k": ["8 4 3 2 0 11 1 5 12 10 6 7 9", "7 9 5 3 11 1 4 0 2 12 10 8 6"],
  "32k": ["6 5 0 10 8 1 11 12 2 9 4 3 13 7"],
};

type SymbolKind = "P2" | "data" | "closing";

/** @param symbol counted from the first P2 symbol */
export function kindOf(settings: Terrestrial2, symbol: number): SymbolKind {
  const dataSymbol = symbol - MODES[settings.mode].p2Symbols;
  if (dataSymbol < 0) return "P2";
  return dataSymbol === settings.dataSymbols - 1 && hasClosingSymbol(settings) ? "closing" : "data";
}

/** The amplitude of each reference cell. Tables 60, 62 and 63. */
export function pilotAmplitudes({ mode, pilotPattern }: Terrestrial2): [cell: number, amplitude: number][] {
  return [
    [SCATTERED, SCATTERED_PILOTS[pilotPattern].amplitude],
    [CONTINUAL, CONTINUAL_GROUPS[mode].amplitude],
    [P2_PILOT, Math.sqrt(mode === "32k" ? 37 : 31) / 5],
  ];
}

function continualPilots({ mode, pilotPattern, extendedCarriers }: Terrestrial2): number[] {
  const { groups, modulus } = CONTINUAL_GROUPS[mode];
  const listed = CONTINUAL_PILOTS[pilotPattern].split(",").slice(0, groups).flatMap(numbersIn);
  const further = extendedCarriers ? numbersIn(EXTENDED_PILOTS[mode]?.[pilotPattern] ?? "") : [];
  return [...listed.map((carrier) => carrier % modulus), ...further];
}

/** For each carrier, its kind of pilot, SILENT, or FIRST_CELL for data. */
function carrierUses(settings: Terrestrial2, symbol: number): Uint16Array {
  const { mode, pilotPattern } = settings;
  const { spacing, symbols } = SCATTERED_PILOTS[pilotPattern];
  const extension = settings.extendedCarriers ? MODES[mode].extension : 0;
  const uses = new Uint16Array(symbolShape(settings).carriers).fill(FIRST_CELL);
  const last = uses.length - 1;
  const mark = (use: number, first: number, step: number): void => {
    for (let carrier = first; carrier <= last; carrier += step) uses[carrier] = use;
  };
  const kind = kindOf(settings, symbol);
  if (kind === "P2") {
    mark(P2_PILOT, 0, mode === "32k" ? 6 : 3);
    uses.fill(P2_PILOT, 0, extension).fill(P2_PILOT, uses.length - extension);
    for (const carrier of numbersIn(RESERVED_CARRIERS[mode])) uses[carrier + extension] = SILENT;
    return uses;
  }
  if (kind === "closing") {
    mark(SCATTERED, 0, spacing);
    const hasExtraPilot = mode === "1k" ? pilotPattern >= 4 : mode === "2k" && pilotPattern === 7;
    if (hasExtraPilot) uses[last - 1] = SCATTERED;
  } else {
    for (const carrier of continualPilots(settings)) if (carrier <= last) uses[carrier] = CONTINUAL;
    mark(SCATTERED, (extension + spacing * symbol) % (spacing * symbols), spacing * symbols);
  }
  mark(SCATTERED, 0, last);
  return uses;
}

/** For each data carrier of a symbol, which of its cells it takes. */
function frequencyInterleaving(mode: T2Mode, symbol: number, cells: number): Uint16Array {
  if (mode !== "32k") return interleaverAddresses(cells, numbersIn(WIRINGS[mode][symbol % 2]));
  const addresses = interleaverAddresses(cells, numbersIn(WIRINGS[mode][0]));
  return symbol % 2 === 1 ? addresses : inverseOf(addresses);
}

/** For each carrier of a symbol, the cell that it takes; and how many take data cells. */
export function carrierCells(settings: Terrestrial2, symbol: number): { carriers: Uint16Array; cells: number } {
  const carriers = carrierUses(settings, symbol);
  const cells = carriers.filter((use) => use === FIRST_CELL).length;
  const sources = frequencyInterleaving(settings.mode, symbol, cells);
  // A carrier has the same sign whether or not there are extended ones below it.
  const skipped = settings.extendedCarriers ? 0 : MODES[settings.mode].extension;
  const signs = pilotSigns(skipped + carriers.length);
  for (let carrier = 0, next = 0; carrier < carriers.length; carrier++) {
    if (carriers[carrier] === FIRST_CELL) carriers[carrier] += sources[next++];
    else if (carriers[carrier] !== SILENT) carriers[carrier] += signs[skipped + carrier];
  }
  return { carriers, cells };
}
