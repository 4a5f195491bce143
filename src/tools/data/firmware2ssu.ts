import { fstatSync } from "node:fs";
import { basename } from "node:path";
import { cycleTime } from "../../content/dsmcc/cycle-file.js";
import { checkOui, MAX_IMAGE_BYTES, revisionOf } from "../../content/dsmcc/software-update.js";
import { updateMultiplex } from "../../content/dsmcc/update-multiplex.js";
import { readEditions, writeEditions } from "../../content/epg/editions-file.js";
import { UsageError } from "../../core/errors.js";
import { NULL_PID } from "../../core/packet.js";
import { VersionKeeper } from "../../core/versions.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, flag, inputPath, integer, text } from "../../io/command-line/values.js";
import { readWholeFile } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { withProgress } from "../../io/progress.js";
import { FIRST_FREE_PID } from "../../psi/live/pids.js";

/** Packet and section headers, and the repeated DSI and DII. */
const OVERHEAD = 1.034;
const STATE_FORMAT = "firmware2ssu state";

const id = integer(0, 0xffff).called("N");
const freePid = integer(FIRST_FREE_PID, NULL_PID - 1).called("N");

export default defineTool({
  summary: "Turn a firmware image into a looping DVB software update service",
  details: `Writes a constant-rate stream with a PAT, PMT, SDT, a NIT with the update's linkage, and a data
carousel (TS 102 006). Into a pipe it loops for ever; into a file it writes one cycle.`,
  arguments: { image: inputPath },
  options: {
    oui: integer(0, 0xffffff).about("the maker's IEEE OUI").called("N"),
    model: id.about("the receiver's model"),
    version: id.about("the software's version"),
    hardwareVersion: id.about("the hardware's version").default(0),
    state: text.about("keep the revision here, so that each new image raises it by one").called("FILE").optional(),
    unt: flag("announce the update in a UNT too"),
    rate: bitRate.about("of the whole stream").called("N").default(1_000_000),
    cycles: integer(1).about("stop after this many").called("N").optional(),
    service: integer(1, 0xffff).about("service_id").called("N").default(1),
    name: text.about("the service's name").default("Software update"),
    tsid: id.about("transport_stream_id").default(1),
    onid: id.about("original_network_id and network_id").default(1),
    pmtPid: freePid.about("the PMT's PID").default(1031),
    pid: freePid.about("the carousel's PID").default(2003),
    untPid: freePid.about("the UNT's PID").default(2004),
  },
  example: "firmware2ssu box.bin --oui 0xACDE48 --model 7 --version 42 | tsudpsend - 127.0.0.1 7001 1M",
  run({ image, state, unt, untPid, cycles, service: serviceId, tsid, onid, rate, name, pmtPid, ...device }) {
    const pids = [pmtPid, device.pid, ...(unt ? [untPid] : [])];
    if (new Set(pids).size < pids.length) throw new UsageError("--pmt-pid, --pid and --unt-pid must differ");
    const bytes = readWholeFile(image, MAX_IMAGE_BYTES);
    const count = cycles ?? (fstatSync(1).isFile() ? 1 : Number.POSITIVE_INFINITY);
    checkOui(device.oui, warn);
    const firmware = { name: image === "-" ? "firmware.bin" : basename(image), bytes };
    const versions = state ? readEditions(state, STATE_FORMAT) : new VersionKeeper();
    const revision = revisionOf(firmware, device, versions, "firmware");
    const multiplex = updateMultiplex(
      firmware,
      { ...device, revision, untPid: unt ? untPid : undefined },
      { transportStreamId: tsid, originalNetworkId: onid, serviceId, pmtPid, name, rate, cycles: count },
    );
    if (state) writeEditions(state, versions, STATE_FORMAT);
    const cycleBytes = (bytes.length * OVERHEAD * rate) / multiplex.carouselRate;
    warn(cycleTime(cycleBytes, rate));
    const source = withProgress(multiplex, {
      name: image,
      size: Number.isFinite(count) ? count * cycleBytes : undefined,
    });
    for (let batch = source.read(); batch; batch = source.read()) standardOutput.write(batch);
  },
});
