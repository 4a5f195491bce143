import { readCues } from "../../content/subtitles/read.js";
import { SubtitleStream } from "../../content/teletext/subtitles.js";
import { BufferedSink } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { decimal, inputPath, integer, text } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { strict } from "../arguments/flaws.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";
import { language, pageNumber } from "../arguments/teletext.js";

export default defineTool({
  summary: "Turn SubRip, WebVTT, ASS or EBU STL into timed teletext subtitles",
  details: "There is a PES packet for every 40 ms. Pack them with pesdata2ts, and mux at 75200 bit/s.",
  arguments: { file: inputPath },
  options: {
    page: pageNumber.about("the subtitle page (default: 888)").optional(),
    language,
    encoding: text
      .about("of a file with no byte-order mark (default: UTF-8, else the language's code page)")
      .optional(),
    strict,
    pts: integer(0).about("the time stamp of the video's first picture").called("TICKS").default(3600),
    lead: integer(0, 10000).about("the video's start-up delay, as pesvideo2ts reports it").called("MS").default(0),
    duration: decimal(0, 1e9)
      .about("how long the stream lasts (default: to the last cue)")
      .called("SECONDS")
      .optional(),
  },
  example: "srt2pes film.srt --page 888 --language de | pesdata2ts - 1979 > subtitles.ts",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file, encoding, pts, lead, duration, ...options }) {
    const cues = readCues(file, { ...options, encoding, warn });
    const timing = { firstPts: pts, leadMs: lead, durationMs: duration && 1000 * duration };
    const stream = new SubtitleStream(cues, { ...options, ...timing, name: file, warn });
    const sink = new BufferedSink(standardOutput);
    for (let pes = stream.read(); pes; pes = stream.read()) sink.write(pes);
    sink.flush();
  },
});
