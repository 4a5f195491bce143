import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, inputPath, integer } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { toM2ts } from "../../stages/filters/m2ts.js";

export default defineTool({
  summary: "Turn a constant-rate stream into 192-byte M2TS records, without null packets",
  arguments: {
    file: inputPath,
    rate: bitRate,
    copyBits: integer(0).about("the copy permission bits; the low two are used").default(0),
  },
  example: "ts2m2ts input.ts 13271000 > output.m2ts",
  run: ({ file, rate, copyBits }) => pump(openPackets(file), toM2ts(rate, copyBits), standardOutput),
});
