import type { ServicePlan } from "../settings/plan.js";
import type { VideoProfile } from "../settings/profile.js";
import { audioCodecWords, videoCodecWords } from "./codec-words.js";
import { soundFilters } from "./loudness.js";
import { livePictureFilters } from "./picture-filters.js";

/** The encoder's buffer holds at most so many seconds, so that no picture waits long for the feed's share of the rate. */
const BUFFER_SECONDS = 0.6;

function pictureWords(video: VideoProfile): string[] {
  const bufferBits = Math.min(video.bufferBits, BUFFER_SECONDS * video.rate);
  return ["-vf", livePictureFilters(video), ...videoCodecWords({ ...video, bufferBits })];
}

/** ffmpeg's arguments for encoding a feed's first pictures and first sound to a service's profile. */
export function liveEncoderWords({ format }: ServicePlan, service: number | undefined): string[] {
  const { video, audio } = format.profile;
  const source = service === undefined ? "0" : `0:p:${service}`;
  return [
    ...(video ? ["-map", `${source}:V:0?`, ...pictureWords(video)] : []),
    ...["-map", `${source}:a:0?`, "-af", soundFilters(audio, audio.channels ?? 2).join(","), ...audioCodecWords(audio)],
    // DVB's way of signalling AC-3, not ATSC's.
    ...["-mpegts_flags", "system_b"],
  ];
}
