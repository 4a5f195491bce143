import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, integer, value } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { VIDEO_STREAMS } from "../../media/pes-reader.js";
import { play } from "../../media/playlist.js";
import { VBV_UNIT_BITS } from "../../media/video/mpeg2.js";
import { VideoPlayout } from "../../media/video/playout.js";
import { anyFrameRate, clipPaths, loopFlag, MEDIA_EXIT_CODES, orAuto, pair } from "../arguments/media.js";

const bufferBits = value("", (word) =>
  word.startsWith("b")
    ? integer(1504, 2 ** 32).parse(word.slice(1), word)
    : VBV_UNIT_BITS * integer(1, 2 ** 18).parse(word, word),
);

export default defineTool({
  summary: "Play video PES files back to back as a constant-rate stream with a PCR",
  details: `Each input is opened by name when its turn comes, so links can be repointed on air. In a loop, a
missing input sends play back to the first, and removing or emptying the first ends it. Give
tscbrmuxer the same rate, and follow it with tspcrrestamp.`,
  arguments: {
    pid: integer(0, 8190).about("a PID, from 0 to 8190"),
    timing: pair(
      "the video's frame rate (23, 29 and 59 mean 23.976, 29.97 and 59.94) or auto; then the most ms between PCRs (default: 40)",
      orAuto(anyFrameRate, ""),
      integer(1, 1000),
      40,
    ).called("FPS[:PCR_MS]"),
    vbv: orAuto(bufferBits, "the decoder's buffer: units of 16384 bits, bits as in b7200000, or auto"),
    tsRate: orAuto(bitRate, "the output's bit/s, or auto for the lowest that works"),
    loop: loopFlag,
    paths: clipPaths,
  },
  example:
    "pesvideo2ts 2064 25 112 2900000 1 a.pes b.pes > video.fifo\npesvideo2ts 2064 auto auto auto 0 a.pes > video.ts",
  exitCodes: MEDIA_EXIT_CODES,
  run({ pid, timing: [frameRate, pcrIntervalMs], vbv, tsRate, loop, paths }) {
    const settings = { pid, frameRate, pcrIntervalMs, bufferBits: vbv, rate: tsRate, loop: loop > 0 };
    play(
      { paths, loop: loop > 0, selection: VIDEO_STREAMS, warn },
      new VideoPlayout(settings, paths, warn),
      standardOutput,
    );
  },
});
