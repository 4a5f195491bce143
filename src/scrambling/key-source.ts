/** Finds tscrypt's key among its operands, its options and the environment. */
import { existsSync, statSync } from "node:fs";
import { UsageError, UserError, type Warn } from "../core/errors.js";
import { isStandardInput, readWholeFile } from "../io/input.js";
import { decodeText } from "../io/text-file.js";
import { bissKey, CONTROL_WORDS_SIZE, controlWords, type Key } from "./keys.js";

const MAX_KEY_FILE_SIZE = 4096;

export interface KeyOptions {
  biss?: string;
  bissFile?: string;
  bissId?: string;
  bissIdFile?: string;
}

/** The error for a missing file names it, so a key typed in a file's place must be caught first. */
function refuseMisplacedKey(path: string): void {
  if (/^(0x)?[\da-f :-]{8,}$/i.test(path) && !existsSync(path)) {
    throw new UsageError("a file's name is only hex digits, and there is no such file; give a key with --biss");
  }
}

function readKeyFile<T>(path: string, interpret: (bytes: Uint8Array) => T): T {
  refuseMisplacedKey(path);
  try {
    return interpret(readWholeFile(path, MAX_KEY_FILE_SIZE));
  } catch (error) {
    throw error instanceof UserError ? new UsageError(error.message, { cause: error }) : error;
  }
}

function textOf(option: string, given: string | undefined, path: string | undefined): string | undefined {
  if (path === undefined) return given;
  if (given !== undefined) throw new UsageError(`give ${option} or ${option}-file, not both`);
  return readKeyFile(path, (bytes) => decodeText(bytes, path).replace(/#.*/g, ""));
}

function holdsControlWords(path: string): boolean {
  if (isStandardInput(path) || !existsSync(path)) return false;
  const status = statSync(path);
  return status.isFile() && status.size === CONTROL_WORDS_SIZE;
}

function readControlWords(path: string, warn: Warn): Key {
  return readKeyFile(path, (bytes) => {
    const key = controlWords(bytes, path);
    if (/^[\da-f\s]+$/i.test(Buffer.from(bytes).toString("latin1"))) {
      warn(`${path} looks like text, but is used as 16 binary bytes; for a key in hex digits use --biss-file`);
    }
    return key;
  });
}

/** The operands are the input and perhaps a file of control words, in either order. */
export function findKey(
  operands: string[],
  options: KeyOptions,
  environment: NodeJS.ProcessEnv,
  warn: Warn,
): { input: string; key: Key } {
  const unknown = operands.find((word) => /^-./.test(word));
  if (unknown) throw new UsageError(`unknown option ${/^--[a-z-]{0,11}|^-./i.exec(unknown)?.[0]}`);
  if (operands.length > 2) throw new UsageError("too many arguments: expected an input and a file of control words");
  const swapped = operands.length === 2 && holdsControlWords(operands[0]) && !holdsControlWords(operands[1]);
  const [input, wordsFile] = swapped ? operands.toReversed() : operands;
  refuseMisplacedKey(input);
  if (
    isStandardInput(input) &&
    [wordsFile, options.bissFile, options.bissIdFile].some((path) => path && isStandardInput(path))
  ) {
    throw new UsageError("the stream and the key cannot both come from standard input");
  }
  const sessionWord = textOf("--biss", options.biss, options.bissFile);
  const id = textOf("--biss-id", options.bissId, options.bissIdFile);
  if (wordsFile !== undefined) {
    if ((sessionWord ?? id) !== undefined) throw new UsageError("give a file of control words or a BISS key, not both");
    return { input, key: readControlWords(wordsFile, warn) };
  }
  const word = sessionWord ?? environment.TSCRYPT_BISS;
  if (word === undefined)
    throw new UsageError("no key: give a file of control words, --biss-file or --biss, or set TSCRYPT_BISS");
  return { input, key: bissKey(word, id ?? (environment.TSCRYPT_BISS_ID || undefined)) };
}

/** A BISS key, and any injected id, each given directly or in a text file. */
export function readBissKey({ biss, bissFile, bissIdFile }: KeyOptions): Key {
  return bissKey(textOf("key", biss, bissFile) ?? "", textOf("id", undefined, bissIdFile));
}
