/** The command line of DekTec's DtPlay: reading it, as tsrfsend and tsasisend do, and writing it. */
import parse from "yargs-parser";
import { UsageError, type Warn } from "../core/errors.js";
import { bitRate, choice, decimal, type Value } from "../io/command-line/values.js";
import { isStandardInput } from "../io/input.js";
import {
  CABLE_CONSTELLATIONS,
  CODE_RATES,
  CONSTELLATIONS,
  GUARDS,
  type Modulation,
  transportRate,
} from "./modulation.js";
import { type Program, runProgram } from "./program.js";

export const DTPLAY: Program = { name: "DtPlay", cure: "install it from DekTec's Linux SDK" };

const MODULATION_FLAGS = ["mt", "mC", "mG", "mc", "mB", "mT", "mf", "r"];
const CARD_FLAGS = ["ml", "t", "n", "i"];
const DTPLAY_ONLY_FLAGS = ["snr", "ipa", "ipp", "ipn", "ipt"];
const VALUE_FLAGS = [...MODULATION_FLAGS, ...CARD_FLAGS, ...DTPLAY_ONLY_FLAGS, "l", "m", "mS"];
const SWITCHES = ["msi", "s"];
/** Older releases' names for `-mt`. Every release knows the newer ones. */
const NEWER_NAMES: Record<string, string> = { OFDM: "DVBT", QPSK: "DVBS" };

export class DtPlayFlags {
  readonly file: string | undefined;
  /** By name, with no dash. A switch has no value. */
  private readonly given = new Map<string, string | undefined>();

  constructor(words: string[]) {
    const { _: operands, ...flags } = parse(words, {
      string: VALUE_FLAGS,
      boolean: SWITCHES,
      configuration: {
        "short-option-groups": false,
        "camel-case-expansion": false,
        "dot-notation": false,
        "boolean-negation": false,
        "duplicate-arguments-array": false,
        "parse-numbers": false,
        "parse-positional-numbers": false,
      },
    });
    for (const [name, value] of Object.entries(flags)) {
      if (value === "") throw new UsageError(`-${name} needs a value`);
      if (words.some((word) => word.split("=")[0] === `--${name}`)) throw new UsageError(`unknown option --${name}`);
      this.given.set(name, typeof value === "string" ? value : undefined);
    }
    if (operands.length > 1) throw new UsageError(`unexpected argument "${operands[1]}"`);
    this.file = operands[0]?.toString();
  }

  /** `-mt` in capitals, by its newer name. */
  get type(): string {
    const type = this.given.get("mt")?.toUpperCase() ?? "DVBT";
    return NEWER_NAMES[type] ?? type;
  }

  has(name: string): boolean {
    return this.given.has(name);
  }

  read<T>(name: string, kind: Value<T>): T | undefined {
    const word = this.given.get(name);
    return word === undefined ? undefined : kind.parse(word, `-${name}`);
  }

  /** The flags as words for DtPlay. Those that we do not know are its to judge. */
  words(except: string[] = []): string[] {
    return [...this.given]
      .filter(([name]) => !except.includes(name))
      .flatMap(([name, value]) => [`-${name}`, ...(value === undefined ? [] : [name === "mt" ? this.type : value])]);
  }

  /** The flags that `modulationWords` and the caller's own handling of `-l` and `-mS` do not stand for. */
  cardWords(): string[] {
    return this.words([...MODULATION_FLAGS, "l", "mS"]);
  }

  /** Refuses what only DtPlay can do, and notes the flags that merely set up a card. */
  checkForSoftware(warn: Warn): void {
    for (const name of this.given.keys()) {
      if (!VALUE_FLAGS.includes(name) && !SWITCHES.includes(name)) {
        throw new UsageError(`unknown flag -${name}; letter case matters, and --help lists the flags`);
      }
    }
    const refused = this.beyondSoftware;
    if (refused) throw new UsageError(`-${refused} ${this.given.get(refused)} needs --device dektec`);
    const ignored = CARD_FLAGS.filter((name) => this.has(name)).map((name) => `-${name}`);
    if (ignored.length > 0 && !this.has("s")) warn(`ignoring ${ignored.join(", ")}, which only a DekTec card takes`);
  }

