/** Python's options that may come before a script. `-W` and `-Q` take a value, in the same word or the next. */
const OPTIONS = /^-[3BdEiORsStuUvx]*([WQ].*)?$/;
/** Those that change nothing about a table script's bytes. */
const HARMLESS_OPTIONS = /^(-[Bstu]*(W ?(ignore|default|once)\S*)?( |$))*$/;

export interface ScriptCall {
  /** Where the script is among the words. */
  position: number;
  /** Whether it has options that only a real Python follows. */
  needsRealPython: boolean;
}

/** Reads the words of a `python` command, unless they run no script file. */
export function scriptCallIn(words: readonly string[]): ScriptCall | undefined {
  let position = 0;
  while (position < words.length && words[position].startsWith("-")) {
    const word = words[position];
    if (word === "-" || !OPTIONS.test(word)) return undefined;
    position += /^[^WQ]*[WQ]$/.test(word) ? 2 : 1;
  }
  if (position >= words.length) return undefined;
  return { position, needsRealPython: !HARMLESS_OPTIONS.test(words.slice(0, position).join(" ")) };
}
