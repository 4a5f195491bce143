import { readCues } from "../../content/subtitles/read.js";
import { SubtitleStream } from "../../content/teletext/subtitles.js";
import { BufferedSink } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { strict } from "../arguments/flaws.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";
import { language, pageNumber, subtitleEncoding, subtitleTiming } from "../arguments/teletext.js";

export default defineTool({
  summary: "Turn SubRip, WebVTT, ASS or EBU STL into timed teletext subtitles",
  details: "There is a PES packet for every 40 ms. Pack them with pesdata2ts, and mux at 75200 bit/s.",
  arguments: { file: inputPath },
  options: {
    page: pageNumber.about("the subtitle page (default: 888)").optional(),
    language,
    encoding: subtitleEncoding,
    strict,
    ...subtitleTiming,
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
