import { DataError } from "../../core/errors.js";
import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, integer, pid } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { withProgress } from "../../io/progress.js";
import { PidPayloads } from "../../media/unwrap.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";

export default defineTool({
  summary: "Extract the PES stream of one PID",
  details: "Duplicate packets are dropped, and gaps in the continuity counter are ignored.",
  arguments: {
    file: inputPath,
    pid,
    packetsPerRead: integer(1).about("accepted for compatibility; it has no effect").optional(),
  },
  example: "ts2pes video.ts 2064 > video.pes",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file, pid }) {
    const source = openPackets(file);
    const payloads = new PidPayloads(pid);
    pump(withProgress(source, source.input), payloads, standardOutput);
    if (payloads.found) return;
    if (source.input.size === 0) throw new DataError(`${source.input.name} is empty; expected a transport stream`);
    warn(`${source.input.name} has no packet on PID ${pid}`);
  },
});
