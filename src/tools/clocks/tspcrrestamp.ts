import { UsageError } from "../../core/errors.js";
import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, inputPath, pid } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { standardOutput } from "../../io/output.js";
import { PcrRestamper } from "../../stages/mux/pcr-restamper.js";

export default defineTool({
  summary: "Keep each PID's first PCR, and rewrite the rest for a constant rate",
  usage: "FILE RATE [PES_PID PCR_PID]...",
  details: `For each pair given: when the decode time on PES_PID goes back, the next PCR on PCR_PID is kept
too, and flagged as a discontinuity. PTS and DTS are untouched.`,
  arguments: { file: inputPath, rate: bitRate, pids: pid.about("pairs of PIDs").many().default([]) },
  example: "tspcrrestamp muxed.ts 13271000 > stamped.ts",
  run({ file, rate, pids }) {
    if (pids.length % 2 === 1) throw new UsageError(`PES_PID ${pids.at(-1)} needs a PCR_PID after it`);
    const restarts = pids.flatMap((pesPid, i) => (i % 2 === 0 ? [{ pesPid, pcrPid: pids[i + 1] }] : []));
    pump(openPackets(file), new PcrRestamper(rate, restarts), standardOutput);
  },
});
