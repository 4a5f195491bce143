import { SectionSplitter } from "../../core/section.js";
import { chain } from "../../core/stage.js";
import { pumpBuffered } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { eitActualToOther } from "../../stages/filters/eit.js";

export default defineTool({
  summary: "Turn EIT sections of the actual stream into those of another stream",
  arguments: { file: inputPath.about("a section file or FIFO, or - for standard input") },
  example: "eitsecactualtoanother actual.sec > other.sec",
  run: ({ file }) => pumpBuffered(new Input(file), chain(new SectionSplitter(file), eitActualToOther)),
});
