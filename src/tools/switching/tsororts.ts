import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { LiveInput } from "../../io/live-input.js";
import { LoopedFile } from "../../io/looped-file.js";
import { standardOutput } from "../../io/output.js";
import { mergeOrFill } from "../../stages/switching/fallback.js";

export default defineTool({
  summary: "Merge two live inputs, with filler whenever neither has a packet ready",
  details: "It never ends, and runs as fast as its reader. A FIFO is picked up again when a new writer arrives.",
  arguments: { live1: inputPath, live2: inputPath, filler: inputPath.about("a file to loop, usually one null packet") },
  example: "tsororts first.ts second.ts null.ts > filled.ts",
  run: ({ live1, live2, filler }) =>
    mergeOrFill([new LiveInput(live1), new LiveInput(live2)], new LoopedFile(filler), standardOutput),
});
