import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, integer, text } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { openSerialLine } from "../../io/serial/serial-port.js";

export default defineTool({
  summary: "Send a stream down a serial line",
  details: "The line is 8N1 with no flow control, and sets the pace: it carries 0.8 x BAUD bit/s of stream.",
  arguments: { file: inputPath, device: text.about("a serial device"), baud: integer(1).about("the line's speed") },
  example: "tsserialsend data.ts /dev/ttyUSB0 115200",
  async run({ file, device, baud }) {
    const source = openPackets(file);
    const line = await openSerialLine(device, baud);
    for (let batch = source.read(); batch; batch = source.read()) await line.write(Buffer.from(batch));
    await line.drain();
  },
});
