import { viewOf } from "../../core/bytes.js";
import { wrapStamp } from "../../core/clock.js";
import { crc32, writeCrc } from "../../core/crc.js";
import { isScrambled, PACKET_SIZE, payloadStart, pidOf, startsUnit } from "../../core/packet.js";
import { SECTION_HEADER_SIZE, sectionSize } from "../../core/section.js";

const PMT_TABLE_ID = 2;
const CUE_TABLE_ID = 0xfc;
const CUE_STREAM_TYPE = 0x86;
/** pts_adjustment is the last 33 bits of the five bytes from here, and is never encrypted. SCTE 35, 9.6. */
const ADJUSTMENT_AT = 4;
const LEAST_CUE_SIZE = 20;

interface Cue {
  pid: number;
  size: number;
  /** Where its bytes lie among the packets that are held. */
  places: number[];
  /** The stream whose time stamps it refers to. */
  reference: number;
  /** Unknown until that stream shows whether the cue ends one pass or starts the next. */
  offset: number | undefined;
}

export interface StampOffsets {
  /** What is being added to a PID's time stamps; undefined if it has none. */
  offsetOf(pid: number): number | undefined;
  /** The PID to go by where no PMT tells. */
  defaultPid(): number | undefined;
}

/** Moves the times of SCTE 35 cues as those of their programme's pictures are moved. */
export class CueShifter {
  private cues: Cue[] = [];
  /** By a cue's PID: the PIDs of its programme, the PCR's first. */
  private readonly programmes = new Map<number, number[]>();

  constructor(private readonly offsets: StampOffsets) {}

  /** Whether packets must be held, and each shown to `follow`. */
  get isActive(): boolean {
    return this.cues.length > 0;
  }

  get isSettled(): boolean {
    return this.cues.every(({ places, size, offset }) => places.length >= size && offset !== undefined);
  }

  /** Takes a packet that starts something other than a PES packet. */
  lookAt(batch: Uint8Array, at: number): void {
    const pointer = payloadStart(batch, at);
    const start = pointer + 1 + batch[pointer];
    if (isScrambled(batch, at) || start + SECTION_HEADER_SIZE > at + PACKET_SIZE) return;
    if (batch[start] === PMT_TABLE_ID) this.readPmt(batch, start, at + PACKET_SIZE);
    if (batch[start] !== CUE_TABLE_ID || sectionSize(batch, start) < LEAST_CUE_SIZE) return;
    const pid = pidOf(batch, at);
    const { offsetOf, defaultPid } = this.offsets;
    const reference = this.programmes.get(pid)?.find((each) => offsetOf(each) !== undefined) ?? defaultPid();
    if (reference !== undefined)
      this.cues.push({ pid, size: sectionSize(batch, start), places: [], reference, offset: undefined });
  }

  /** @param place where the packet goes among those that are held */
  follow(batch: Uint8Array, at: number, place: number): void {
    const pid = pidOf(batch, at);
    for (const cue of this.cues) {
      if (pid === cue.reference) cue.offset ??= this.offsets.offsetOf(pid);
      if (pid !== cue.pid) continue;
      let next = payloadStart(batch, at);
      if (startsUnit(batch, at)) next += 1 + (cue.places.length === 0 ? batch[next] : 0);
      for (; next < at + PACKET_SIZE && cue.places.length < cue.size; next++) cue.places.push(place + next - at);
    }
  }

  /** Rewrites the cues in the held packets. One that is damaged stays so. */
  shift(held: Uint8Array): void {
    for (const { places, size, reference, offset } of this.cues) {
      const section = Uint8Array.from(places, (place) => held[place]);
      if (section.length < size || crc32(section) !== 0) continue;
      const view = viewOf(section);
      const given = (section[ADJUSTMENT_AT] & 1) * 2 ** 32 + view.getUint32(ADJUSTMENT_AT + 1);
      const adjustment = wrapStamp(given + (offset ?? this.offsets.offsetOf(reference) ?? 0));
      section[ADJUSTMENT_AT] = (section[ADJUSTMENT_AT] & 0xfe) | Math.floor(adjustment / 2 ** 32);
      view.setUint32(ADJUSTMENT_AT + 1, adjustment % 2 ** 32);
      writeCrc(section);
      for (const [index, place] of places.entries()) held[place] = section[index];
    }
    this.cues = [];
  }

  /** As far as its first packet goes. Loading the table codec for this would slow every start of tsstamp. */
  private readPmt(batch: Uint8Array, start: number, packetEnd: number): void {
    const bits = (at: number, mask: number): number => ((batch[at] << 8) | batch[at + 1]) & mask;
    const end = Math.min(packetEnd, start + sectionSize(batch, start) - 4);
    const pids = [bits(start + 8, 0x1fff)];
    for (let at = start + 12 + bits(start + 10, 0xfff); at + 5 <= end; at += 5 + bits(at + 3, 0xfff)) {
      if (batch[at] === CUE_STREAM_TYPE) this.programmes.set(bits(at + 1, 0x1fff), pids);
      else pids.push(bits(at + 1, 0x1fff));
    }
  }
}
