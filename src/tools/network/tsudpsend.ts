import { BATCH_PACKETS } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag, inputPath, integer, pacingRate, port, text, value } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { report, warn } from "../../io/messages.js";
import { parseFecMatrix } from "../../io/net/fec.js";
import { sendPaced } from "../../io/net/paced-send.js";
import { openRtpSender } from "../../io/net/rtp-sender.js";
import { UdpSender } from "../../io/net/udp-sender.js";

export default defineTool({
  summary: "Send a stream over UDP or RTP, evenly paced",
  arguments: {
    file: inputPath,
    address: text.about("a host name, or an IPv4 or IPv6 address: unicast or a multicast group"),
    port,
    rate: pacingRate,
    packets: integer(1, BATCH_PACKETS).about("packets in each datagram").called("N").default(7),
    ttl: integer(0, 255).about("time to live (default: the system's)").optional(),
  },
  options: {
    interface: text.about("the network interface to send from, by name or address").optional(),
    rtp: flag("put an RTP header on each datagram"),
    fec: value("RTP with SMPTE 2022-1 parity for L columns by D rows, on PORT+2 and PORT+4", parseFecMatrix)
      .called("LxD")
      .optional(),
  },
  example: "tsudpsend stamped.ts 127.0.0.1 7001 13271000",
  async run({ file, address, port, rate, packets, ttl, interface: via, rtp, fec }) {
    const destination = { host: address, port, ttl, interface: via, warn };
    const sender = await (rtp || fec ? openRtpSender(destination, rate, fec) : UdpSender.open(destination));
    await sendPaced(openPackets(file), rate, packets, sender);
    report("ts sent done");
  },
});
