import { PACKET_SIZE } from "../core/packet.js";
import { PacketBatch, type Sink, type Stage, through } from "../core/stage.js";
import { ConvolutionalCoder } from "./convolutional-coder.js";
import { Satellite2Coder } from "./dvbs2/coder.js";
import { TerrestrialWaveform } from "./dvbt/waveform.js";
import { Terrestrial2Coder } from "./dvbt2/coder.js";
import { Terrestrial2Waveform } from "./dvbt2/waveform.js";
import { Kernel } from "./kernel.js";
import { isOfdm, type Modulation } from "./modulation.js";
import { type ChannelCoder, CODER_BATCH, type SampleWriter, type Waveform } from "./parts.js";
import { roundAroundShoulders, ShoulderFilter } from "./shoulder-filter.js";
import { SingleCarrier } from "./single-carrier.js";

/** The bytes of each I and each Q, which are little-endian: a float, or a signed integer. */
export const IQ_WIDTHS = { cf32: 4, cs16: 2, cs8: 1 };
export type IqFormat = keyof typeof IQ_WIDTHS;
export const MAX_SAMPLES_PER_SYMBOL = 256;

export interface SampleOptions {
  format: IqFormat;
  /** What a sample of 1 is written as in an integer format; by default the largest. */
  fullScale?: number;
  /** The samples for each symbol of a single carrier, or for each of an OFDM signal's own: 1, or an even number. */
  oversampling: number;
  /** Whether an OFDM signal's shoulders are filtered. Oversampling always does that. */
  filter?: boolean;
  invertSpectrum?: boolean;
}

function coderFor(kernel: Kernel, modulation: Modulation): ChannelCoder {
  if (modulation.system === "DVB-T2") return new Terrestrial2Coder(kernel, modulation);
  if (modulation.system === "DVB-S2") return new Satellite2Coder(kernel, modulation);
  return new ConvolutionalCoder(kernel, modulation);
}

function waveformFor(kernel: Kernel, modulation: Modulation, { oversampling, filter }: SampleOptions): Waveform {
  if (!isOfdm(modulation)) return new SingleCarrier(kernel, modulation, oversampling);
  const plain =
    modulation.system === "DVB-T"
      ? new TerrestrialWaveform(kernel, modulation)
      : new Terrestrial2Waveform(kernel, modulation);
  return filter || oversampling > 1 ? new ShoulderFilter(kernel, plain, modulation, oversampling) : plain;
}

/**
 * Turns packets into I and Q samples. The first packet starts a group of eight, a frame or a superframe.
 *
 * A block of DVB-S2 or DVB-T2 can last a second. Sent in bursts, it would leave a radio dry while the next one fills,
 * so its words wait in a queue, and leave as fast as the next block's packets come: the delay is one block, always.
 */
export class Modulator implements Stage {
  private readonly kernel = new Kernel();
  private readonly coder: ChannelCoder;
  private readonly waveform: Waveform;
  /** The queue's memory, and the address past which the coder might not have room. */
  private readonly queue: number;
  private readonly queueLimit: number;
  /** The addresses of the first word that waits, and of the next to come. */
  private head: number;
  private tail: number;
  private started = false;

  constructor(
    modulation: Modulation,
    private readonly options: SampleOptions,
  ) {
    this.coder = coderFor(this.kernel, modulation);
    this.waveform = waveformFor(this.kernel, modulation, options);
    const { blockWords, wordsPerPacket } = this.coder;
    // Twice what can wait, so that it is seldom moved back.
    const room = 2 * (blockWords + this.waveform.delay);
    this.queue = this.kernel.reserve(room + blockWords + CODER_BATCH * wordsPerPacket);
    this.queueLimit = this.queue + room;
    this.head = this.queue;
    this.tail = this.queue;
  }

  push(batch: Uint8Array, sink: Sink): void {
    const { coder } = this;
    const write = this.writerTo(sink);
    for (let at = 0; at < batch.length; at += CODER_BATCH * PACKET_SIZE) {
      if (this.tail > this.queueLimit) this.moveQueueBack();
      this.tail += coder.encode(batch.subarray(at, at + CODER_BATCH * PACKET_SIZE), this.tail);
      const due = this.tail - this.head - Math.ceil(coder.blockWords - coder.pendingWords);
      if (due > 0) this.head += this.waveform.modulate(this.head, due, write);
      this.started = true;
    }
  }

  /** Follows the last packet with null packets, until all of it has been sent. */
  end(sink: Sink): void {
    if (!this.started) return;
    const nulls = new PacketBatch(CODER_BATCH);
    const input = through(this, sink);
    nulls.addNulls(this.coder.trailingPackets(this.waveform.delay), input);
    nulls.flush(input);
    const write = this.writerTo(sink);
    this.head += this.waveform.modulate(this.head, this.tail - this.head, write);
    this.waveform.end?.(write);
  }

  private moveQueueBack(): void {
    this.kernel.bytes.copyWithin(this.queue, this.head, this.tail);
    this.tail -= this.head - this.queue;
    this.head = this.queue;
  }

  private writerTo(sink: Sink): SampleWriter {
    const { loops, bytes } = this.kernel;
    const width = IQ_WIDTHS[this.options.format];
    const { fullScale = 2 ** (8 * width - 1) - 1, oversampling } = this.options;
    const isFiltered = this.waveform instanceof ShoulderFilter;
    return (samples, count) => {
      if (this.options.invertSpectrum) loops.conjugate(samples, 8 * count);
      if (width === 1 && isFiltered) roundAroundShoulders(this.kernel, samples, count, fullScale, oversampling);
      if (width < 4) loops.quantize(samples, 8 * count, width, fullScale);
      sink.write(bytes.subarray(samples, samples + 2 * width * count));
    };
  }
}
