/** Black pictures and silence, which are shipped ready encoded. */
import { packageFile } from "../../io/package-file.js";
import type { AudioTraits, Profile } from "../settings/profile.js";
import type { TrackAddress } from "./media.js";
import { readFrames } from "./track-reader.js";

const loaded = new Map<string, Uint8Array[]>();

function framesOf(name: string, kind: TrackAddress["kind"]): Uint8Array[] {
  const frames = loaded.get(name) ?? [];
  if (frames.length === 0) {
    const track = { path: packageFile(`assets/filler/${name}.es`), kind };
    readFrames(track, Number.POSITIVE_INFINITY, (pes) => frames.push(new Uint8Array(pes)));
  }
  loaded.set(name, frames);
  return frames;
}

/** One closed group of pictures. */
export function blackFrames({ codec, frameRate }: NonNullable<Profile["video"]>): readonly Uint8Array[] {
  return framesOf(`${codec}-${Math.floor(frameRate.frames / frameRate.seconds)}`, "video");
}

export function silentFrame({ codec, sampleRate }: AudioTraits): Uint8Array {
  return new Uint8Array(framesOf(`${codec}-${sampleRate}`, "audio")[1]);
}
