import { PRIVATE_STREAM_1 } from "../../core/pes.js";
import type { Stage } from "../../core/stage.js";
import { chain } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { convertFile } from "../../media/convert-file.js";
import { PesReader, streamWithId } from "../../media/pes-reader.js";
import { pesPayload } from "../../media/unwrap.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";

const afterDataIdentifier: Stage = { push: (pes, sink) => sink.write(pesPayload(pes).subarray(1)) };

export default defineTool({
  summary: "Extract the data units from a teletext PES stream, as txt2pes reads them",
  arguments: { file: inputPath },
  example: "ts2pes capture.ts 1068 | pes2txt - > pages.txt",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file }) {
    convertFile(file, (name) => chain(new PesReader(name, streamWithId(PRIVATE_STREAM_1), warn), afterDataIdentifier));
  },
});
