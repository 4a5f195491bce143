import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { textOutput } from "../../io/output.js";
import { AudioReport } from "../../media/audio/report.js";
import { convertFile } from "../../media/convert-file.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";

export default defineTool({
  summary: "List the frames of bare MPEG, AAC, AC-3, E-AC-3 or DTS audio",
  arguments: { file: inputPath },
  example: "esaudioinfo audio.mp2",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file }) {
    convertFile(file, (name) => new AudioReport(name, warn), textOutput);
  },
});
