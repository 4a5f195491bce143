import { chain } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { convertFile } from "../../media/convert-file.js";
import { PesReader, streamWithId } from "../../media/pes-reader.js";
import { pesPayloads } from "../../media/unwrap.js";
import { MEDIA_EXIT_CODES, streamId } from "../arguments/media.js";

export default defineTool({
  summary: "Extract the bare video or audio from a PES stream",
  arguments: { file: inputPath, streamId: streamId.about("224 is usual for video, 192 for audio, 189 for AC-3") },
  example: "pes2es video.pes 224 > video.m2v",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file, streamId }) {
    convertFile(file, (name) => chain(new PesReader(name, streamWithId(streamId), warn), pesPayloads));
  },
});
