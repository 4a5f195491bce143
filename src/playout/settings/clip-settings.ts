/** The settings of a multiplex file that say what a service plays, and how that looks and sounds. */
import { UsageError } from "../../core/errors.js";
import { shortestLanguageCode } from "../../io/code-pages.js";
import { decimal } from "../../io/command-line/values.js";
import { STANDARD_RATES } from "../../media/video/frame-rate.js";
import { language, matching, oneOf, path, rate, words } from "./kinds.js";
import { AUDIO_CODECS, VIDEO_CODECS } from "./profile.js";
import { parseLocalDate } from "./schedule.js";
import { defaulted, group, listOf, mapped, optional, required, type Setting, scalar, yesOrNo } from "./settings.js";
import { CORNERS, MAX_LANGUAGES, SLIDE_SECONDS } from "./treatment.js";

const LOUDNESS = { least: -40, most: -10 };
const DEFAULT_SUBTITLE_PAGE = 0x888;

const frameRate = mapped(scalar(decimal(23, 60), { type: "number" }), (hertz) => {
  const found = STANDARD_RATES.find(({ frames, seconds }) => Math.abs(frames / seconds - hertz) < 0.01);
  if (!found) throw new UsageError(`${hertz} is not one of 23.976, 24, 25, 29.97, 30, 50, 59.94, 60`);
  return found;
});

const seconds = mapped(
  matching(/^(\d{1,5}|\d{1,3}:[0-5]\d|\d{1,2}:[0-5]\d:[0-5]\d)(\.\d+)?$/, "a time such as 90, 1:30 or 1:02:30.5"),
  (time) => time.split(":").reduce((sum, part) => 60 * sum + Number(part), 0),
);

export const slideSeconds: Setting<number> = mapped(seconds, (length) => {
  if (length < SLIDE_SECONDS.least || length > SLIDE_SECONDS.most)
    throw new UsageError(`a slide lasts from ${SLIDE_SECONDS.least} to ${SLIDE_SECONDS.most} s, not ${length}`);
  return length;
});

const languages = mapped(listOf(language), (codes) => {
  if (codes.length === 0 || codes.length > MAX_LANGUAGES)
    throw new UsageError(`give from 1 to ${MAX_LANGUAGES} languages`);
  if (new Set(codes.map(shortestLanguageCode)).size < codes.length) throw new UsageError("a language is given twice");
  return codes;
});

export const entry = mapped(
  group(
    {
      file: required(path, "a media file or picture, a folder of them, or a list in an .m3u, .m3u8 or .txt file"),
      audio: optional(path, "the sound, if it is in a file of its own"),
      subtitles: optional(path, "SubRip, WebVTT, ASS or EBU STL; by default film.en.srt or film.srt beside film.mp4"),
      title: optional(words, "for the guide; by default the file's own title tag, or else its name"),
      description: optional(words, "for the guide; by default the file's own description or comment tag"),
      in: optional(seconds, "where in the file to start, as 90 or 1:30"),
      out: optional(seconds, "where in the file to stop"),
      duration: optional(slideSeconds, "how long a picture is shown; by default the service's `duration`"),
      from: optional(mapped(words, parseLocalDate), "the first day on which it is played, with or without a time"),
      until: optional(mapped(words, parseLocalDate), "the last day on which it is played, with or without a time"),
    },
    () => "file",
  ),
  (given) => {
    const { out, from, until } = given;
    if (out !== undefined && out <= (given.in ?? 0)) throw new UsageError("out must be later than in");
    if (from && until && until < from.slice(0, until.length)) throw new UsageError("until is earlier than from");
    return given;
  },
);

export const video = mapped(
  group(
    {
      preset: optional(oneOf("sd", "hd"), "sd is MPEG-2 at 720x576 (or 480) and 3.5M; hd is H.264 at 1920x1080 and 6M"),
      codec: optional(oneOf(...VIDEO_CODECS), "in place of the preset's"),
      size: optional(
        matching(/^[1-9]\d{0,2}[02468]x[1-9]\d{0,2}[02468]$/, "WIDTHxHEIGHT in even numbers"),
        "in place of the preset's",
      ),
      frame_rate: optional(frameRate, "25 unless given"),
      rate: optional(rate, "in place of the preset's"),
      interlaced: optional(yesOrNo, "whether what is encoded is, as 576i and 1080i sets expect"),
    },
    () => "preset",
  ),
  (given) => {
    const { interlaced, codec, frame_rate: { frames, seconds } = STANDARD_RATES[2], size } = given;
    if (!interlaced) return given;
    if (codec === "hevc") throw new UsageError("HEVC cannot be encoded interlaced; choose mpeg2 or h264");
    if (frames / seconds < 25 || frames / seconds > 30)
      throw new UsageError("interlaced video has a frame_rate of 25, 29.97 or 30, and twice as many fields");
    if (size && Number(size.split("x")[1]) % 4 !== 0)
      throw new UsageError("the height of interlaced video is a multiple of 4");
    return given;
  },
);

export const audio = mapped(
  group(
    {
      codec: optional(oneOf(...AUDIO_CODECS), "by default mp2, or ac3 for 5.1"),
      rate: optional(rate, "bit/s of each language; by default 192k, or 384k for 5.1"),
      channels: optional(
        mapped(matching(/^(2|6|5\.1)$/, "2, or 5.1"), (word) => (word === "2" ? 2 : 6)),
        "2, or 5.1 to keep the surround sound of what is encoded",
      ),
      languages: optional(languages, `up to ${MAX_LANGUAGES}, each on its own PID; by default the service's language`),
    },
    () => "codec",
  ),
  (given) => {
    if (given.channels === 6 && given.codec && !given.codec.endsWith("ac3"))
      throw new UsageError("5.1 needs the codec ac3 or eac3");
    return given;
  },
);

const level = scalar(decimal(LOUDNESS.least, LOUDNESS.most));

export const loudness: Setting<number | false> = {
  schema: { anyOf: [{ type: "number", minimum: LOUDNESS.least, maximum: LOUDNESS.most }, { const: false }] },
  read: (given, folder) => (/^(false|no)$/i.test(String(given)) ? false : level.read(given, folder)),
};

export const logo = group(
  { file: required(path, "a PNG"), corner: defaulted(oneOf(...CORNERS), CORNERS[0], "where it goes") },
  () => "file",
);

const page = mapped(words, (number) => {
  if (!/^[1-8]\d\d$/.test(number))
    throw new UsageError(`"${number}" is not a teletext page from 100 to 899, such as 888`);
  return Number.parseInt(number, 16);
});

export const subtitles = mapped(
  group(
    {
      format: defaulted(oneOf("teletext", "dvb"), "teletext", "teletext, or dvb for bitmaps in any script"),
      page: optional(page, "the teletext page, by default 888; with dvb, it adds teletext subtitles too"),
      languages: optional(languages, `for dvb, up to ${MAX_LANGUAGES}; by default the service's language`),
    },
    (word) => (/^(dvb|teletext)$/i.test(word) ? "format" : "page"),
  ),
  ({ format, page, languages }) => {
    if (format === "dvb") return { page, bitmaps: { languages } };
    if (languages) throw new UsageError("teletext subtitles are in the service's language; for more, give format: dvb");
    return { page: page ?? DEFAULT_SUBTITLE_PAGE, bitmaps: undefined };
  },
);
