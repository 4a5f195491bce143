import { STAMP_HZ, stampDifference } from "../../core/clock.js";
import { pidOf } from "../../core/packet.js";
import { decodeTimeOf, findStampedPes } from "../../core/pes.js";
import { startsKeyFrame } from "../../media/video/key-frames.js";
import type { ServiceReader, ServiceSplitter, ServiceStream } from "../../multiplexer/service-splitter.js";
import { kindOf, type PmtStream } from "../../psi/live/stream-kind.js";
import type { Service } from "../../psi/live/stream-tables.js";

const PACKETS_PER_CHUNK = 348;
/** In seconds. A segment ends at the first key frame after the least, and at any frame after the most. */
const SEGMENT = { least: 1.9, most: 12 };
/** What an HLS playlist lists. As many again are kept, for players that have an older playlist. */
export const LISTED_SEGMENTS = 6;
/** A channel that no one takes by HLS keeps just enough to start with, and only what its allowance holds. */
const IDLE_SEGMENTS = 4;
const HLS_IDLE_SECONDS = 30;
const MAX_HLS_BYTES = 96 << 20;
/** Time stamps that differ from the time that has passed by more than this have jumped. */
const MAX_SLIP_SECONDS = 1.5;

/** From one key frame up to another, with the tables first. */
export interface Segment {
  number: number;
  chunks: Buffer[];
  size: number;
  /** 0 until it is whole. */
  seconds: number;
  /** How many times the format or the clock has changed, up to its start. */
  breaks: number;
}

/** The latest seconds of one service, for those who watch it by HTTP. */
export class Channel implements ServiceReader {
  /** The oldest first. */
  readonly segments: Segment[] = [];
  /** Each is given every chunk from a segment's start on, and may keep it. */
  readonly viewers = new Set<(chunk: Buffer) => void>();
  /** The whole seconds that no segment has exceeded. */
  targetSeconds = 2;
  /** The bytes that it may keep while no one takes it by HLS. */
  allowance = 0;
  private readonly stream: ServiceStream;
  private current: Segment | undefined;
  private leader: PmtStream | undefined;
  private start = { time: 0, stamp: Number.NaN };
  private hasChanged = false;
  private hlsWantedAt = Number.NEGATIVE_INFINITY;

  /**
   * @param time the seconds of the stream so far
   * @param nextNumber that of its first segment
   */
  constructor(
    id: number,
    private readonly splitter: ServiceSplitter,
    private readonly time: () => number,
    private nextNumber: number,
  ) {
    this.stream = splitter.open(id, this, PACKETS_PER_CHUNK);
  }

  /** What has come since the last segment's end, which a new viewer is given first. */
  get opening(): readonly Buffer[] {
    return this.current?.chunks ?? [];
  }

  wantHls(): void {
    this.hlsWantedAt = this.time();
  }

  close(): void {
    this.splitter.close(this.stream);
  }

  follow({ pmt }: Service): void {
    const ofKind = (kind: string): PmtStream | undefined =>
      pmt?.stream_loop.find((stream) => kindOf(stream).kind === kind);
    const leader = ofKind("video") ?? ofKind("audio");
    this.hasChanged ||=
      leader?.elementary_PID !== this.leader?.elementary_PID || leader?.stream_type !== this.leader?.stream_type;
    this.leader = leader;
  }

  startsHere(batch: Uint8Array, at: number): boolean {
    const { leader, current, start } = this;
    if (pidOf(batch, at) !== leader?.elementary_PID) return false;
    const elapsed = this.time() - start.time;
    const pes = findStampedPes(batch, at);
    const stamp = pes < 0 ? Number.NaN : decodeTimeOf(batch, pes);
    const stamped = stampDifference(stamp, start.stamp) / STAMP_HZ;
    const hasJumped = Math.abs(stamped - elapsed) > MAX_SLIP_SECONDS;
    const seconds = Number.isNaN(stamped) || hasJumped || this.hasChanged ? elapsed : stamped;
    const isBreak = hasJumped || this.hasChanged;
    if (current && seconds < SEGMENT.least && !isBreak) return false;
    const isKey = kindOf(leader).kind === "audio" || startsKeyFrame(batch, at, leader.stream_type);
    if (!isKey && elapsed < SEGMENT.most) return false;

    this.stream.flush();
    if (current) this.finish(current, seconds);
    const breaks = current ? current.breaks + Number(isBreak) : 0;
    this.current = { number: this.nextNumber++, chunks: [], size: 0, seconds: 0, breaks };
    this.start = { time: this.time(), stamp };
    this.hasChanged = false;
    return true;
  }

  write(packets: Uint8Array): void {
    const { current } = this;
    if (!current) return;
    const chunk = Buffer.from(packets);
    for (const viewer of this.viewers) viewer(chunk);
    // Only a service whose pictures have stopped can make one segment so large.
    if (current.size > MAX_HLS_BYTES / 2) return;
    current.chunks.push(chunk);
    current.size += chunk.length;
  }

  private finish(segment: Segment, seconds: number): void {
    const { segments } = this;
    const isWatched = this.time() - this.hlsWantedAt < HLS_IDLE_SECONDS;
    segment.seconds = Math.max(0.001, seconds);
    this.targetSeconds = Math.max(this.targetSeconds, Math.round(Math.min(seconds, SEGMENT.most)));
    segments.push(segment);
    const size = (): number => segments.reduce((sum, each) => sum + each.size, 0);
    const most = isWatched ? 2 * LISTED_SEGMENTS : IDLE_SEGMENTS;
    while (segments.length > most || size() > (isWatched ? MAX_HLS_BYTES : this.allowance)) segments.shift();
  }
}
