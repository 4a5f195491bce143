/** The `tscaster/teletext` library. Every name here is a promise to users. */

export type { Cue } from "../subtitles/cues.js";
export { parseCues, parseSubtitles, type SubtitleReadOptions } from "../subtitles/read.js";
export { type CarouselOptions, PageCarousel } from "./carousel.js";
export {
  EBUTeletext,
  type EBUTeletextFields,
  EBUTeletextLink,
  type EBUTeletextLinkFields,
  EBUTeletextUnits,
} from "./ebu-teletext.js";
export type { Page, ReadOptions } from "./page.js";
export { TeletextPesWriter } from "./pes.js";
export { parsePlainPage } from "./plain-text.js";
export { type SubtitleOptions, SubtitleStream } from "./subtitles.js";
export { parseTti } from "./tti.js";
