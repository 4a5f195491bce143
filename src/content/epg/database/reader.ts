import { statSync } from "node:fs";
import type { Flaws } from "../../../core/flaws.js";
import type { Guide, GuideEvent } from "../guide.js";
import { mendEvents } from "../mend.js";
import type { Steps } from "../steps.js";
import { Connection } from "./connection.js";
import { type EventRow, eventOf, SELECT_SERVICES, SERVICE_ORDER, type StoredService } from "./rows.js";

/** Reads a database as a guide. After the first time, it reads only the channels that have changed. */
export class DatabaseReader {
  private connection: Connection | undefined;
  private inode: number | undefined;
  private known = new Map<string, { stamp: number | undefined; events: GuideEvent[] }>();

  constructor(private readonly path: string) {}

  /** Of events that start together, the one saved last wins. */
  *read(mends: Flaws, channels?: ReadonlySet<string>): Steps<Guide> {
    const connection = this.connect();
    const guide: Guide = new Map();
    const known: typeof this.known = new Map();
    connection.beginReading();
    try {
      const stamps = new Map(
        connection
          .all<{ channel: string; stamp: number }>("SELECT * FROM stamps")
          .map((row) => [row.channel, row.stamp]),
      );
      for (const { channel, name, serviceId } of connection.all<StoredService>(`${SELECT_SERVICES} ${SERVICE_ORDER}`)) {
        const stamp = stamps.get(channel);
        let entry = this.known.get(channel);
        if (!entry || entry.stamp !== stamp) {
          const sql = "SELECT * FROM events WHERE channel = ? ORDER BY start, revision, id";
          const rows = channels?.has(channel) === false ? [] : connection.all<EventRow>(sql, channel);
          entry = { stamp, events: mendEvents(rows.map(eventOf), channel, mends) };
          yield;
        }
        known.set(channel, entry);
        guide.set(channel, { name, serviceId: serviceId ?? undefined, events: entry.events });
      }
    } finally {
      connection.endTransaction();
    }
    this.known = known;
    return guide;
  }

  close(): void {
    this.connection?.close();
    this.connection = undefined;
  }

  /** A file that has been replaced, as from a backup, is opened again. */
  private connect(): Connection {
    const inode = statSync(this.path, { throwIfNoEntry: false })?.ino;
    if (this.connection && inode === this.inode) return this.connection;
    this.close();
    this.connection = new Connection(this.path, false);
    this.inode = inode;
    return this.connection;
  }
}
