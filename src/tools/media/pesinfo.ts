import { chain } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { textOutput } from "../../io/output.js";
import { convertFile } from "../../media/convert-file.js";
import { ANY_STREAM, PesReader } from "../../media/pes-reader.js";
import { pesReport } from "../../media/pes-report.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";

export default defineTool({
  summary: "List the packets of a PES stream with their time stamps",
  arguments: { file: inputPath },
  example: "pesinfo video.pes",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file }) {
    convertFile(file, (name) => chain(new PesReader(name, ANY_STREAM, warn), pesReport), textOutput);
  },
});
