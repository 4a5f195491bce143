/** Black pictures and silence, which are shipped ready encoded. */
import { packageFile } from "../../io/package-file.js";
import type { Profile } from "../settings/profile.js";
import { type Track, TrackReader } from "./track-reader.js";

const loaded = new Map<string, Uint8Array[]>();

function framesOf(name: string, kind: Track["kind"]): Uint8Array[] {
  const frames = loaded.get(name) ?? [];
  if (frames.length === 0) {
    const reader = new TrackReader({ path: packageFile(`assets/filler/${name}.es`), kind }, () => {});
    for (let pes = reader.next(); pes; pes = reader.next()) frames.push(new Uint8Array(pes));
  }
  loaded.set(name, frames);
  return frames;
}

/** One closed group of pictures. */
export function blackFrames({ codec, frameRate }: NonNullable<Profile["video"]>): readonly Uint8Array[] {
  return framesOf(`${codec}-${Math.floor(frameRate.frames / frameRate.seconds)}`, "video");
}

export function silentFrame({ codec, sampleRate }: Profile["audio"]): Uint8Array {
  return new Uint8Array(framesOf(`${codec}-${sampleRate}`, "audio")[1]);
}
