import { ByteQueue } from "../../core/bytes.js";
import { DataError, type Warn } from "../../core/errors.js";
import { bareAudioOf, containerOf, HEAD_SIZE, mismatch, pesStreamOf, WrongContent } from "../identify.js";
import { MAX_PES_SIZE } from "../pes-splitter.js";
import { findStartCodes } from "../start-code.js";
import { findVideoFormat } from "./format.js";
import { SYNTAXES } from "./key-frame.js";
import type { Picture, VideoCodec, VideoSyntax } from "./syntax.js";

/** A frame or a pair of fields, with the headers in front of it. */
export interface VideoFrame {
  picture: Picture;
  /** Lent for the call. */
  bytes: Uint8Array;
  /** Its offset in the stream. */
  position: number;
  /** Where in `bytes` the start code of its picture header or first slice is. */
  pictureAt: number;
  /** The access unit delimiters that it lacks, and where in `bytes` they belong. */
  missingDelimiters: { at: number; bytes: Uint8Array }[];
}

type OpenFrame = Omit<VideoFrame, "bytes" | "position">;

/** Written out, because V8 keeps objects made by spreading and extending for longer, and the heap grows. */
function completed(
  { picture, pictureAt, missingDelimiters }: OpenFrame,
  bytes: Uint8Array,
  position: number,
): VideoFrame {
  return { picture, pictureAt, missingDelimiters, bytes, position };
}

/** Recognises a bare MPEG-2, H.264 or HEVC stream and cuts it into frames. Every byte is in one of them. */
export class VideoFrameSplitter {
  codec: VideoCodec | undefined;
  private syntax: VideoSyntax | undefined;
  /** Starts with the open frame. All other offsets are into it. */
  private readonly queue = new ByteQueue();
  private position = 0;
  private nextLook = 0;
  private searched = 0;
  /** The start code of the unit whose end has not been seen. */
  private unit = -1;
  /** The first header that belongs to a picture still to come. */
  private prefix = -1;
  private delimited = false;
  private open: OpenFrame | undefined;

  constructor(
    private readonly name: string,
    private readonly warn: Warn,
  ) {}

  push(bytes: Uint8Array, take: (frame: VideoFrame) => void): void {
    this.queue.append(bytes);
    if (!this.syntax && this.queue.length >= this.nextLook) this.recognise();
    if (this.syntax) this.split(this.syntax, take, false);
    if (this.queue.length <= MAX_PES_SIZE) return;
    if (!this.syntax) this.refuse();
    throw new DataError(`${this.name}: the frame at offset ${this.position} is larger than ${MAX_PES_SIZE} bytes`);
  }

  end(take: (frame: VideoFrame) => void): void {
    const syntax = this.syntax ?? this.recognise() ?? this.refuse();
    this.split(syntax, take, true);
    if (!this.open) throw new WrongContent(`${this.name} is ${this.codec} video, cut off before its first picture`);
    if (this.prefix >= 0 || syntax.isCutOff?.()) this.warn(`${this.name} is cut off inside its last picture`);
    take(completed(this.open, this.queue.bytes, this.position));
  }

  private recognise(): VideoSyntax | undefined {
    const bytes = this.queue.bytes;
    if (containerOf(bytes) ?? pesStreamOf(bytes) ?? bareAudioOf(bytes)) this.refuse();
    this.nextLook = 1.5 * bytes.length;
    this.codec = findVideoFormat(bytes)?.codec;
    this.syntax = this.codec && new SYNTAXES[this.codec]();
    return this.syntax;
  }

  private refuse(): never {
    const head = this.queue.bytes.subarray(0, HEAD_SIZE);
    const wanted = "MPEG-2, H.264 or HEVC video with a sequence header";
    if (head[0] === 0 && head[1] === 0 && head.length < 64) {
      throw new WrongContent(`${this.name} is cut off after ${head.length} bytes; expected ${wanted}`);
    }
    throw new WrongContent(mismatch(this.name, wanted, head));
  }

  private split(syntax: VideoSyntax, take: (frame: VideoFrame) => void, atEnd: boolean): void {
    const bytes = this.queue.bytes;
    const starts = findStartCodes(bytes, this.searched);
    if (atEnd) starts.push(-1);
    this.searched = Math.max(this.searched, bytes.length - 3);
    let frameStart = 0;
    for (const next of starts) {
      const { unit } = this;
      this.unit = next;
      const role = unit < 0 ? "part" : syntax.read(bytes, unit + 3, next < 0 ? bytes.length : next);
      if (role === "part") continue;
      if (this.prefix < 0) {
        // A NAL unit that opens a picture has a fourth byte to its start code.
        this.prefix = syntax.delimiter && bytes[unit - 1] === 0 ? unit - 1 : unit;
        this.delimited = role === "delimiter";
      }
      if (typeof role === "string") continue;
      if (this.open && role.isSecondField) {
        this.open.picture.fields = 2;
        this.open.picture.order = Math.min(this.open.picture.order, role.order);
      } else {
        if (this.open) {
          take(completed(this.open, bytes.subarray(frameStart, this.prefix), this.position + frameStart));
          frameStart = this.prefix;
        }
        this.open = { picture: role, pictureAt: unit - frameStart, missingDelimiters: [] };
      }
      if (syntax.delimiter && !this.delimited) {
        this.open.missingDelimiters.push({ at: this.prefix - frameStart, bytes: syntax.delimiter.slice() });
      }
      this.prefix = -1;
    }
    this.queue.drop(frameStart);
    this.position += frameStart;
    this.searched -= frameStart;
    if (this.unit >= 0) this.unit -= frameStart;
    if (this.prefix >= 0) this.prefix -= frameStart;
  }
}
