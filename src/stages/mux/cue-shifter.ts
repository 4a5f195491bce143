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
  /** Where it starts in its first packet. */
  start: number;
  /** As far as they have come. */
  bytes: number[];
  /** Where its bytes lie among the packets that are held. */
  places: number[];
  /** The stream whose time stamps it refers to. */
  reference: number;
  /** Unknown until that stream shows whether the cue ends one pass or starts the next. */
  offset: number | undefined;
}

function isWhole({ bytes }: Cue): boolean {
  return (
    bytes.length >= SECTION_HEADER_SIZE &&
    bytes.length >= sectionSize(Uint8Array.from(bytes.slice(0, SECTION_HEADER_SIZE)))
  );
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
    return this.cues.every((cue) => isWhole(cue) && cue.offset !== undefined);
  }

  /** Takes a packet that starts something other than a PES packet. */
  lookAt(batch: Uint8Array, at: number): void {
    const pointer = payloadStart(batch, at);
    const end = at + PACKET_SIZE;
    if (isScrambled(batch, at)) return;
    for (let start = pointer + 1 + batch[pointer]; start < end; start += sectionSize(batch, start)) {
      const hasHeader = start + SECTION_HEADER_SIZE <= end;
      if (batch[start] === PMT_TABLE_ID && hasHeader) this.readPmt(batch, start, end);
      if (batch[start] === CUE_TABLE_ID) this.openCue(pidOf(batch, at), start - at);
      if (!hasHeader) return;
    }
  }

  /** @param place where the packet goes among those that are held */
  follow(batch: Uint8Array, at: number, place: number): void {
    const pid = pidOf(batch, at);
    for (const cue of this.cues) {
      if (pid === cue.reference) cue.offset ??= this.offsets.offsetOf(pid);
      if (pid !== cue.pid) continue;
      const from = cue.bytes.length === 0 ? at + cue.start : payloadStart(batch, at) + Number(startsUnit(batch, at));
      for (let next = from; next < at + PACKET_SIZE && !isWhole(cue); next++) {
        cue.bytes.push(batch[next]);
        cue.places.push(place + next - at);
      }
    }
  }

  /** Rewrites the cues in the held packets. One that is damaged stays so. */
  shift(held: Uint8Array): void {
    for (const cue of this.cues) {
      const { bytes, places, reference, offset } = cue;
      const section = Uint8Array.from(bytes);
      if (!isWhole(cue) || section.length < LEAST_CUE_SIZE || crc32(section) !== 0) continue;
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

  private openCue(pid: number, start: number): void {
    const { offsetOf, defaultPid } = this.offsets;
    const reference = this.programmes.get(pid)?.find((each) => offsetOf(each) !== undefined) ?? defaultPid();
    if (reference !== undefined) this.cues.push({ pid, start, bytes: [], places: [], reference, offset: undefined });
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
