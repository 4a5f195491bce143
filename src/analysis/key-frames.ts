import { ByteQueue } from "../core/bytes.js";
import { isRandomAccess } from "../core/packet.js";
import { whyVideoIsUnfit } from "../media/receivers.js";
import { locateVideoFormat } from "../media/video/format.js";
import { OPENING_BYTES, opensKeyFrame } from "../media/video/key-frame.js";
import { SEQUENCE_CODE } from "../media/video/mpeg2.js";
import type { VideoCodec, VideoFormat } from "../media/video/syntax.js";
import { type Findings, milliseconds, Recurrence } from "./findings.js";

/** TS 101 154 allows H.264 and HEVC this long between random access points, and wants MPEG-2's closer. */
const MAX_KEY_FRAME_INTERVAL = 5;
/** A first packet with less of the picture than this may end before the parameter sets start. */
const TELLING_BYTES = 32;
const MORE_KEY_FRAMES = "encode it with a key frame every second or two, so that a set can tune in";
const UNFLAGGED =
  "a key frame has no random_access_indicator, which recorders and some sets wait for: make the stream with pesvideo2ts or tscast";

/** By the first byte of a unit: whether it is a sequence header, an H.264 SPS, or an HEVC VPS or SPS. */
const STATES_FORMAT: Record<VideoCodec, (code: number) => boolean> = {
  "MPEG-2": (code) => code === SEQUENCE_CODE,
  "H.264": (code) => (code & 0x1f) === 7,
  HEVC: (code) => code === 0x40 || code === 0x42,
};

function mayStateFormat(batch: Uint8Array, start: number, end: number, codec: VideoCodec): boolean {
  if (end - start < TELLING_BYTES) return true;
  for (let at = start + 3; at < end; at++)
    if (batch[at - 1] === 1 && batch[at - 2] === 0 && batch[at - 3] === 0 && STATES_FORMAT[codec](batch[at]))
      return true;
  return false;
}

/** Reads a video PID's format from its key frames, and checks that they are flagged and come often enough. */
export class KeyFrames {
  format: VideoFormat | undefined;
  /** The bytes that stated it. A picture that opens with the same need not be read. */
  private formatBytes = Buffer.alloc(0);
  /** The opening of the current picture, while it is being searched. */
  private readonly opening = new ByteQueue();
  private isSearching = false;
  private isFlagged = false;
  /** A flag in a packet that starts no picture is for the next one. ISO/IEC 13818-1, 2.4.3.5. */
  private isNextFlagged = false;
  private readonly recurrence: Recurrence;

  /** @param onFormat is told each new format that a picture states, and how many of that picture's bytes have passed */
  constructor(
    private readonly findings: Findings,
    private readonly pid: number,
    private readonly onFormat: (format: VideoFormat, bytesPassed: number) => void,
  ) {
    const absent = `no key frame of MPEG-2, H.264 or HEVC for over 5 s: ${MORE_KEY_FRAMES}`;
    this.recurrence = new Recurrence(findings, "Random_access_error", pid, MAX_KEY_FRAME_INTERVAL, absent);
  }

  /** After lost packets. */
  interrupt(): void {
    this.isSearching = false;
  }

  /** Reads what has gathered of the current picture. */
  finishPicture(): void {
    if (!this.isSearching) return;
    this.isSearching = false;
    const { bytes } = this.opening;
    const isRepeat = this.formatBytes.length > 0 && this.formatBytes.equals(bytes.subarray(0, this.formatBytes.length));
    const format = isRepeat ? this.format : this.readFormat(bytes);
    // A flag that the stream has set is believed.
    if (format && (this.isFlagged || opensKeyFrame(bytes, format))) this.takeKeyFrame();
  }

  /** Takes a packet, whose part of the video is from `start` to `end`. A new picture follows `finishPicture`. */
  push(batch: Uint8Array, at: number, start: number, end: number, startsPicture: boolean): void {
    this.isNextFlagged ||= isRandomAccess(batch, at);
    if (startsPicture) this.startPicture(batch, start, end);
    if (!this.isSearching) return;
    this.opening.append(batch.subarray(start, end));
    if (this.opening.length >= OPENING_BYTES) this.finishPicture();
  }

  private readFormat(opening: Uint8Array): VideoFormat | undefined {
    const found = locateVideoFormat(opening);
    if (!found) return undefined;
    const { format, end } = found;
    this.format = format;
    // One that comes before the clock is read again, for the buffers that need both.
    if (this.findings.isTimed) this.formatBytes = Buffer.from(opening.subarray(0, end));
    this.onFormat(format, opening.length);
    const why = whyVideoIsUnfit(format);
    this.findings.apply("Format_error");
    if (why) this.findings.fault("Format_error", this.pid, `${why}: encode it again, as tscast does`);
    return format;
  }

  private startPicture(batch: Uint8Array, start: number, end: number): void {
    const { format, findings } = this;
    this.isFlagged = this.isNextFlagged;
    this.isNextFlagged = false;
    // With no key frame for a while, the codec may have changed, or the parameter sets may lie further in.
    const isUnsure = !format || findings.time - this.recurrence.latest > MAX_KEY_FRAME_INTERVAL / 2;
    this.isSearching = isUnsure || this.isFlagged || mayStateFormat(batch, start, end, format.codec);
    this.opening.drop(this.opening.length);
    this.recurrence.check();
  }

  /** The flag belongs beside a PCR too, but broadcasters send it without one, and sets do not mind. */
  private takeKeyFrame(): void {
    const { findings, pid } = this;
    findings.apply("Random_access_error");
    this.recurrence.occur((gap) => `key frames are ${milliseconds(gap)} ms apart, limit 5000: ${MORE_KEY_FRAMES}`);
    if (!this.isFlagged) findings.fault("Random_access_error", pid, UNFLAGGED, undefined, "flag");
  }
}
