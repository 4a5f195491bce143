import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { textOutput } from "../../io/output.js";
import { convertFile } from "../../media/convert-file.js";
import { VideoReport } from "../../media/video/report.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";

export default defineTool({
  summary: "List the headers and pictures of bare MPEG-2, H.264 or HEVC video",
  aliases: ["esvideoinfo"],
  arguments: { file: inputPath },
  example: "esvideoinfo video.m2v",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file }) {
    convertFile(file, (name) => new VideoReport(name, warn), textOutput);
  },
});
