import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, integer } from "../../io/command-line/values.js";
import { LiveInput } from "../../io/live-input.js";
import { LoopedFile } from "../../io/looped-file.js";
import { standardOutput } from "../../io/output.js";
import { preciseTimer } from "../../io/timer.js";
import { copyOrBackUp } from "../../stages/switching/fallback.js";

export default defineTool({
  summary: "Pass a live input on, and loop a backup while it is silent",
  details: "It never ends. The backup runs as fast as the reader, and stops as soon as LIVE has a packet.",
  arguments: {
    live: inputPath,
    backup: inputPath.about("a file to loop"),
    ms: integer(1).about("the milliseconds of silence to allow"),
  },
  example: "tstimeout live.ts apology.ts 500 > onair.ts",
  run: ({ live, backup, ms }) =>
    copyOrBackUp(new LiveInput(live), new LoopedFile(backup), ms, preciseTimer(), standardOutput),
});
