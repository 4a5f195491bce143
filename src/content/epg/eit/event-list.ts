import type { GuideEvent } from "../guide.js";
import type { EventWriter } from "./event-writer.js";

const ID_COUNT = 0x10000;
/** Odd, so that it reaches every id, and far from the ids of the days around. */
const ID_STRIDE = 0x8001;

/** A service's events, in order and with no overlaps, encoded and numbered. */
export class EventList {
  readonly starts: number[];
  readonly stops: number[];
  private readonly ids: Uint16Array;
  private readonly bytes: Uint8Array;
  private readonly offsets: Uint32Array;

  /** @param previous the list that this one replaces: an event that starts when it did there keeps its id */
  constructor(events: readonly GuideEvent[], writer: EventWriter, previous?: EventList) {
    this.starts = events.map((event) => event.start);
    this.stops = events.map((event) => event.stop);
    this.ids = new Uint16Array(events.length);
    this.number(previous);
    ({ bytes: this.bytes, offsets: this.offsets } = writer.write(events, this.ids));
  }

  /** The size of the events from `first` up to, but not including, `end`. */
  size(first: number, end: number = first + 1): number {
    return this.offsets[end] - this.offsets[first];
  }

  encoded(first: number, end: number = first + 1): Uint8Array {
    return this.bytes.subarray(this.offsets[first], this.offsets[end]);
  }

  /** The index of the first event that starts at or after a time, or the number of events. */
  firstFrom(time: number): number {
    let [low, high] = [0, this.starts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** An id is the minute of the start, so that separate runs agree. Events on a whole minute choose first. */
  private number(previous: EventList | undefined): void {
    const { starts, ids } = this;
    const taken = new Set<number>();
    const isNumbered = new Uint8Array(starts.length);
    const give = (index: number, wanted: number): void => {
      let id = wanted & (ID_COUNT - 1);
      if (taken.has(id)) id = (id + ID_STRIDE + 1021 * (starts[index] % 60)) & (ID_COUNT - 1);
      while (taken.has(id)) id = (id + ID_STRIDE) % ID_COUNT;
      // Only a list far longer than a schedule's 64 days uses so many.
      if (taken.add(id).size > ID_COUNT / 2) taken.clear();
      ids[index] = id;
      isNumbered[index] = 1;
    };
    for (let i = 0; previous && i < starts.length; i++) {
      const earlier = previous.firstFrom(starts[i]);
      if (previous.starts[earlier] === starts[i]) give(i, previous.ids[earlier]);
    }
    for (let i = 0; i < starts.length; i++) if (!isNumbered[i] && starts[i] % 60 === 0) give(i, starts[i] / 60);
    for (let i = 0; i < starts.length; i++) if (!isNumbered[i]) give(i, Math.floor(starts[i] / 60));
  }
}
