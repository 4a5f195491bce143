import { PesPacketizer } from "../../core/pes-packetizer.js";
import { chain } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, integer } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { convertFile } from "../../media/convert-file.js";
import { ANY_STREAM, PesReader } from "../../media/pes-reader.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";

export default defineTool({
  summary: "Pack PES packets onto a PID, with no timing of its own",
  arguments: { file: inputPath, pid: integer(0, 8190).about("a PID, from 0 to 8190") },
  example: "pesdata2ts subtitles.pes 1979 > subtitles.ts",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file, pid }) {
    convertFile(file, (name) => chain(new PesReader(name, ANY_STREAM, warn), new PesPacketizer(pid)));
  },
});
