/** The command line of DekTec's DtPlay: reading it, as tsrfsend and tsasisend do, and writing it. */
import { existsSync, fstatSync } from "node:fs";
import parse from "yargs-parser";
import { UsageError, type Warn } from "../core/errors.js";
import type { Value } from "../io/command-line/values.js";
import { Input, isStandardInput } from "../io/input.js";
import { isOfdm, type Modulation } from "./modulation.js";
import { feedProgram, PASSED_FILE, type Program, runProgram } from "./program.js";
import { transportRate } from "./rates.js";

export const DTPLAY: Program = { name: "DtPlay", cure: "install it from DekTec's Linux SDK" };

const MODULATION_FLAGS = ["mt", "mC", "mG", "mc", "mB", "mT", "mP", "mF", "mf", "r"];
const CARD_FLAGS = ["ml", "t", "n", "i"];
const DTPLAY_ONLY_FLAGS = ["mI", "snr", "ipa", "ipp", "ipn", "ipt"];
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

  /** `-mt` in capitals, by its newer name, and with no hyphen such as DVB-T2's. */
  get type(): string {
    const type = this.given.get("mt")?.toUpperCase().replace("DVB-", "DVB") ?? "DVBT";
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

  /**
   * The flags that `modulationWords` and the caller's own handling of `-l` and `-mS` do not stand for.
   * @param playsSamples whether the card is to get samples rather than packets
   */
  cardWords(playsSamples: boolean): string[] {
    if (this.hasOtherPackets || (playsSamples && this.has("mI"))) {
      const name = this.hasOtherPackets ? "m" : "mI";
      throw new UsageError(`-${name} ${this.given.get(name)} works only where DtPlay's own flags set the whole mode`);
    }
    return this.words([...MODULATION_FLAGS, "l", "mS", ...(playsSamples ? ["m"] : [])]);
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
    return this.hasOtherPackets ? "m" : DTPLAY_ONLY_FLAGS.find((name) => this.has(name));
  }

  private get hasOtherPackets(): boolean {
    return (this.given.get("m") ?? "188") !== "188";
  }
}

/** DtPlay has no DVB-T2, and for DVB-S2 neither rate 1/4 nor a roll-off. A card plays our samples of those. */
export function cardModulates(modulation: Modulation): boolean {
  if (modulation.system === "DVB-S2") return modulation.codeRate !== "1/4" && modulation.rollOff === 0.35;
  return modulation.system !== "DVB-T2";
}

/** A card takes 16-bit samples. How much of that range is safe is untried, so they stay 18 dB down. */
export const DTPLAY_FULL_SCALE = 4095;

export function sampleWords(samplesPerSecond: number, frequency: number): string[] {
  return ["-mt", "IQ", "-m", "RAW", "-r", `${Math.round(samplesPerSecond)}`, "-mf", `${frequency / 1e6}`];
}

function typeFlags(modulation: Modulation): Record<string, string | number> {
  if (isOfdm(modulation)) {
    const { constellation, guard, codeRate, bandwidth, mode } = modulation;
    return { mt: "DVBT", mC: constellation, mG: guard, mc: codeRate, mB: bandwidth, mT: mode };
  }
  const r = Math.round(transportRate(modulation));
  if (modulation.system === "DVB-C") return { mt: modulation.constellation, r };
  if (modulation.system === "DVB-S") return { mt: "DVBS", mc: modulation.codeRate, r };
  const { constellation, codeRate, pilots, shortFrames } = modulation;
  return {
    mt: `DVBS2_${constellation}`,
    mc: codeRate,
    mP: pilots ? "ON" : "OFF",
    mF: shortFrames ? "SHORT" : "LONG",
    r,
  };
}

/** For what `cardModulates`. Every setting is spelt out, because DtPlay's defaults differ between its releases. */
export function modulationWords(modulation: Modulation, frequency: number): string[] {
  const flags = { ...typeFlags(modulation), mf: frequency / 1e6 };
  return Object.entries(flags).flatMap(([name, value]) => [`-${name}`, `${value}`]);
}

/** Which of our own descriptors a path stands for, if any. To a child, it would mean something else. */
function descriptorAt(path: string): number | undefined {
  if (isStandardInput(path)) return 0;
  const number = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  return number !== undefined && existsSync(path) ? Number(number) : undefined;
}

/** Has DtPlay read the file itself. */
export async function playWithDtPlay(file: string, words: string[], program: Program = DTPLAY): Promise<void> {
  const descriptor = descriptorAt(file);
  if (descriptor === undefined) return runProgram(program, [file, ...words]);
  if (!fstatSync(descriptor).isSocket()) return runProgram(program, [PASSED_FILE, ...words], descriptor);
  // A socket cannot be opened by name.
  const input = new Input(file);
  const player = await feedProgram(program, (fifo) => [fifo, ...words]);
  try {
    for (let bytes = input.read(); bytes; bytes = input.read()) player.write(bytes);
  } finally {
    await player.close();
  }
}
