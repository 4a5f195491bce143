import { statSync } from "node:fs";
import { UsageError } from "../../core/errors.js";
import { Pacer } from "../../core/pacer.js";
import { PACKET_BITS } from "../../core/packet.js";
import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, bitRateOrZero, integer, text } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { openOutput } from "../../io/output.js";
import { preciseTimer } from "../../io/timer.js";
import { DTPLAY, DtPlayFlags, playWithDtPlay } from "../../rf/dtplay.js";
import { replayed } from "../../rf/playback.js";

/** 270 Mbaud, with 10 bits to the byte, less the two sync characters before each packet. EN 50083-9. */
const MAX_ASI_RATE = Math.floor((216e6 * 188) / 190);
const WRITES_PER_SECOND = 200;

export default defineTool({
  summary: "Send a stream over DVB-ASI, through DekTec's DtPlay or a device node",
  usage: "FILE -r RATE [FLAGS] [--device NODE]",
  details: `RATE is in bit/s. -l N plays a file N times, or for ever if N is 0. DtPlay's other flags, such as
-t, -n and -i to choose a card and port, are passed on to it.

With --device, packets are written to the node at RATE. Set the card up with its driver's tools.`,
  keepsUnknownOptions: true,
  arguments: { words: text.about("a file or FIFO, or - for standard input; and the flags").called("FILE").many() },
  options: { device: text.about("a device node, such as /dev/asitx0, in place of DtPlay").called("NODE").optional() },
  example: "tsasisend stamped.ts -r 13271000",
  async run({ words, device }) {
    const flags = new DtPlayFlags(words);
    const { file } = flags;
    const rate = flags.read("r", device ? bitRate : bitRateOrZero);
    if (file === undefined || rate === undefined) {
      throw new UsageError(`${file === undefined ? "FILE" : "-r RATE"} is missing\nusage: tsasisend FILE -r RATE`);
    }
    if (rate > MAX_ASI_RATE) throw new UsageError(`-r: ASI carries at most ${MAX_ASI_RATE} bit/s, not ${rate}`);
    if (!device) {
      const program = { ...DTPLAY, cure: `${DTPLAY.cure}, or name an ASI device node with --device` };
      return playWithDtPlay(file, ["-r", `${Math.round(rate)}`, ...flags.words(["r"])], program);
    }
    const ignored = flags.words(["r", "l", "s"]);
    if (ignored.length > 0) warn(`ignoring ${ignored.join(" ")}, which only DtPlay takes`);
    const node = statSync(device, { throwIfNoEntry: false });
    if (!node?.isCharacterDevice() && !node?.isFIFO()) {
      throw new UsageError(
        `--device: ${device} ${node ? "is not a device node" : "does not exist; is the driver loaded?"}`,
      );
    }
    const packets = replayed(new Input(file), file, flags.read("l", integer(0)) ?? 1);
    const output = openOutput(device);
    pump(packets, new Pacer(rate, Math.ceil(rate / PACKET_BITS / WRITES_PER_SECOND), preciseTimer()), output);
    output.close();
  },
});
