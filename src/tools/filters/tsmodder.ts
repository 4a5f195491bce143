import { UsageError } from "../../core/errors.js";
import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, pid, text } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { LoopedFile } from "../../io/looped-file.js";
import { standardOutput } from "../../io/output.js";
import { PidReplacer } from "../../stages/filters/pid-replacer.js";
import { isBufferWord } from "../arguments/operands.js";

export default defineTool({
  summary: "Swap each packet of a PID for the next packet of a looped file",
  usage: "FILE [b:BUF] +PID REPLACEMENT [+PID REPLACEMENT]...",
  details: "The new packets keep the PID that they have in their file, which can be replaced on air.",
  arguments: { file: inputPath, swaps: text.about("+PID and a file, for each PID to replace").many() },
  example: "tsmodder input.ts +0 pat.ts +17 sdt.ts > output.ts",
  run({ file, swaps }) {
    const paths: [number, string][] = [];
    for (let i = 0; i < swaps.length; i++) {
      const word = swaps[i];
      if (isBufferWord(word)) continue;
      if (!word.startsWith("+") || ++i === swaps.length)
        throw new UsageError(`expected +PID and a file, found "${word}"`);
      paths.push([pid.parse(word.slice(1), word), swaps[i]]);
    }
    const source = openPackets(file);
    const feeds = new Map(paths.map(([replaced, path]) => [replaced, new LoopedFile(path)]));
    pump(source, new PidReplacer(feeds), standardOutput);
  },
});
