/** Characters that look like spaces and are none to YAML. They come with text pasted from web pages and mail. */

const ODD = "[\\xa0\\u1680\\u2000-\\u200b\\u202f\\u205f\\u2060\\u3000\\ufeff]";
const ANYWHERE = new RegExp(`(${ODD})`);
/** In the indentation, behind a list's dash, or beside a key's colon. */
const IN_LAYOUT = new RegExp(`^[ -]*(?:\\w+(?::|: +|(?=${ODD}+:)))?(${ODD})`);
const TAB_IN_INDENTATION = /^[ -]*(\t)/;
const NO_BREAK_SPACES = "\xa0\u2007\u202f";

function nameOf(character: string): string {
  if (character === "\t") return "a tab";
  const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
  return `${NO_BREAK_SPACES.includes(character) ? "a no-break space" : "a special space"} (U+${code})`;
}

/** The one that most likely caused an error, which YAML may have noticed only some lines away. */
export function findOddSpace(text: string, errorLine: number): { line: number; name: string } | undefined {
  const lines = text.split("\n");
  const search = (pattern: RegExp, first: number, last: number): { line: number; name: string } | undefined => {
    for (let line = Math.max(1, first); line <= Math.min(last, lines.length); line++) {
      const found = pattern.exec(lines[line - 1]);
      if (found) return { line, name: nameOf(found[1]) };
    }
    return undefined;
  };
  // JSON may be indented with tabs.
  const isJson = /^\s*[[{]/.test(text);
  return (
    search(IN_LAYOUT, errorLine, errorLine) ??
    (isJson ? undefined : search(TAB_IN_INDENTATION, errorLine - 1, errorLine + 1)) ??
    search(IN_LAYOUT, 1, lines.length) ??
    search(ANYWHERE, errorLine, errorLine)
  );
}
