import { defineTool } from "../../io/command-line/define-tool.js";
import { integer, text } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { IntactPackets } from "../../io/serial/intact-packets.js";
import { openSerialLine } from "../../io/serial/serial-port.js";

const SILENCE_MS = 100;

export default defineTool({
  summary: "Write the packets that arrive on a serial line to standard output",
  details: "A packet that lost bytes is dropped, and sync is found again. It ends when the line hangs up.",
  arguments: { device: text.about("a serial device"), baud: integer(1).about("the line's speed") },
  example: "tsserialreceive /dev/ttyUSB0 115200 > received.ts",
  async run({ device, baud }) {
    const line = await openSerialLine(device, baud);
    warn(`listening on ${device}`);
    const packets = new IntactPackets((message) => warn(`${device}: ${message}`));
    const silence = setTimeout(() => packets.idle(standardOutput), SILENCE_MS);
    for (let bytes = await line.read(); bytes; bytes = await line.read()) {
      packets.push(bytes, standardOutput);
      silence.refresh();
    }
    packets.end(standardOutput);
  },
});
