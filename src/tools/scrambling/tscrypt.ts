import { NULL_PID, PACKET_SIZE } from "../../core/packet.js";
import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag, integer, text } from "../../io/command-line/values.js";
import { Input, PacketReader } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { withProgress } from "../../io/progress.js";
import { FIRST_FREE_PID } from "../../psi/live/pids.js";
import { CSA_BATCH_PACKETS } from "../../scrambling/csa.js";
import { findKey } from "../../scrambling/key-source.js";
import { scrambling } from "../../scrambling/scrambling.js";

export default defineTool({
  summary: "Scramble or descramble a stream with a fixed key: DVB-CSA, BISS or BISS2",
  usage: "FILE [CW_FILE] [OPTIONS]",
  details: `CW_FILE holds 16 binary bytes: the even control word, which scrambles, then the odd one.
A BISS key is in hex digits, whose number tells the mode:
  12   BISS mode 1
  16   BISS-E, with an injected id of 14 digits
  32   BISS2 mode 1; or mode E, with an injected id of 32 digits
The key and the id can also come from TSCRYPT_BISS and TSCRYPT_BISS_ID.

With no --pid or --service, all PIDs are scrambled but those of tables and null packets.`,
  // The parser's own errors would quote a mistyped option together with its key.
  keepsUnknownOptions: true,
  arguments: { files: text.about("a file or FIFO, or - for standard input; then CW_FILE").called("FILE").many() },
  options: {
    decrypt: flag("descramble, with the even or the odd word as each packet says"),
    pid: integer(FIRST_FREE_PID, NULL_PID - 1)
      .about("only this PID; may be repeated")
      .called("N")
      .many()
      .default([]),
    service: integer(1, 65535)
      .about("only this service, with its CA signalling; may be repeated")
      .called("N")
      .many()
      .default([]),
    bissFile: text.about("a text file that holds the BISS key").called("FILE").optional(),
    bissIdFile: text.about("a text file that holds the injected id").called("FILE").optional(),
    biss: text.about("the BISS key itself, which other users can see with ps").called("KEY").optional(),
    bissId: text.about("the injected id itself").called("ID").optional(),
  },
  example: `tscrypt video.ts keys.cw > scrambled.ts
tscrypt multiplex.ts --biss-file session.key --service 1 > scrambled.ts`,
  exitCodes: { data: 1 },
  run({ files, decrypt, pid, service, ...keyOptions }) {
    const { input: path, key } = findKey(files, keyOptions, process.env, warn);
    const stage = scrambling(key, { decrypt, pids: pid, services: service }, warn);
    const input = new Input(path, new Uint8Array(CSA_BATCH_PACKETS * PACKET_SIZE));
    pump(withProgress(new PacketReader(input), input), stage, standardOutput);
  },
});
