import { UsageError } from "../../core/errors.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath } from "../../io/command-line/values.js";
import { report, warn } from "../../io/messages.js";
import { convertFile } from "../../media/convert-file.js";
import { WrongContent } from "../../media/identify.js";
import { VideoPesWriter } from "../../media/video/to-pes.js";
import { anyFrameRate, MEDIA_EXIT_CODES, ptsLimit, streamId } from "../arguments/media.js";

export default defineTool({
  summary: "Wrap bare MPEG-2, H.264 or HEVC video in PES packets with time stamps",
  aliases: ["esvideo2pes"],
  details: `The codec is recognised, and missing access unit delimiters are added. The first picture is shown
one frame period after time 0. The duration in 90 kHz ticks goes to standard error: keep it as
AUDIO.pes.length, and pesaudio2ts holds that audio in step with this video.`,
  arguments: {
    file: inputPath,
    ptsLimit: ptsLimit.about("stop at the group of pictures that would pass this time; 0 for no limit"),
    streamId: streamId.about("the PES stream id").default(224),
  },
  options: {
    fps: anyFrameRate.about("the frame rate, as 25 or 30000/1001, if the stream has none or a wrong one").optional(),
  },
  example: "esvideo2pes video.h264 > video.pes 2> audio.pes.length",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file, ptsLimit, streamId, fps }) {
    try {
      const writer = convertFile(
        file,
        (name) => new VideoPesWriter({ name, warn, ptsLimit, streamId, frameRate: fps }),
      );
      report(String(writer.duration));
    } catch (error) {
      // OpenCaster exits with 2 here, unlike in its other media tools.
      throw error instanceof WrongContent ? new UsageError(error.message) : error;
    }
  },
});
