import { UsageError } from "../../core/errors.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { integer } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { AudioPlayout } from "../../media/audio/playout.js";
import { AUDIO_STREAMS } from "../../media/pes-reader.js";
import { play } from "../../media/playlist.js";
import { clipPaths, loopFlag, MEDIA_EXIT_CODES, orAuto, pair } from "../arguments/media.js";

export default defineTool({
  summary: "Play audio PES files back to back as a constant-rate stream, in step with their video",
  details: `It prints the rate to give tscbrmuxer. If INPUT.length holds the duration of a clip's video, as
esvideo2pes reports it, the next clip starts that much later; if not, at the next video frame.
Inputs are opened as pesvideo2ts opens its own.`,
  arguments: {
    pid: integer(0, 8190).about("a PID, from 0 to 8190"),
    samplesPerFrame: orAuto(integer(1, 65536), "1152 for MPEG layer II, 1536 for AC-3, or auto"),
    sampleRate: orAuto(integer(1, 768000), "in Hz, or auto"),
    framing: pair(
      "the largest frame in bytes, or auto; then the video's frame period in ticks (default: 3600)",
      orAuto(integer(1, 65535, "dropped"), ""),
      integer(1, 90000, "dropped"),
      3600,
    ).called("FRAME_SIZE[:VIDEO_STEP]"),
    loop: loopFlag,
    inputs: clipPaths,
  },
  example:
    "pesaudio2ts 2068 1152 48000 384 1 a.pes b.pes > audio.fifo\npesaudio2ts 2068 auto auto auto 0 a.pes > audio.ts",
  exitCodes: MEDIA_EXIT_CODES,
  run({ framing: [frameSize, videoStep], loop, inputs, ...rest }) {
    // OpenCaster's manual has a stray -1 in front of LOOP.
    const hasStray = loop < 0 && /^[-+]?\d+$/.test(inputs[0]);
    const paths = hasStray ? inputs.slice(1) : inputs;
    const looping = (hasStray ? loopFlag.parse(inputs[0], "LOOP") : loop) > 0;
    if (paths.length === 0) throw new UsageError("INPUT is missing");
    const playout = new AudioPlayout({ ...rest, frameSize, videoStep }, paths, warn);
    play({ paths, loop: looping, selection: AUDIO_STREAMS, warn }, playout, standardOutput);
  },
});
