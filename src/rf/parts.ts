/**
 * A modulator is a channel coder and a waveform. Between them pass words: a word is one cell's bits, in a byte.
 * Words and samples are passed by their address in the kernel.
 */

/** The most packets coded in one go: few enough that their words stay in the cache. */
export const CODER_BATCH = 16;

/** Turns packets into words. */
export interface ChannelCoder {
  /** On average. */
  readonly wordsPerPacket: number;
  /** The words of the largest block that it must fill before it can write any of them; 0 if it has no blocks. */
  readonly blockWords: number;
  /** How many words the input in its unfinished block is worth. */
  readonly pendingWords: number;
  /** Takes at most `CODER_BATCH` packets, and returns how many words it wrote. */
  encode(packets: Uint8Array, words: number): number;
  /** How many null packets must follow the input for all of it to be sent. */
  trailingPackets(waveformDelay: number): number;
}

/** Takes `count` samples, as pairs of floats, and may overwrite them. */
export type SampleWriter = (address: number, count: number) => void;

/** Turns words into samples. */
export interface Waveform {
  /** How many words may have to follow one before all of it has left. */
  readonly delay: number;
  /** Returns how many of the words it has used; the rest are offered again. */
  modulate(words: number, count: number, write: SampleWriter): number;
  /** Writes the samples that it still holds. */
  end?(write: SampleWriter): void;
}
