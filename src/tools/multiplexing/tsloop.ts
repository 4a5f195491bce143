import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { standardOutput } from "../../io/output.js";
import { loopFiles } from "../../stages/mux/loop-files.js";

export default defineTool({
  summary: "Play files one after another, for ever, with unbroken continuity counters",
  details: `Each file is opened by name when its turn comes, so it can be replaced on air. Empty files are
skipped. Follow with tsstamp to make the clocks continuous too.`,
  arguments: { files: inputPath.called("FILE").many() },
  example: "tsloop programme.ts | tsstamp - 13271000 > endless.ts",
  run: ({ files }) => loopFiles(files, standardOutput),
});
