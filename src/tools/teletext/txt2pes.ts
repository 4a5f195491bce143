import { loopUnits } from "../../content/teletext/loop-units.js";
import { TeletextPesWriter } from "../../content/teletext/pes.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, integer, value } from "../../io/command-line/values.js";
import { report, warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";

/** OpenCaster reads this one number as C does, with a leading 0 for octal. */
const cNumber = value("", (word) =>
  /^0[0-7]{1,16}$/.test(word)
    ? Number.parseInt(word, 8)
    : integer(0).parse(/^0\d/.test(word) ? `octal ${word}` : word, word),
);

export default defineTool({
  summary: "Loop a file of teletext data units as PES packets, for ever",
  details: `The file is opened again by name each time it ends, so it can be replaced on air. Write to a FIFO
or a pipe: the output never ends. The rate to mux at is printed.`,
  arguments: {
    file: inputPath.called("UNITS_FILE"),
    unitsPerPes: integer(1, 24),
    ptsOffset: cNumber.about("the first time stamp; a leading 0 means octal").default(3600),
    ptsIncrement: integer(0, 2 ** 32)
      .about("90 kHz ticks between packets: 1800 is a field")
      .default(3600),
  },
  example: "txt2pes pages.txt 15 3600 1800 | pesdata2ts - 1978 > teletext.fifo",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file, unitsPerPes, ptsOffset, ptsIncrement }) {
    const writer = new TeletextPesWriter(unitsPerPes, ptsOffset, ptsIncrement);
    report(`pes packet size without 6 byte header is ${writer.size - 6}`);
    if (ptsIncrement > 0) warn(`mux this stream at ${Number(writer.rate.toFixed(3))} bit/s`);
    loopUnits(file, writer, standardOutput, warn);
  },
});
