import { UsageError } from "../../core/errors.js";
import { SectionSplitter } from "../../core/section.js";
import { pump } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, text } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import type { ServiceTriplet } from "../../stages/filters/eit.js";
import { eitFiles } from "../../stages/filters/eit-files.js";
import { serviceTriplet } from "../arguments/operands.js";

export default defineTool({
  summary: "Store the EIT sections of some services as files in the current folder",
  usage: "FILE +ONID TSID SID [+ONID TSID SID]...",
  details: `The present and following events go to p.ONID.TSID.SID.sec and f.ONID.TSID.SID.sec. Other tables
gather in sc.ONID.TSID.SID.TABLE_ID.sec, which becomes old_sc... at each section 0.`,
  arguments: {
    file: inputPath.about("a section file or FIFO, or - for standard input"),
    services: text.about("the services to store").many(),
  },
  example: "eitsecfilter eit.sec +1 1080 8801",
  run({ file, services }) {
    const wanted: ServiceTriplet[] = [];
    for (let i = 0; i < services.length; i += 3) {
      if (!services[i].startsWith("+")) throw new UsageError(`expected +ONID, found "${services[i]}"`);
      wanted.push(serviceTriplet([services[i].slice(1), ...services.slice(i + 1, i + 3)]));
    }
    pump(new Input(file), new SectionSplitter(file), eitFiles(wanted));
  },
});
