import { subtitleDisplayFor } from "../../content/subtitles/dvb-display.js";
import { drawSubtitles } from "../../content/subtitles/dvb-screens.js";
import { writeSubtitleStream } from "../../content/subtitles/dvb-stream.js";
import { readCues } from "../../content/subtitles/read.js";
import { BufferedSink } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag, inputPath, integer, text } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { strict } from "../arguments/flaws.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";
import { subtitleEncoding, subtitleTiming } from "../arguments/teletext.js";

export default defineTool({
  summary: "Draw SubRip, WebVTT, ASS or EBU STL as DVB bitmap subtitles, in any script",
  details: `It writes transport packets at a constant rate: mux them at 96256 bit/s, or 192512 with --hd. In the
PMT, their subtitling_descriptor has both page ids 1, and the type 0x12, or 0x14 with --hd. The text is
drawn by ffmpeg's libass, with the system's fonts.`,
  arguments: { file: inputPath, pid: integer(0, 8190).about("a PID, from 0 to 8190") },
  options: {
    hd: flag("draw for 1920x1080, not 720x576"),
    language: text.about("an ISO 639 code, which chooses the code page").called("CODE").optional(),
    encoding: subtitleEncoding,
    strict,
    ...subtitleTiming,
  },
  example: "srt2dvbsub film.el.srt 1980 --language el > subtitles.ts",
  exitCodes: MEDIA_EXIT_CODES,
  async run({ file, pid, hd, pts, lead, duration, ...options }) {
    const display = subtitleDisplayFor(hd ? 1080 : 576);
    const sets = await drawSubtitles(readCues(file, { ...options, warn }), file, display, { ...options, warn });
    const sink = new BufferedSink(standardOutput);
    writeSubtitleStream(sets, { display, pid, firstPts: pts, leadMs: lead, seconds: duration }, sink);
    sink.flush();
  },
});
