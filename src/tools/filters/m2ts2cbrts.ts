import { M2TS_LAYOUT, PacketFramer } from "../../core/framer.js";
import { chain, pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, inputPath } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { fromM2ts } from "../../stages/filters/m2ts.js";

export default defineTool({
  summary: "Turn M2TS records into a constant-rate stream, with each packet at its time",
  arguments: { file: inputPath, rate: bitRate.default(48_000_000) },
  example: "m2ts2cbrts input.m2ts 13271000 > output.ts",
  run: ({ file, rate }) =>
    pump(
      new Input(file),
      chain(new PacketFramer((message) => warn(`${file}: ${message}`), M2TS_LAYOUT), fromM2ts(rate)),
      standardOutput,
    ),
});
