import { defineTool } from "../../io/command-line/define-tool.js";
import { inputPath, integer } from "../../io/command-line/values.js";
import { warn } from "../../io/messages.js";
import { AudioPesWriter } from "../../media/audio/to-pes.js";
import { convertFile } from "../../media/convert-file.js";
import { durationOfFields } from "../../media/video/frame-rate.js";
import { anyFrameRate, MEDIA_EXIT_CODES, orAuto, ptsLimit, streamId, ticks } from "../arguments/media.js";

export default defineTool({
  summary: "Wrap bare MPEG, AAC, AC-3, E-AC-3 or DTS audio in PES packets with time stamps",
  details: "The file alone is enough: whatever is left out, or given as auto, is read from the frames.",
  arguments: {
    file: inputPath,
    samplesPerFrame: orAuto(integer(1, 65536), "1152 for MPEG layer II, 1536 for AC-3").optional(),
    sampleRate: orAuto(integer(1, 768000), "in Hz").optional(),
    frameSize: orAuto(integer(1, 65535, "dropped"), "in bytes, without padding").optional(),
    adFade: integer(-(2 ** 31), 255)
      .about("the fade byte of audio description, or -1 for none")
      .default(-1),
    ptsOffset: ticks.about("the first time stamp, in 90 kHz ticks (default: 0)").optional(),
    ptsLimit: ptsLimit.about("stop before this time stamp; 0 for no limit"),
    id: streamId.about("the PES stream id").called("STREAM_ID").default(192),
  },
  options: {
    fps: anyFrameRate.about("start with the first picture of video that esvideo2pes wrapped at this rate").optional(),
    streamId: streamId.about("the same as STREAM_ID; DVB wants 189 for AC-3, E-AC-3 and DTS").called("ID").optional(),
  },
  example: "esaudio2pes audio.mp2 --fps 25 > audio.pes\nesaudio2pes audio.mp2 1152 48000 384 -1 3600 > audio.pes",
  exitCodes: MEDIA_EXIT_CODES,
  run({ file, adFade, ptsOffset, fps, id, streamId = id, ...framing }) {
    const firstPts = ptsOffset ?? (fps ? durationOfFields(2, fps) : 0);
    const fade = adFade < 0 ? undefined : adFade;
    convertFile(file, (name) => new AudioPesWriter({ ...framing, name, warn, firstPts, fade, streamId }));
  },
});
