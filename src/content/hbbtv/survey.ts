import { PCR_HZ } from "../../core/clock.js";
import { DataError, UsageError } from "../../core/errors.js";
import { NULL_PID, PACKET_BITS, PACKET_SIZE, pidOf } from "../../core/packet.js";
import { PcrIntervals } from "../../core/pcr-intervals.js";
import type { Source } from "../../core/stage.js";
import { findDescriptor } from "../../psi/index.js";
import { kindOf } from "../../psi/live/stream-kind.js";
import { caPids, pidsOf, type Service, StreamTables } from "../../psi/live/stream-tables.js";
import { DEFAULT_TAGS, type Placement } from "./application.js";

export const MAX_SURVEY_BYTES = 16 << 20;
const FIRST_PID = 2001;
/** At the rate of the busiest stretch of this length, no packet waits much longer than it. */
const STRETCH_SECONDS = 0.2;

function firstFree(used: Set<number>, from: number, range: number, lowest: number): number {
  for (let step = 0; step < range; step++) {
    const number = (from + step) % range;
    if (number >= lowest && !used.has(number) && used.add(number)) return number;
  }
  throw new DataError("the stream has no free PID or component tag");
}

/** A rate at which a re-multiplexer keeps up with the first so many seconds of a stream, null packets aside. */
export function busiestRate(stream: Source, seconds: number): number {
  let busiest = 0;
  let elapsed = 0;
  let stretch = { seconds: 0, bits: 0 };
  const intervals = new PcrIntervals(MAX_SURVEY_BYTES, (run, pace) => {
    const packetSeconds = pace ? pace.ticks / pace.packets / PCR_HZ : 0;
    for (let at = 0; at < run.length; at += PACKET_SIZE) {
      if (pidOf(run, at) !== NULL_PID) stretch.bits += PACKET_BITS;
      stretch.seconds += packetSeconds;
      elapsed += packetSeconds;
      if (stretch.seconds < STRETCH_SECONDS) continue;
      busiest = Math.max(busiest, stretch.bits / stretch.seconds);
      stretch = { seconds: 0, bits: 0 };
    }
  });
  for (let batch = stream.read(); batch && elapsed < seconds; batch = stream.read()) intervals.push(batch);
  intervals.end();
  return Math.max(busiest, stretch.bits / STRETCH_SECONDS);
}

/** Learns from the start of a stream where an application can go, and how much room there is. */
export class StreamSurvey {
  private readonly tables = new StreamTables();
  private readonly pids = new Set<number>();
  private readonly measured = { seconds: 0, nulls: 0 };
  private readonly intervals = new PcrIntervals(MAX_SURVEY_BYTES, (run, pace) => {
    if (!pace) return;
    this.measured.seconds += ((run.length / PACKET_SIZE) * pace.ticks) / pace.packets / PCR_HZ;
    for (let at = 0; at < run.length; at += PACKET_SIZE) if (pidOf(run, at) === NULL_PID) this.measured.nulls++;
  });

  /** @param name what errors call the stream */
  constructor(
    private readonly name: string,
    private readonly seconds: number,
  ) {}

  /** Returns whether it has seen enough. */
  look(batch: Uint8Array): boolean {
    this.tables.push(batch);
    this.intervals.push(batch);
    for (let at = 0; at < batch.length; at += PACKET_SIZE) this.pids.add(pidOf(batch, at));
    return this.measured.seconds >= this.seconds && this.tables.services.some(({ pmt }) => pmt);
  }

  /** The bit/s of its null packets. */
  spareRate(): number {
    const { seconds, nulls } = this.measured;
    if (seconds === 0) throw new DataError(`${this.name} has no PCRs to be timed by; --rate would give it some`);
    return (nulls * PACKET_BITS) / seconds;
  }

  /** The service with that id; by default the first with video, or else the first. */
  service(id: number | undefined): Service {
    const found = this.tables.services.filter(({ pmt }) => pmt);
    if (found.length === 0) throw new DataError(`found no PAT and PMT at the start of ${this.name}`);
    const withVideo = found.find(({ pmt }) => pmt?.stream_loop.some((stream) => kindOf(stream).kind === "video"));
    const service = id === undefined ? (withVideo ?? found[0]) : found.find((candidate) => candidate.id === id);
    if (service) return service;
    throw new UsageError(`${this.name} has no service ${id}; it has ${found.map((other) => other.id).join(", ")}`);
  }

  /** PIDs that the stream does not use, and tags and a carousel id that the service does not. */
  place(service: Service): Required<Placement> {
    const named = this.tables.services.flatMap(({ pmtPid, pmt }) => [pmtPid, ...(pmt ? pidsOf(pmt) : [])]);
    const pids = new Set([...this.pids, ...named, ...caPids(this.tables.catDescriptors ?? [])]);
    const loops = service.pmt?.stream_loop.map((stream) => stream.element_info_descriptor_loop) ?? [];
    const tags = new Set(
      loops.flatMap((loop) => findDescriptor(loop, "stream_identifier_descriptor")?.component_tag ?? []),
    );
    const ids = new Set(
      loops.flatMap((loop) => findDescriptor(loop, "carousel_identifier_descriptor")?.carousel_id ?? []),
    );
    const [aitPid, carouselPid, eventPid] = [0, 1, 2].map(() => firstFree(pids, FIRST_PID, NULL_PID, 0x20));
    const [carouselTag, eventTag] = [0, 1].map(() => firstFree(tags, DEFAULT_TAGS.carousel, 256, 1));
    return { aitPid, carouselPid, eventPid, carouselTag, eventTag, carouselId: firstFree(ids, 1, 256, 1) };
  }
}
