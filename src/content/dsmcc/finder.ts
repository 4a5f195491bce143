import { DataError } from "../../core/errors.js";
import { PACKET_SIZE, payloadStart, pidOf, startsUnit } from "../../core/packet.js";
import { findDescriptor } from "../../psi/index.js";
import { DATA_STREAM_TYPE } from "../../psi/live/pmt-entry.js";
import { StreamTables } from "../../psi/live/stream-tables.js";
import { isDownloadTable } from "./read-download.js";

/** The stream type for DSM-CC sections of any kind. */
const ANY_DSMCC = 0x0d;
/** A stream with no PAT in this much is taken to have none. */
const PAT_SEARCH_BYTES = 2 << 20;

/** Finds the PID of a stream's first carousel: from its PMTs, or, if none names one, from its packets. */
export class CarouselFinder {
  private readonly tables = new StreamTables();
  private readonly carrying = new Set<number>();
  private bytes = 0;

  /** Returns whether it has seen enough. */
  look(batch: Uint8Array): boolean {
    this.tables.push(batch);
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      if (!startsUnit(batch, at)) continue;
      const pointer = payloadStart(batch, at);
      const section = pointer + 1 + batch[pointer];
      if (section < at + PACKET_SIZE && isDownloadTable(batch[section])) this.carrying.add(pidOf(batch, at));
    }
    this.bytes += batch.length;
    if (this.tables.transportStreamId === undefined) return this.bytes > PAT_SEARCH_BYTES && this.carrying.size > 0;
    return this.tables.services.every(({ pmt }) => pmt) && this.carrying.has(this.announced()[0]);
  }

  /** The best first. @param name what an error calls the stream */
  candidates(name: string): number[] {
    const announced = this.announced().filter((pid) => this.carrying.has(pid));
    const pids = announced.length > 0 ? announced : [...this.carrying];
    if (pids.length === 0) throw new DataError(`found no carousel at the start of ${name}; give its PID with --pid`);
    return pids;
  }

  /** Those that start an object carousel come first. */
  private announced(): number[] {
    const streams = this.tables.services
      .flatMap(({ pmt }) => pmt?.stream_loop ?? [])
      .filter(({ stream_type }) => stream_type === DATA_STREAM_TYPE.carousel || stream_type === ANY_DSMCC);
    const boots = streams.filter((stream) =>
      findDescriptor(stream.element_info_descriptor_loop, "carousel_identifier_descriptor"),
    );
    return [...new Set([...boots, ...streams].map(({ elementary_PID }) => elementary_PID))];
  }
}
