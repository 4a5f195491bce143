import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, ignoredBuffer, inputPath } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { LoopStamper } from "../../stages/mux/loop-stamper.js";

export default defineTool({
  summary: "Make the PCR, PTS and DTS of a looped stream run on for ever",
  details: `PCRs follow their position at RATE. At each loop, a PID's time stamps continue one frame on, and
are corrected whenever their lead over the clock has drifted by 5 ms. The first PCR is kept unless
the first frame would be late or over 10 s early; the clock then starts 200 to 400 ms before it.`,
  arguments: { file: inputPath, rate: bitRate, buffer: ignoredBuffer },
  example: "tsstamp muxed.ts 13271000 > stamped.ts",
  run: ({ file, rate }) => pump(openPackets(file), new LoopStamper(rate), standardOutput),
});
