import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { writeCycleFile } from "../../content/dsmcc/cycle-file.js";
import { MAX_CAROUSEL_BYTES } from "../../content/dsmcc/tree.js";
import { DataError, UsageError } from "../../core/errors.js";
import { SectionSplitter } from "../../core/section.js";
import { SectionPacketizer } from "../../core/section-packetizer.js";
import { through } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { integer, pid, text } from "../../io/command-line/values.js";
import { readWholeFile } from "../../io/input.js";
import { reasonOf } from "../../io/system-error.js";

function sectionFiles(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => name.endsWith(".sec"))
      .map((name) => Buffer.from(join(folder, name)))
      .sort(Buffer.compare)
      .map(String)
      .filter((path) => statSync(path).isFile());
  } catch (error) {
    throw new UsageError(`cannot read ${folder}: ${reasonOf(error)}`, { cause: error });
  }
}

export default defineTool({
  summary: "Pack a folder of section files, such as a data carousel's, onto a PID",
  aliases: ["ssu-update"],
  details: "Takes every *.sec file in byte order of the names, and writes DIRECTORY.ts atomically.",
  arguments: {
    directory: text.about("where a table script has written the sections"),
    pid,
    padding: integer(0, 1).about("1 starts each file in a fresh packet"),
  },
  example: "ssu-update.sh datacarousel 2003 0",
  exitCodes: { usage: 1, data: 1, missing: 65 },
  run({ directory, pid, padding }) {
    const paths = sectionFiles(directory);
    writeCycleFile(directory, (sink) => {
      const packetizer = new SectionPacketizer(pid);
      let size = 0;
      for (const path of paths) {
        const [splitter, sections] = [new SectionSplitter(path), readWholeFile(path, MAX_CAROUSEL_BYTES)];
        splitter.push(sections, through(packetizer, sink));
        splitter.end();
        size += sections.length;
        if (padding) packetizer.end(sink);
      }
      if (size === 0) throw new DataError(`${directory} holds no sections in *.sec files`);
      packetizer.end(sink);
    });
  },
});
