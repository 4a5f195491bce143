import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, integer, port } from "../../io/command-line/values.js";
import { LiveInput } from "../../io/live-input.js";
import { standardOutput } from "../../io/output.js";
import { listenForMode, switchInputs } from "../../stages/switching/switches.js";
import { controlAddress } from "../arguments/operands.js";

export default defineTool({
  summary: "Pass one of two inputs on, chosen by UDP commands",
  details: `The first byte of a datagram is an ASCII digit that sets the mode. It ends with the selected input.

  0  IN1, discarding a packet of IN2 for each     2  IN1, leaving IN2 unread
  1  IN2, discarding a packet of IN1 for each     3  IN2, leaving IN1 unread`,
  arguments: {
    in1: inputPath,
    in2: inputPath,
    port: port.about("the UDP port for commands"),
    mode: integer(0, 3).about("the mode to start in"),
  },
  options: { bind: controlAddress },
  example: "tsinputswitch main.ts standby.ts 7100 0 > onair.ts",
  async run({ in1, in2, port, mode, bind }) {
    const control = await listenForMode(bind, port, 4, mode);
    await switchInputs([new LiveInput(in1), new LiveInput(in2)], control, standardOutput);
  },
});
