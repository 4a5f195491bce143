import { kindOf } from "../../psi/live/stream-kind.js";
import { StreamTables } from "../../psi/live/stream-tables.js";

/** Notices when one service of a stream gets other pictures or sound: another PID, or another codec. */
export class TrackWatcher {
  private readonly tables = new StreamTables();
  private revision = -1;
  private tracks: string | undefined;

  /** @param service by default the first */
  constructor(private readonly service: number | undefined) {}

  /** Returns whether this batch changes them. */
  push(batch: Uint8Array): boolean {
    const { tables, tracks: earlier } = this;
    tables.push(batch);
    if (tables.revision === this.revision) return false;
    this.revision = tables.revision;
    const pmt = tables.services.find(({ id }) => id === (this.service ?? id))?.pmt;
    if (!pmt) return false;
    const firsts = ["video", "audio"].map((kind) => pmt.stream_loop.find((stream) => kindOf(stream).kind === kind));
    this.tracks = firsts.map((stream) => stream && `${stream.elementary_PID} ${kindOf(stream).codec}`).join();
    return earlier !== undefined && earlier !== this.tracks;
  }
}
