import { UsageError } from "../../core/errors.js";
import type { Sink } from "../../core/stage.js";
import { BufferedSink } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, outputPath } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { print, replaceFile } from "../../io/output.js";
import { withProgress } from "../../io/progress.js";
import { VbvChecker, type VbvStep } from "../../media/video/vbv.js";
import { VbvPlot } from "../../media/video/vbv-plot.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";

/** Returns the number of faults. */
function check(input: Input, plot: VbvPlot, table: Sink): number {
  const checker = new VbvChecker(input.name, warn);
  const rows = new BufferedSink(table);
  let faults = 0;
  const take = (step: VbvStep): void => {
    plot.add(step);
    rows.write(Buffer.from(`${step.index}\t${Math.trunc(step.after / 1000)}\n`));
    if (step.fault) print(`${step.fault} at frame ${step.index}\n`);
    if (step.fault) faults++;
  };
  const source = withProgress(input, input);
  for (let bytes = source.read(); bytes; bytes = source.read()) checker.push(bytes, take);
  checker.end(take);
  rows.flush();
  return faults;
}

export default defineTool({
  summary: "Check MPEG-2 video against the decoder's buffer model",
  aliases: ["vbv", "mpeg2vbv"],
  details: `It uses the bit rate and buffer size in the sequence header, and exits with 0 whatever it finds.
vbvData.dat in the current folder gets each frame's number and the kbit left after it, for gnuplot.`,
  arguments: { file: inputPath },
  options: {
    plot: outputPath
      .about("draw the buffer's fullness, with faults marked, into this SVG file")
      .called("FILE")
      .optional(),
  },
  example: "mpeg2videovbv video.m2v --plot vbv.svg",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file, plot: plotPath }) {
    const input = new Input(file);
    const plot = new VbvPlot();
    let faults: number | undefined;
    try {
      replaceFile("vbvData.dat", (table) => {
        faults = check(input, plot, table);
      });
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      warn(`${error.message}; checking without it`);
    }
    print(`check done, found ${faults ?? check(input, plot, { write() {} })} errors.\n`);
    if (plotPath) replaceFile(plotPath, plot.toSvg());
  },
});
