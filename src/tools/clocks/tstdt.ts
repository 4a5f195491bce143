import { UsageError } from "../../core/errors.js";
import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, integer, text } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { now } from "../../io/timer.js";
import { TimeTableStamper } from "../../stages/mux/time-stamper.js";
import { isBufferWord } from "../arguments/operands.js";

export default defineTool({
  summary: "Set the time in every TDT and TOT to now",
  usage: "FILE [b:BUF] [t:UNIX_SECONDS]",
  arguments: {
    file: inputPath,
    settings: text.about("t: starts the clock at that instant; b: has no effect").many().default([]),
  },
  example: "tstdt muxed.ts > timed.ts",
  run({ file, settings }) {
    const started = now();
    let unixSeconds = (): number => Date.now() / 1000;
    for (const word of settings) {
      if (word.startsWith("t:")) {
        const start = integer(0).parse(word.slice(2), word);
        unixSeconds = () => start + (now() - started) / 1000;
      } else if (!isBufferWord(word)) {
        throw new UsageError(`expected b:BUF or t:UNIX_SECONDS, found "${word}"`);
      }
    }
    pump(openPackets(file), new TimeTableStamper(unixSeconds), standardOutput);
  },
});
