import { Pacer } from "../../core/pacer.js";
import { BufferedSink } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, pacingRate } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { report } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { preciseTimer } from "../../io/timer.js";

export default defineTool({
  summary: "Copy a stream to standard output in real time",
  arguments: { file: inputPath, rate: pacingRate },
  example: "tstimedwrite stamped.ts 13271000 > paced.ts",
  run({ file, rate }) {
    const source = openPackets(file);
    const timer = preciseTimer();
    const output = new BufferedSink(standardOutput);
    // Packets that are already due leave in one write.
    const waitUntil = (deadline: number): void => {
      if (deadline <= timer.now()) return;
      output.flush();
      timer.waitUntil(deadline);
    };
    const pacer = new Pacer(rate, 1, { now: timer.now, waitUntil });
    for (let batch = source.read(); batch; batch = source.read()) {
      pacer.push(batch, output);
      output.flush();
    }
    report("ts sent done");
  },
});
