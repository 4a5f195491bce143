/** What a service wants done to its clips, besides giving them its format. */

/** EBU R 128, in LUFS. */
export const BROADCAST_LOUDNESS = -23;
/** Of sound, and of DVB subtitles: as many as a service's PIDs have room for. */
export const MAX_LANGUAGES = 5;
/** A slide of one frame would strobe, and each second of one has to be encoded. */
export const SLIDE_SECONDS = { least: 0.5, usual: 10, most: 3600 };
export const CORNERS = ["top-right", "top-left", "bottom-right", "bottom-left"] as const;

export interface Logo {
  file: string;
  corner: (typeof CORNERS)[number];
}

export interface Treatment {
  /** Of its sound tracks, in the order of their PIDs. */
  languages: string[];
  /** In LUFS. If it is not given, only what has to be encoded anyway is levelled. */
  loudness?: number | false;
  logo?: Logo;
}