  /** The first flag, if any, that asks for more than a modulated stream of 188-byte packets. */
  get beyondSoftware(): string | undefined {
    return (this.given.get("m") ?? "188") === "188" ? DTPLAY_ONLY_FLAGS.find((name) => this.has(name)) : "m";
  }
}

/** What the flags ask for, with DtPlay's defaults. On cable and satellite, `-r` can set the symbol rate. */
export function modulationOf(flags: DtPlayFlags, symbolRate: number | undefined): Modulation {
  const cable = CABLE_CONSTELLATIONS.find((name) => name === flags.type);
  if (!cable && flags.type !== "DVBT" && flags.type !== "DVBS") {
    const known = `DVBT (or OFDM), DVBS (or QPSK), ${CABLE_CONSTELLATIONS.join(", ")}`;
    throw new UsageError(`-mt ${flags.type} needs --device dektec; in software there are ${known}`);
  }
  const withSymbolRate = <T extends Modulation>(usual: T & { symbolRate: number }): T => {
    const rate = flags.read("r", bitRate);
    const implied = rate ? Math.round((usual.symbolRate * rate) / transportRate(usual)) || 1 : usual.symbolRate;
    return { ...usual, symbolRate: symbolRate ?? implied };
  };
  if (cable) return withSymbolRate({ system: "DVB-C", constellation: cable, symbolRate: 6_900_000 });
  const codeRate = flags.read("mc", choice(...CODE_RATES)) ?? "3/4";
  if (flags.type === "DVBS") return withSymbolRate({ system: "DVB-S", codeRate, symbolRate: 27_500_000 });
  if (symbolRate) throw new UsageError("DVB-T has no --symbol-rate: set its bandwidth with -mB");
  return {
    system: "DVB-T",
    constellation: flags.read("mC", choice(...CONSTELLATIONS)) ?? "QAM64",
    codeRate,
    guard: flags.read("mG", choice(...GUARDS)) ?? "1/4",
    mode: flags.read("mT", choice("2k", "8k")) ?? "8k",
    bandwidth: Number(flags.read("mB", choice("5", "6", "7", "8")) ?? 8),
  };
}

/** Whether we cannot tell the transport rate, and so have nothing to check or to pad: DtPlay then gets the flags as given. */
export function isLeftToDtPlay(flags: DtPlayFlags, symbolRate: number | undefined): boolean {
  try {
    const { system } = modulationOf(flags, symbolRate);
    return flags.beyondSoftware !== undefined || (system !== "DVB-T" && !symbolRate && !flags.has("r"));
  } catch (error) {
    if (error instanceof UsageError && !symbolRate) return true;
    throw error;
  }
}

/** The carrier in Hz. The range is a HackRF's, which takes in DtPlay's. */
export function frequencyOf(flags: DtPlayFlags): number {
  return Math.round(1e6 * (flags.read("mf", decimal(1, 6000)) ?? (flags.type === "DVBS" ? 1915 : 578)));
}

/** Every setting is spelt out, because DtPlay's defaults differ between its releases. */
export function modulationWords(modulation: Modulation, frequency: number): string[] {
  const carrier = ["-mf", `${frequency / 1e6}`];
  if (modulation.system === "DVB-T") {
    const { constellation, guard, codeRate, bandwidth, mode } = modulation;
    return [
      "-mt",
      "DVBT",
      "-mC",
      constellation,
      "-mG",
      guard,
      "-mc",
      codeRate,
      "-mB",
      `${bandwidth}`,
      "-mT",
      mode,
      ...carrier,
    ];
  }
  const type = modulation.system === "DVB-C" ? [modulation.constellation] : ["DVBS", "-mc", modulation.codeRate];
  return ["-mt", ...type, "-r", `${Math.round(transportRate(modulation))}`, ...carrier];
}

/** Has DtPlay read the file itself. */
export function playWithDtPlay(file: string, words: string[], program: Program = DTPLAY): Promise<void> {
  return runProgram(program, [isStandardInput(file) ? "/dev/stdin" : file, ...words]);
}
