import { capture } from "../../content/mpe/capture.js";
import { PcapEncapsulator } from "../../content/mpe/pcap.js";
import { UsageError } from "../../core/errors.js";
import { through } from "../../core/stage.js";
import { pumpBuffered } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag, inputPath, text } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";

export default defineTool({
  summary: "Turn captured IPv4 datagrams into MPE sections",
  details: "Capturing needs tcpdump and the right to use it. Each section carries its frame's destination MAC.",
  arguments: {
    device: text.about("where to capture (default: eth0)").called("INTERFACE").optional(),
    filter: text.about("a pcap filter expression, as one argument").optional(),
  },
  options: {
    ipv6: flag("take IPv6 datagrams too"),
    pcap: inputPath.about("read this pcap file or pipe, or -, and capture nothing").called("FILE").optional(),
  },
  example: `ip2sec eth0 "udp port 5000" | sec2ts -s 1001 > mpe.ts
ip2sec --pcap traffic.pcap | sec2ts 1001 > mpe.ts`,
  async run({ device, filter, pcap, ipv6 }) {
    if (pcap === undefined) {
      const name = device ?? "eth0";
      const words = ["-i", name, "-n", "--immediate-mode", "-U", "-w", "-", ...(filter ? ["--", filter] : [])];
      return capture("tcpdump", words, through(new PcapEncapsulator(name, warn, ipv6), standardOutput));
    }
    if (device !== undefined)
      throw new UsageError("--pcap takes no interface or filter; filter with tcpdump -r FILE -w -");
    const input = new Input(pcap);
    pumpBuffered(input, new PcapEncapsulator(input.name, warn, ipv6), standardOutput);
  },
});
