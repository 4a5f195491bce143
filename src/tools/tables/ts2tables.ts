import { defineTool } from "../../io/command-line/define-tool.js";
import { choice, inputPath, pid } from "../../io/command-line/values.js";
import { BATCH_SIZE, Input } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { isTerminal, print } from "../../io/output.js";
import { withProgress } from "../../io/progress.js";
import { SectionFormatter } from "../../psi/files/formats.js";
import { SectionScanner } from "../../psi/files/section-scanner.js";
import { TEXT_ENCODINGS } from "../../psi/text/text.js";

export default defineTool({
  summary: "Decode each distinct section of a stream or a section file",
  details: `With no --pid, it reads every PID that carries tables, but not carousels, encapsulated IP or CA
messages. The YAML and JSON are what tables2ts reads, and rebuild to the same bytes.`,
  arguments: { file: inputPath },
  options: {
    pid: pid.many().default([]).about("read only this PID; may be repeated"),
    format: choice("text", "yaml", "json").default("text"),
    standard: choice("dvb", "atsc", "isdb")
      .default("dvb")
      .about("whose private descriptors to expect: dvb, atsc or isdb"),
    encoding: choice(...TEXT_ENCODINGS)
      .optional()
      .about("the character table of text that selects none, such as ISO-8859-1"),
  },
  example: "ts2tables capture.ts --pid 17\nts2tables capture.ts --format yaml > tables.yaml",
  run({ file, pid: pids, format, standard, encoding }) {
    const input = new Input(file, new Uint8Array(4 * BATCH_SIZE));
    const formatter = new SectionFormatter(format, { standard, encoding }, warn);
    let text = "";
    const scanner = new SectionScanner(
      input.name,
      (found) => {
        text += formatter.next(found);
      },
      warn,
      pids,
    );
    const source = isTerminal(1) ? input : withProgress(input, input);
    try {
      for (let bytes = source.read(); bytes; bytes = source.read()) {
        scanner.push(bytes);
        if (text) print(text);
        text = "";
      }
      scanner.end();
    } finally {
      print(text + formatter.end());
    }
    if (scanner.dataPids.size > 0)
      warn(`DSM-CC data on PID ${[...scanner.dataPids].join(", ")} is left out; --pid shows it`);
  },
});
