import { spawnSync } from "node:child_process";
import { capture } from "../../content/mpe/capture.js";
import { datagramsToSections, Encapsulator } from "../../content/mpe/datagram-section.js";
import { UsageError } from "../../core/errors.js";
import { through } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag, value } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";

/** What socat says once the device is open. */
const ATTACHED = "starting data transfer loop";

const deviceName = value("the TUN device, which is made if need be", (word) => {
  if (/^\w[\w.-]{0,14}$/.test(word)) return word;
  throw new UsageError(`"${word}" is not a device name of up to 15 letters, digits, dots and dashes`);
});

function configure(program: string, device: string): void {
  const { status } = spawnSync(program, [device], { stdio: ["ignore", 2, 2] });
  if (status !== 0) warn(`${program} ${device} failed; configure the device with ip, and use -p`);
}

export default defineTool({
  summary: "Turn what the system routes into a TUN device into MPE sections",
  details: "It needs socat and the right to use the device. It runs ifup at its start and ifdown at its end.",
  arguments: { device: deviceName },
  options: {
    persistent: flag("the device is there and configured: run neither ifup nor ifdown").short("p"),
    stuff: flag("follow each section with 0xFF up to a whole packet; for sec2ts, use its own -s").short("s"),
  },
  example: "mpe2sec -p dvb0 | sec2ts -s 1001 > mpe.ts",
  exitCodes: { usage: 1, data: 1 },
  async run({ device, persistent, stuff }) {
    const address = `TUN,tun-name=${device},tun-type=tun,iff-no-pi`;
    const sink = through(datagramsToSections(new Encapsulator(warn, stuff)), standardOutput);
    let raised = false;
    await capture("socat", ["-d", "-d", "-b", "65536", "-u", address, "STDOUT"], sink, (log) => {
      if (persistent || raised || !log.includes(ATTACHED)) return;
      raised = true;
      configure("ifup", device);
    });
    if (raised) configure("ifdown", device);
  },
});
