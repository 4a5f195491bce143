import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { LiveInput } from "../../io/live-input.js";
import { LoopedFile } from "../../io/looped-file.js";
import { standardOutput } from "../../io/output.js";
import { mergeOrFill } from "../../stages/switching/fallback.js";

export default defineTool({
  summary: "Pass a live input on, with filler whenever it has no packet ready",
  details: "It never ends, and runs as fast as its reader. A FIFO is picked up again when a new writer arrives.",
  arguments: { live: inputPath, filler: inputPath.about("a file to loop, usually one null packet") },
  example: "tsorts live.ts null.ts > filled.ts",
  run: ({ live, filler }) => mergeOrFill([new LiveInput(live)], new LoopedFile(filler), standardOutput),
});
