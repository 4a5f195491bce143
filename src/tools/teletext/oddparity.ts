import { WITH_PARITY } from "../../content/teletext/coding.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { print } from "../../io/output.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";

export default defineTool({
  summary: "Print the 128 teletext codes with odd parity, as a C initialiser",
  example: "oddparity",
  exitCodes: MEDIA_EXIT_CODES,
  run() {
    const entries = Array.from(WITH_PARITY.subarray(0, 128), (byte) => `0x${byte.toString(16).padStart(2, "0")}, `);
    print(`{ ${entries.join("")} }\n`);
  },
});
