import { TeletextReader } from "../../content/teletext/stream-reader.js";
import { pageList, pagePictures, subtitleFile } from "../../content/teletext/views.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag, inputPath, pid } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { isTerminal, print } from "../../io/output.js";
import { withProgress } from "../../io/progress.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";
import { pageNumber } from "../arguments/teletext.js";

export default defineTool({
  summary: "List the teletext pages of a stream, draw one, or extract its subtitles",
  details: `FILE is a transport stream, a PES file or a file of data units, and is read to its end. Subtitle
times count from the first teletext packet.`,
  arguments: { file: inputPath, page: pageNumber.optional() },
  options: {
    srt: flag("write PAGE, or the first subtitle page, as SubRip"),
    pid: pid.about("read only this PID (default: all that carry teletext)").optional(),
    color: flag("draw in colour even if the output is not a terminal"),
  },
  example: "txtview capture.ts\ntxtview capture.ts 100\ntxtview capture.ts 888 --srt > film.srt",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file, page, srt, pid, color }) {
    const input = new Input(file);
    const { name } = input;
    const inColour = color || (isTerminal(1) && !process.env.NO_COLOR);
    const view = srt
      ? subtitleFile(name, page, print)
      : page
        ? pagePictures(name, page, inColour, print)
        : pageList(print);
    const reader = new TeletextReader({ name, pid, warn, take: view.take });
    const source = withProgress(input, input);
    for (let bytes = source.read(); bytes; bytes = source.read()) reader.push(bytes);
    view.end(reader.end());
  },
});
