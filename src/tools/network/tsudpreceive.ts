import { flushingEachTurn } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag, port, text } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { receiveStream } from "../../io/net/stream-receiver.js";
import { standardOutput } from "../../io/output.js";

export default defineTool({
  summary: "Write a UDP or RTP stream to standard output",
  details: `Bare datagrams are written as they are. RTP is recognised, put in order, and repaired with any
SMPTE 2022-1 parity on PORT+2 and PORT+4. Repairs and losses are reported at most once a second.`,
  arguments: { address: text.about("a local address or host name, or a multicast group to join"), port },
  options: {
    interface: text.about("the network interface to join the group on, by name or address").optional(),
    source: text.about("accept only this sender (source-specific multicast)").called("ADDRESS").optional(),
    noFec: flag("leave PORT+2 and PORT+4 free for other streams"),
  },
  example: "tsudpreceive 127.0.0.1 7001 > received.ts",
  async run({ address, port, interface: via, source, noFec }) {
    await receiveStream(
      { host: address, port, interface: via, source, fec: !noFec, warn },
      flushingEachTurn(standardOutput),
    );
    return new Promise<never>(() => {});
  },
});
