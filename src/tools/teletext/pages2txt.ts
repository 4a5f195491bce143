import { fstatSync } from "node:fs";
import { MAX_LINES, PageCarousel, TITLE_WIDTH } from "../../content/teletext/carousel.js";
import { followPages } from "../../content/teletext/follow.js";
import { readPages } from "../../content/teletext/read-pages.js";
import { DataError } from "../../core/errors.js";
import { BufferedSink } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { flag, integer, text } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { BUSY_FOLDER_SECONDS, FileWatch } from "../../io/watch.js";
import { strict } from "../arguments/flaws.js";
import { MEDIA_EXIT_CODES } from "../arguments/media.js";
import { language } from "../arguments/teletext.js";

export default defineTool({
  summary: "Build teletext data units from TTI and plain text pages",
  details: `A folder is searched for NAME.tti and for text files named after their page, such as 100.txt.
Play the result with txt2pes FILE 15 3600 1800 and mux it at 300800 bit/s.`,
  arguments: { paths: text.about("page files, or folders of them").called("FILE_OR_FOLDER").many() },
  options: {
    follow: flag("run for ever, with a clock in the header, and pick up edited pages"),
    language,
    strict,
    title: text.about(`up to ${TITLE_WIDTH} characters for the header row`).default("Teletext"),
    lines: integer(1, MAX_LINES).about("data units to a field; give txt2pes the same number").default(15),
  },
  example: "pages2txt pages > pages.txt\npages2txt --follow --title Hotel pages > units.fifo",
  exitCodes: MEDIA_EXIT_CODES,
  run({ paths, follow, language, strict, ...options }) {
    if (options.title.length > TITLE_WIDTH) warn(`only ${TITLE_WIDTH} characters of the title fit`);
    const watching = { consequence: "the last good version stays on air", patience: BUSY_FOLDER_SECONDS, warn };
    const watch = new FileWatch(follow ? paths : [], watching);
    let onAir = readPages(paths, { language, strict, warn });
    const carousel = new PageCarousel(onAir.pages, options);
    function reload(): void {
      onAir = readPages(paths, { language, strict, warn, previous: onAir });
      carousel.setPages(onAir.pages);
    }
    if (follow) followPages(() => watch.poll(reload), carousel, standardOutput, fstatSync(1).isFile());
    if (onAir.pages.length === 0) throw new DataError("no page is marked for transmission");
    const sink = new BufferedSink(standardOutput);
    while (!carousel.isComplete) sink.write(carousel.nextField());
    sink.flush();
  },
});
