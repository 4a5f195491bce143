import { mulDiv, STAMP_HZ } from "../../core/clock.js";
import { DataError, once, type Warn } from "../../core/errors.js";
import { PRIVATE_STREAM_1, writeStamps } from "../../core/pes.js";
import type { Sink, Stage } from "../../core/stage.js";
import { type AudioFrame, AudioFrameSplitter } from "./frame-splitter.js";
import type { AudioHeader } from "./header.js";

/** Whatever is left out is read from the frames. */
export interface AudioPesOptions {
  /** What messages call the stream. */
  name: string;
  warn: Warn;
  samplesPerFrame?: number;
  sampleRate?: number;
  /** Bytes, without padding. It is only checked: frames are cut by their headers. */
  frameSize?: number;
  /** The fade byte, if this is audio description. */
  fade?: number;
  firstPts?: number;
  /** Frames after the first are written while their PTS is below this. */
  ptsLimit?: number;
  streamId?: number;
  /** Told the offset in the stream of each packet that will be written, in their order. */
  onFrame?(position: number): void;
}

const MAX_STATED_PES = 6 + 0xffff;
/** Enough for any one frame of MPEG audio or AC-3. */
const USUAL_PES = 4096;
/** The PES extension's flags, and the AD_descriptor of ETSI TS 101 154 up to its fade byte. */
const DESCRIPTION_START = [0x8e, 0xf8, ...Buffer.from("DTGAD1")];

/** Turns a bare audio stream into PES packets, one to each frame and to each write. */
export class AudioPesWriter implements Stage {
  /** Whether the limit has been reached. */
  finished = false;
  private readonly splitter: AudioFrameSplitter;
  private packet: Uint8Array = new Uint8Array(USUAL_PES);
  private readonly headerSize: number;
  private readonly warnOfChange: Warn;
  private readonly warnOfLatm: Warn;
  private filled: number;
  private first: AudioHeader | undefined;
  private framesPerPacket = 1;
  private framesHeld = 0;
  private packets = 0;

  constructor(private readonly options: AudioPesOptions) {
    const { fade, streamId = 0xc0 } = options;
    const description = fade === undefined ? [] : [...DESCRIPTION_START, fade, 0, ...Array(7).fill(0xff)];
    this.packet.set([0, 0, 1, streamId, 0, 0, 0x81, fade === undefined ? 0x80 : 0x81, 5 + description.length]);
    this.packet.set(description, 14);
    this.filled = this.headerSize = 14 + description.length;
    this.splitter = new AudioFrameSplitter(options.name, "fail", options.warn);
    this.warnOfChange = once(options.warn);
    this.warnOfLatm = once(options.warn);
  }

  push(bytes: Uint8Array, sink: Sink): void {
    try {
      if (!this.finished) this.splitter.push(bytes, (frame) => this.add(frame, sink));
    } catch (error) {
      this.send(sink);
      if (!this.finished) throw error;
    }
  }

  end(sink: Sink): void {
    if (!this.finished) this.splitter.end((frame) => this.add(frame, sink));
    this.send(sink);
    if (!this.first) throw new DataError(`${this.options.name} is cut off before its first whole audio frame`);
  }

  /** A packet waits for the next frame, which may be a substream that belongs in it. */
  private add(frame: AudioFrame, sink: Sink): void {
    const { name } = this.options;
    if (!this.first && (frame.continues || frame.sampleRate === 0)) {
      this.warnOfLatm(`${name}: skipping to the first frame that can be decoded`);
      return;
    }
    this.first ??= this.adopt(frame);
    if (!frame.continues) {
      if (this.framesHeld === this.framesPerPacket) this.send(sink);
      if (this.framesHeld === 0) this.options.onFrame?.(frame.position);
      this.framesHeld++;
      if (frame.samples * this.first.sampleRate !== this.first.samples * frame.sampleRate) {
        this.warnOfChange(
          `${name}: frames change length at offset ${frame.position}; time stamps are wrong from there`,
        );
      }
    }
    if (this.filled + frame.size > MAX_STATED_PES) {
      throw new DataError(`${name}: the frame at offset ${frame.position} does not fit in a PES packet`);
    }
    if (this.filled + frame.size > this.packet.length) this.packet = Buffer.concat([this.packet], MAX_STATED_PES);
    this.packet.set(frame.bytes, this.filled);
    this.filled += frame.size;
  }

  private adopt(frame: AudioFrame): AudioHeader {
    const { codec, samples, sampleRate } = frame;
    const { name, warn, streamId, samplesPerFrame = samples, sampleRate: givenRate = sampleRate } = this.options;
    const size = frame.size - frame.padding;
    const { frameSize = size } = this.options;
    const group = samplesPerFrame / samples;
    if (Number.isInteger(group) && frameSize === group * size && givenRate === sampleRate) this.framesPerPacket = group;
    else if (samplesPerFrame * sampleRate !== samples * givenRate || (frameSize !== size && !codec.startsWith("AAC"))) {
      warn(
        `${name}: the arguments (${samplesPerFrame} samples at ${givenRate} Hz in ${frameSize} bytes) contradict the ` +
          `frame headers (${samples} samples at ${sampleRate} Hz in ${size} bytes); frames are cut by their headers`,
      );
    }
    if (["AC-3", "E-AC-3", "DTS"].includes(codec) && streamId !== PRIVATE_STREAM_1) {
      warn(`DVB wants stream id ${PRIVATE_STREAM_1} for ${codec}: add --stream-id ${PRIVATE_STREAM_1}`);
    }
    return frame;
  }

  private send(sink: Sink): void {
    const { first, packet, filled } = this;
    this.filled = this.headerSize;
    this.framesHeld = 0;
    if (!first || filled === this.headerSize || this.finished) return;
    const { samplesPerFrame = first.samples, sampleRate = first.sampleRate, firstPts = 0, ptsLimit } = this.options;
    const ptsOf = (index: number): number => firstPts + mulDiv(index * samplesPerFrame, STAMP_HZ, sampleRate);
    packet[4] = (filled - 6) >> 8;
    packet[5] = filled - 6;
    writeStamps(packet, 0, ptsOf(this.packets++));
    this.finished = !!ptsLimit && ptsOf(this.packets) >= ptsLimit;
    sink.write(packet.subarray(0, filled));
  }
}
