import { SectionSplitter } from "../../core/section.js";
import { chain } from "../../core/stage.js";
import { pumpBuffered } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, text } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { eitMapper } from "../../stages/filters/eit.js";
import { renamingRules, serviceTriplet } from "../arguments/operands.js";

export default defineTool({
  summary: "Move EIT sections to another network, stream or service id",
  usage: "FILE ONID TSID SID to ONID TSID SID [and ...]",
  arguments: {
    file: inputPath.about("a section file or FIFO, or - for standard input"),
    rules: text.about("the services to move; the first rule that matches applies").many(),
  },
  example: "eitsecmapper eit.sec 1 1080 8801 to 29 514 6 > moved.sec",
  run({ file, rules }) {
    const mapper = eitMapper(renamingRules(rules, 3, serviceTriplet));
    pumpBuffered(new Input(file), chain(new SectionSplitter(file), mapper));
  },
});
