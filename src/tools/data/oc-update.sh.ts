import { cycleFileOf, cycleTime, writeCycleFile } from "../../content/dsmcc/cycle-file.js";
import { MAX_BLOCK_SIZE } from "../../content/dsmcc/download.js";
import { readFolder } from "../../content/dsmcc/folder.js";
import { ObjectCarousel } from "../../content/dsmcc/object-carousel.js";
import { UsageError } from "../../core/errors.js";
import { SectionPacketizer } from "../../core/section-packetizer.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bareNumber, bitRate, flag, integer, pid, text, type Value, value } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { print } from "../../io/output.js";
import { sleep } from "../../io/timer.js";
import { BUSY_FOLDER_SECONDS, FileWatch } from "../../io/watch.js";

const POLL_MS = 250;
const TYPICAL_RATE = 1_000_000;
const COMPRESSION = ["none", "all", "except-solo"] as const;

function hex(max: number, help: string): Value<number> {
  return value(`${help}, in hex with or without 0x`, (word) => {
    const number = /^(0x)?[\da-f]+$/i.test(bareNumber(word)) ? Number.parseInt(word, 16) : Number.NaN;
    if (!(number <= max)) throw new UsageError(`"${word}" is not a hex number from 0 to 0x${max.toString(16)}`);
    return number;
  });
}

export default defineTool({
  summary: "Build one cycle of an object carousel from a folder",
  aliases: ["oc-update"],
  details: `Writes DIRECTORY.ts atomically, so a muxer can loop it meanwhile. A folder named *.event, with the
files .tap, .eid and .ename, becomes a stream event object.`,
  arguments: {
    directory: text.about("the top of the carousel"),
    associationTag: hex(0xffff, "the stream's component tag"),
    version: hex(0xff, "the version of every module"),
    pid,
    carouselId: integer(0, 0xffffffff),
    compress: integer(0, 2).about("0: no module; 1: all; 2: all but *.solo files, which get a module each").default(2),
    padding: integer(0, 1).about("accepted for compatibility; it has no effect").default(0),
    keepTemp: integer(0, 1).about("accepted for compatibility; there are no intermediate files").default(0),
    blockSize: integer(1, MAX_BLOCK_SIZE).about("data bytes in each DDB").default(MAX_BLOCK_SIZE),
    updateFlag: integer(0, 1).about("the lowest bit of the transaction ids").default(0),
    mounts: integer(1, 65535).about("how often in a cycle the DSI, DII and gateway are sent").default(2),
  },
  options: {
    watch: flag("keep running, and raise the version of only the modules that change"),
    rate: bitRate
      .about("the rate that it will be sent at: sets its timeouts, and says how long a cycle takes")
      .called("N")
      .optional(),
  },
  example: `oc-update.sh app 0xB 1 2003 1
oc-update app 0xB 1 2003 1 --watch --rate 500k`,
  exitCodes: { data: 1, missing: 65 },
  run({ directory, pid, compress, keepTemp, watch, ...settings }) {
    const rate = settings.rate ?? (watch ? TYPICAL_RATE : undefined);
    const carousel = new ObjectCarousel({
      ...settings,
      compress: COMPRESSION[compress],
      versionedControlSections: true,
    });
    const consequence = `${cycleFileOf(directory)} stays as it was`;
    const watcher = watch && new FileWatch([directory], { consequence, patience: BUSY_FOLDER_SECONDS, warn });
    function write(): void {
      const size = writeCycleFile(directory, (sink) => {
        const packetizer = new SectionPacketizer(pid);
        for (const section of carousel.sections()) packetizer.push(section, sink);
        packetizer.end(sink);
      });
      if (rate) warn(`${cycleFileOf(directory)}: ${cycleTime(size, rate)}`);
    }

    carousel.update(readFolder(directory, warn));
    write();
    if (keepTemp) warn("there are no intermediate files to keep");
    print(`total carousel section number is ${carousel.sectionCount}\n`);
    print(`carousel head period is every ${Math.floor(carousel.sectionCount / settings.mounts)} section\n`);
    let isUnwritten = false;
    function rebuild(): void {
      const changed = carousel.update(readFolder(directory, warn)).length;
      isUnwritten ||= changed > 0;
      if (!isUnwritten) return;
      write();
      isUnwritten = false;
      warn(`${changed} of ${carousel.moduleCount} modules changed`);
    }
    while (watcher) {
      sleep(POLL_MS);
      watcher.poll(rebuild);
    }
  },
});
