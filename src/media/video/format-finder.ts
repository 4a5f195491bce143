import { ByteQueue } from "../../core/bytes.js";
import { findVideoFormat } from "./format.js";
import type { VideoFormat } from "./syntax.js";

/** Parameter sets come this near the start of a picture, even behind an encoder's notes on itself. */
const SEARCH_BYTES = 4096;

/** Reads a stream's format from the openings of its pictures, as their packets pass. */
export class VideoFormatFinder {
  private readonly opening = new ByteQueue();
  private isSearching = false;

  constructor(private readonly onFormat: (format: VideoFormat) => void) {}

  /** @param isWanted whether to search this picture */
  startPicture(isWanted: boolean): void {
    if (this.isSearching) this.read();
    this.opening.drop(this.opening.length);
    this.isSearching = isWanted;
  }

  push(batch: Uint8Array, start: number, end: number): void {
    if (!this.isSearching) return;
    this.opening.append(batch.subarray(start, end));
    if (this.opening.length >= SEARCH_BYTES) this.read();
  }

  private read(): void {
    this.isSearching = false;
    const format = findVideoFormat(this.opening.bytes);
    if (format) this.onFormat(format);
  }
}
