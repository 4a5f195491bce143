import { pumpBuffered } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag, pid } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { SectionFilePacketizer } from "../../stages/mux/section-file.js";

export default defineTool({
  summary: "Pack the sections on standard input into transport packets",
  details: "Empty input gives one packet of stuffing, which keeps a muxer that loops the file fed.",
  arguments: { pid: pid.default(512) },
  options: { aligned: flag("start every section in a fresh packet, and send it at once").short("s") },
  example: "sec2ts 17 < sdt.sec > sdt.ts",
  run({ pid, aligned }) {
    const input = new Input("-");
    pumpBuffered(input, new SectionFilePacketizer(input.name, pid, { aligned }), standardOutput);
  },
});
