import { ByteQueue } from "../../core/bytes.js";
import { once, type Warn } from "../../core/errors.js";
import { writeStamps } from "../../core/pes.js";
import type { Sink, Stage } from "../../core/stage.js";
import { WrongContent } from "../identify.js";
import { MAX_PES_SIZE } from "../pes-splitter.js";
import { durationOfFields, type FrameRate, formatFrameRate, framePeriod } from "./frame-rate.js";
import { type VideoFrame, VideoFrameSplitter } from "./frame-splitter.js";
import { FrameTimer } from "./frame-timer.js";
import { GROUP_CODE, PICTURE_CODE, SEQUENCE_CODE } from "./mpeg2.js";
import type { VideoFormat } from "./syntax.js";

export interface VideoPesOptions {
  /** What messages call the stream. */
  name: string;
  warn: Warn;
  /** Overrides the stream's own. */
  frameRate?: FrameRate;
  /** Output ends at the group of pictures that would pass this. */
  ptsLimit?: number;
  streamId?: number;
  /** Told the offset in the stream of each frame that will be written, in their order. */
  onFrame?(position: number): void;
}

const HEADER_ROOM = new Uint8Array(19);

/** Turns bare MPEG-2, H.264 or HEVC video into PES packets with time stamps, one to each frame and to each write. */
export class VideoPesWriter implements Stage {
  /** Whether the limit has been reached. */
  finished = false;
  private readonly splitter: VideoFrameSplitter;
  /** The frames that wait for their times, each behind room for a header. */
  private readonly waiting = new ByteQueue();
  private readonly warnOfRate: Warn;
  private stream: { timer: FrameTimer<number>; rate: FrameRate } | undefined;
  private firstDecode: number | undefined;
  private groupDecode = 0;
  private fields = 0;

  constructor(private readonly options: VideoPesOptions) {
    this.splitter = new VideoFrameSplitter(options.name, options.warn);
    this.warnOfRate = once(options.warn);
  }

  /** How long the output so far lasts in a playlist, in 90 kHz ticks. */
  get duration(): number {
    return this.stream ? durationOfFields(this.fields, this.stream.rate) : 0;
  }

  push(bytes: Uint8Array, sink: Sink): void {
    if (!this.finished) this.splitter.push(bytes, (frame) => this.add(frame, sink));
  }

  end(sink: Sink): void {
    if (!this.finished) this.splitter.end((frame) => this.add(frame, sink));
    if (!this.stream) throw new WrongContent(`${this.options.name} is ${this.splitter.codec} video with no key frame`);
    this.stream.timer.finish();
    this.sendTimed(sink);
  }

  private add(frame: VideoFrame, sink: Sink): void {
    const { picture, bytes } = frame;
    const { name, frameRate } = this.options;
    if (!this.stream && frame.position === 0 && this.splitter.codec === "MPEG-2") this.checkStart(bytes);
    if (!this.stream && picture.key && picture.format) this.start(picture.format, frame.position);
    if (!this.stream || this.finished) return;
    const stated = picture.format?.frameRate;
    if (!frameRate && stated && framePeriod(stated) !== framePeriod(this.stream.rate)) {
      this.warnOfRate(`${name} changes to ${formatFrameRate(stated)} Hz at offset ${frame.position}; split it there`);
    }
    this.options.onFrame?.(frame.position);
    const { waiting } = this;
    const before = waiting.length;
    waiting.append(HEADER_ROOM);
    let copied = 0;
    for (const delimiter of frame.missingDelimiters) {
      waiting.append(bytes.subarray(copied, delimiter.at));
      waiting.append(delimiter.bytes);
      copied = delimiter.at;
    }
    waiting.append(bytes.subarray(copied));
    this.stream.timer.add(picture, waiting.length - before);
    if (waiting.length > 2 * MAX_PES_SIZE) this.stream.timer.finish();
    this.sendTimed(sink);
  }

  /** A capture begins at some picture. Anything else in front of the first sequence header is damage. */
  private checkStart(bytes: Uint8Array): void {
    const one = bytes.findIndex((byte) => byte !== 0);
    if (one >= 2 && bytes[one] === 1 && [SEQUENCE_CODE, GROUP_CODE, PICTURE_CODE].includes(bytes[one + 1])) return;
    throw new WrongContent(`${this.options.name} is MPEG-2 video, but cut off: it must begin with a sequence header`);
  }

  private start(format: VideoFormat, position: number): void {
    const { name, warn, frameRate: rate = format.frameRate } = this.options;
    if (!rate) throw new WrongContent(`${name} is ${format.codec} video with no valid frame rate; give one with --fps`);
    if (position > 0) warn(`${name}: skipping ${position} bytes to the first key frame`);
    this.stream = { timer: new FrameTimer(format), rate };
  }

  private sendTimed(sink: Sink): void {
    if (!this.stream) return;
    const { timer, rate } = this.stream;
    const { ptsLimit, streamId = 0xe0 } = this.options;
    for (let frame = timer.take(); frame && !this.finished; frame = timer.take()) {
      const { picture, decodeTime, presentationTime, payload: size } = frame;
      if (this.firstDecode === undefined) this.firstDecode = this.groupDecode = decodeTime;
      else if (picture.startsGroup) {
        this.finished =
          !!ptsLimit && durationOfFields(presentationTime + decodeTime - this.groupDecode, rate) >= ptsLimit;
        this.groupDecode = decodeTime;
        if (this.finished) return;
      }
      const ptsOnly = this.splitter.codec === "MPEG-2" ? picture.type === "B" : presentationTime === decodeTime;
      const pes = this.waiting.bytes.subarray(ptsOnly ? 5 : 0, size);
      pes.set([0, 0, 1, streamId, 0, 0, 0x80, ptsOnly ? 0x80 : 0xc0, ptsOnly ? 5 : 10]);
      const dts = ptsOnly ? undefined : durationOfFields(decodeTime, rate);
      writeStamps(pes, 0, durationOfFields(presentationTime, rate), dts);
      this.fields = decodeTime - this.firstDecode + 2;
      sink.write(pes);
      this.waiting.drop(size);
    }
  }
}
