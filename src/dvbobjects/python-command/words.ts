/** Options of Python's that change nothing about a table script's bytes. */
const HARMLESS_OPTIONS = /^-[Bstu]+$/;

/** Where the script is among the words of a `python` command, unless they ask for more than running one. */
export function scriptPosition(words: readonly string[]): number | undefined {
  const at = words.findIndex((word) => !HARMLESS_OPTIONS.test(word));
  return at < 0 || words[at].startsWith("-") ? undefined : at;
}
