import { statSync } from "node:fs";
import { UsageError } from "../../core/errors.js";
import type { Feed } from "../../core/feed.js";
import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, integer, text } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { LiveInput } from "../../io/live-input.js";
import { LoopedFile } from "../../io/looped-file.js";
import { standardOutput } from "../../io/output.js";
import { now } from "../../io/timer.js";
import { NullShaper, type ShaperSource } from "../../stages/filters/null-shaper.js";
import { isBufferWord } from "../arguments/operands.js";

function openUnwaited(path: string): Feed {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ? new LoopedFile(path) : new LiveInput(path);
}

/** Checks every word first, and returns how to open each source. */
function readSources(words: string[]): (() => ShaperSource)[] {
  const openers: (() => ShaperSource)[] = [];
  for (let i = 0; i < words.length; i++) {
    const word = words[i];
    if (word.startsWith("+")) {
      openers.push(() => ({ feed: new LoopedFile(word.slice(1)) }));
    } else if (word.startsWith("s:")) {
      openers.push(() => ({ feed: openUnwaited(word.slice(2)) }));
    } else if (word.startsWith("t:") && i + 1 < words.length) {
      const [periodMs, path] = [integer(0).parse(word.slice(2), word), words[++i]];
      if (periodMs > 0) openers.push(() => ({ feed: new LoopedFile(path), periodMs }));
    } else if (!isBufferWord(word)) {
      throw new UsageError(`expected +SOURCE, s:SOURCE or t:MS SOURCE, found "${word}"`);
    }
  }
  return openers;
}

export default defineTool({
  summary: "Replace null packets with packets from looped sources",
  usage: "FILE [b:BUF] [+SOURCE | s:SOURCE | t:MS SOURCE]...",
  details: `  +SOURCE      takes turns with the others, and is waited for
  s:SOURCE     takes turns, and loses its turn if it has no packet ready
  t:MS SOURCE  sends one packet every MS milliseconds of real time, ahead of the others`,
  arguments: { file: inputPath, sources: text.about("what to put in the null packets' place").many().default([]) },
  example: "tsnullshaper input.ts t:500 ait.ts +carousel.ts > output.ts",
  run({ file, sources }) {
    const openers = readSources(sources);
    const source = openPackets(file);
    pump(
      source,
      new NullShaper(
        openers.map((open) => open()),
        now,
      ),
      standardOutput,
    );
  },
});
