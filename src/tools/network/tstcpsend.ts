import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, integer, pacingRate, port } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { report } from "../../io/messages.js";
import { sendPaced } from "../../io/net/paced-send.js";
import { TcpSender } from "../../io/net/tcp.js";
import { networkHost } from "../arguments/operands.js";

export default defineTool({
  summary: "Send a stream over TCP, evenly paced",
  arguments: {
    file: inputPath,
    address: networkHost,
    port,
    rate: pacingRate,
    packets: integer(1, 100_000).about("packets in each write").called("N").default(7),
  },
  example: "tstcpsend stamped.ts 127.0.0.1 7001 13271000",
  async run({ file, address, port, rate, packets }) {
    const source = openPackets(file);
    await sendPaced(source, rate, packets, await TcpSender.open(address, port));
    report("ts sent done");
  },
});
