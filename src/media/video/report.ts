import type { Warn } from "../../core/errors.js";
import type { Sink, Stage } from "../../core/stage.js";
import { findStartCodes } from "../start-code.js";
import { formatFrameRate } from "./frame-rate.js";
import { type VideoFrame, VideoFrameSplitter } from "./frame-splitter.js";
import * as mpeg2 from "./mpeg2.js";

const ASPECTS = ["forbidden", "1:1", "4:3", "16:9", "2.21:1"];
const RATES = ["forbidden", "23.9", "24", "25", "29.9", "30", "50", "59.9", "60"];

const yesOrNo = (flag: number): string => (flag ? "yes" : "no");
const twoDigits = (value: number): string => String(value).padStart(2, "0");

function formatBitRate(rate: number): string {
  return rate > 1e6 ? `${(rate / 1e6).toFixed(2)}Mbs` : rate > 1000 ? `${(rate / 1000).toFixed(2)}Kbs` : `${rate}bs`;
}

function sequenceLine({ width, height, aspect, rateCode, bitRate, vbv, constrained }: mpeg2.SequenceHeader): string {
  return (
    `Sequence header: format: ${width}x${height}, ${ASPECTS[aspect] ?? "reserved"}, ${RATES[rateCode] ?? "reserved"}fps, ` +
    `bitrate: ${formatBitRate(400 * bitRate)}, vbv buffer size: ${vbv}, constrained: ${yesOrNo(constrained)}`
  );
}

/** Describes the headers and pictures of a bare video stream, in OpenCaster's words, misspellings included. */
export class VideoReport implements Stage {
  private readonly splitter: VideoFrameSplitter;
  private pictures = 0;
  private picturePosition = 0;
  private groupPosition = 0;
  private groupSeconds = 0;
  private largest = 0;
  private size = 0;

  constructor(name: string, warn: Warn) {
    this.splitter = new VideoFrameSplitter(name, warn);
  }

  push(bytes: Uint8Array, sink: Sink): void {
    this.splitter.push(bytes, (frame) => this.describe(frame, sink));
  }

  end(sink: Sink): void {
    this.splitter.end((frame) => this.describe(frame, sink));
    const largest = Math.max(this.largest, this.size - this.picturePosition + 4);
    sink.write(Buffer.from(`maximum frame size was:${largest} bytes\n`));
  }

  private describe(frame: VideoFrame, sink: Sink): void {
    const lines = this.splitter.codec === "MPEG-2" ? this.mpeg2Lines(frame) : this.nalLines(frame);
    const rate = frame.picture.format?.frameRate;
    if (rate) this.groupSeconds += (frame.picture.fields * rate.seconds) / (2 * rate.frames);
    this.size = frame.position + frame.bytes.length;
    sink.write(Buffer.from(`${lines.join("\n")}\n`));
  }

  private pictureLines(position: number, description: string): string[] {
    const size = position - this.picturePosition;
    this.picturePosition = position;
    this.largest = Math.max(this.largest, size);
    return [`frame size: ${size}`, `Postion ${position}, picture ${++this.pictures} start header: ${description}`];
  }

  private nalLines({ picture, position, pictureAt }: VideoFrame): string[] {
    const { format, key, order, type } = picture;
    const description = `picture order count: ${order}, picture coding type: ${type}-Frame, key: ${yesOrNo(+key)}`;
    const lines = this.pictureLines(position + pictureAt + 4, format ? description : "parameter sets not seen yet");
    if (!key || !format) return lines;
    const rate = format.frameRate ? formatFrameRate(format.frameRate) : "unstated ";
    return [
      `Sequence header: codec: ${format.codec}, format: ${format.width}x${format.height}, ${rate}fps, ` +
        `bitrate: ${format.bitRate ? formatBitRate(format.bitRate) : "unstated"}, buffer size: ${format.bufferBits} bits`,
      `Sequence header extension: profile is ${format.profile}, level is ${format.level}`,
      ...lines,
    ];
  }

  private mpeg2Lines({ bytes, position }: VideoFrame): string[] {
    const lines: string[] = [];
    for (const start of findStartCodes(bytes)) {
      const at = start + 3;
      const code = bytes[at];
      const header = code === mpeg2.SEQUENCE_CODE && mpeg2.readSequenceHeader(bytes, at);
      if (header) lines.push(sequenceLine(header));
      const extension = code === mpeg2.EXTENSION_CODE && mpeg2.readSequenceExtension(bytes, at);
      if (extension) {
        const [profile, level] = mpeg2.profileAndLevel(extension.indication);
        lines.push(`Sequence header extension: profile is ${profile}, level is ${level}`);
      }
      const group = code === mpeg2.GROUP_CODE && mpeg2.readGroupHeader(bytes, at);
      if (group) lines.push(this.groupLine(group, position + at + 1));
      if (code === mpeg2.END_CODE) lines.push("Sequence End Code header");
      if (code === mpeg2.PICTURE_CODE && at + 4 < bytes.length) {
        const type = mpeg2.pictureTypeOf(bytes, at);
        const description =
          `temporal reference: ${mpeg2.temporalReferenceOf(bytes, at)}, ` +
          `picture coding type: ${type === "?" ? "reserved" : `${type}-Frame`}, vbv delay: ${mpeg2.vbvDelayOf(bytes, at)}`;
        lines.push(...this.pictureLines(position + at + 1, description));
      }
    }
    return lines;
  }

  private groupLine(group: mpeg2.GroupHeader, position: number): string {
    const size = position - this.groupPosition;
    const rate = this.groupSeconds > 0 ? (8 * size) / this.groupSeconds : 0;
    this.groupPosition = position;
    this.groupSeconds = 0;
    const time = [group.hours, group.minutes, group.seconds].map(twoDigits).join(":");
    return (
      `GOP header: measured size: ${size} bytes, bitrate from measured size (formula has rounds): ${rate.toFixed(6)}bps, ` +
      `drop: ${yesOrNo(group.drop)}, time code: ${time} pictures:${twoDigits(group.pictures)}, ` +
      `closed: ${yesOrNo(group.closed)}, broken: ${yesOrNo(group.broken)}`
    );
  }
}
