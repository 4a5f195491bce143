import { crcFilter, SectionAssembler } from "../../core/section-assembler.js";
import { chain } from "../../core/stage.js";
import { pumpBuffered } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, pid } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { report } from "../../io/messages.js";

export default defineTool({
  summary: "Extract the sections of one PID",
  details: `Sections with a wrong CRC are dropped, each with a line that starts "crc failed". If the input
loses sync it is picked up again, and the exit code at its end is 2.`,
  arguments: { file: inputPath, pid },
  example: "ts2sec capture.ts 18 > eit.sec",
  run({ file, pid }) {
    const source = openPackets(file);
    pumpBuffered(source, chain(new SectionAssembler(pid), crcFilter(report)));
    return source.lostSync ? 2 : 0;
  },
});
