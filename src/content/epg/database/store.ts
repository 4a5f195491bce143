/** The editor's view of the database. Each change is one transaction, and can be undone. */
import { Conflict, NotFound } from "../../../core/errors.js";
import { type Guide, MAX_DURATION } from "../guide.js";
import { Connection } from "./connection.js";
import {
  type ChannelEvent,
  detailsOf,
  type EventRow,
  eventOf,
  SELECT_SERVICES,
  SERVICE_ORDER,
  type ServiceFields,
  type StoredEvent,
  type StoredService,
} from "./rows.js";

const KEPT_CHANGES = 100;
/** Replaced events are kept up to this many, so that daily imports do not fill the disk. */
const KEPT_EVENTS = 200_000;

export interface Change {
  id: number;
  time: number;
  summary: string;
}

export interface ImportCounts {
  services: number;
  added: number;
  removed: number;
  unchanged: number;
}

export class GuideStore {
  private readonly database: Connection;

  constructor(path: string) {
    this.database = new Connection(path, true);
  }

  close(): void {
    this.database.close();
  }

  services(): StoredService[] {
    return this.database.all(`${SELECT_SERVICES} ${SERVICE_ORDER}`);
  }

  service(channel: string): StoredService {
    const [service] = this.database.all<StoredService>(`${SELECT_SERVICES} WHERE channel = ?`, channel);
    if (!service) throw new NotFound(`there is no service with the channel id "${channel}"`);
    return service;
  }

  /** Those that are on at some time from `from` up to `to`, in order. */
  events(channel: string, from: number, to: number): StoredEvent[] {
    const sql = "SELECT * FROM events WHERE channel = ? AND start >= ? AND start < ? AND stop > ? ORDER BY start, id";
    return this.database.all<EventRow>(sql, channel, from - MAX_DURATION, to, from).map(eventOf);
  }

  event(id: number): StoredEvent {
    const [row] = this.database.all<EventRow>("SELECT * FROM events WHERE id = ?", id);
    if (!row) throw new NotFound(`there is no event ${id}; it may have been deleted`);
    return eventOf(row);
  }

  /** Those that can still be undone, the latest first. */
  changes(): Change[] {
    return this.database.all("SELECT id, time, summary FROM changes ORDER BY id DESC");
  }

  /** Each of these returns the id of its change, which is also the revision of what it wrote. */
  addService(service: ServiceFields): number {
    return this.change(`Added ${service.name}`, (change) => this.insertService(service, change));
  }

  /** @param revision the one that the editor saw */
  updateService(service: ServiceFields, revision: number): number {
    return this.change(`Changed ${service.name}`, (change) => {
      this.retireService(service.channel, revision, change);
      this.insertService(service, change);
    });
  }

  deleteService(channel: string, revision: number): number {
    return this.change(`Deleted ${this.service(channel).name}`, (change) => {
      this.retireService(channel, revision, change);
      this.retireEvents("channel", channel, change);
    });
  }

  addEvents(events: readonly ChannelEvent[]): { change: number; ids: number[] } {
    let ids: number[] = [];
    const summary = `Added ${events[0].texts[0].title}${events.length > 1 ? ` ${events.length} times` : ""}`;
    const change = this.change(summary, (revision) => {
      ids = events.map((event) => this.insertEvent(null, this.service(event.channel).channel, event, revision));
    });
    return { change, ids };
  }

  updateEvent(id: number, event: ChannelEvent, revision: number): number {
    return this.change(`Changed ${event.texts[0].title}`, (change) => {
      expectRevision(this.event(id), revision, "event");
      this.retireEvents("id", id, change);
      this.insertEvent(id, this.service(event.channel).channel, event, change);
    });
  }

  deleteEvent(id: number, revision: number): number {
    return this.change(`Deleted ${this.event(id).texts[0].title}`, (change) => {
      expectRevision(this.event(id), revision, "event");
      this.retireEvents("id", id, change);
    });
  }

  /** On each of its channels, the guide replaces the events that start in the time that it covers. */
  import(guide: Guide): ImportCounts & { change: number } {
    const counts = { services: 0, added: 0, removed: 0, unchanged: 0 };
    const change = this.change("Imported a guide", (revision) => {
      const known = new Set(this.services().map(({ channel }) => channel));
      for (const [channel, { name, events }] of guide) {
        if (!known.has(channel)) {
          this.insertService({ channel, name, serviceId: null }, revision);
          counts.services++;
        }
        if (events.length === 0) continue;
        const fresh = new Map(events.map((event) => [event.start, event]));
        const sql = "SELECT * FROM events WHERE channel = ? AND start >= ? AND start < ?";
        for (const row of this.database.all<EventRow>(sql, channel, events[0].start, events[events.length - 1].stop)) {
          const event = fresh.get(row.start);
          const isSame = event?.stop === row.stop && detailsOf(event) === row.details;
          if (isSame) fresh.delete(row.start);
          else this.retireEvents("id", row.id, revision);
          counts[isSame ? "unchanged" : "removed"]++;
        }
        for (const event of fresh.values()) this.insertEvent(null, channel, event, revision);
        counts.added += fresh.size;
      }
    });
    return { change, ...counts };
  }

  /** Puts back what a change replaced, revisions and all, so that earlier changes can be undone in turn. */
  undo(id: number): Change {
    const { database } = this;
    return database.transaction(() => {
      const [change] = database.all<Change & { written: number }>("SELECT * FROM changes WHERE id = ?", id);
      if (!change) throw new NotFound(`change ${id} has been undone already, or is too old`);
      const refusal = new Conflict(`"${change.summary}" cannot be undone, because a later change depends on it`);
      if (this.rowsWrittenBy(id) !== change.written) throw refusal;
      database.run("DELETE FROM events WHERE revision = ?", id);
      database.run("DELETE FROM services WHERE revision = ?", id);
      const select = "SELECT channel, name, service_id AS serviceId, revision FROM old_services WHERE change = ?";
      for (const service of database.all<StoredService>(select, id)) this.insertService(service, service.revision);
      database.run(
        "INSERT INTO events SELECT id, channel, start, stop, details, revision FROM old_events WHERE change = ?",
        id,
      );
      if (database.number("SELECT count(*) FROM events WHERE channel NOT IN (SELECT channel FROM services)") > 0)
        throw refusal;
      this.forget("=", id);
      return { id, time: change.time, summary: change.summary };
    });
  }

  private change(summary: string, work: (change: number) => void): number {
    const { database } = this;
    return database.transaction(() => {
      const id = database.run("INSERT INTO changes VALUES (NULL, ?, ?, 0)", Math.floor(Date.now() / 1000), summary);
      work(id);
      database.run("UPDATE changes SET written = ? WHERE id = ?", this.rowsWrittenBy(id), id);
      const overflow = "SELECT ifnull((SELECT change FROM old_events ORDER BY change DESC LIMIT 1 OFFSET ?), 0)";
      this.forget("<=", Math.min(id - 1, Math.max(id - KEPT_CHANGES, database.number(overflow, KEPT_EVENTS))));
      return id;
    });
  }

  private rowsWrittenBy(change: number): number {
    const count = (table: string): number =>
      this.database.number(`SELECT count(*) FROM ${table} WHERE revision = ?`, change);
    return count("events") + count("services");
  }

  private forget(comparison: "=" | "<=", change: number): void {
    this.database.run(`DELETE FROM changes WHERE id ${comparison} ?`, change);
    for (const table of ["old_events", "old_services"])
      this.database.run(`DELETE FROM ${table} WHERE change ${comparison} ?`, change);
  }

  private insertService({ channel, name, serviceId }: ServiceFields, revision: number): void {
    const sql = `${SELECT_SERVICES} WHERE channel = ? OR service_id = ?`;
    const [other] = this.database.all<StoredService>(sql, channel, serviceId);
    if (other) {
      const shared = other.channel === channel ? `the channel id "${channel}"` : `the service id ${serviceId}`;
      throw new Conflict(`${other.name} already has ${shared}`);
    }
    this.database.run("INSERT INTO services VALUES (?, ?, ?, ?)", channel, name, serviceId, revision);
  }

  private retireService(channel: string, revision: number, change: number): void {
    expectRevision(this.service(channel), revision, "service");
    this.database.run("INSERT INTO old_services SELECT ?, * FROM services WHERE channel = ?", change, channel);
    this.database.run("DELETE FROM services WHERE channel = ?", channel);
  }

  private insertEvent(
    id: number | null,
    channel: string,
    event: Omit<ChannelEvent, "channel">,
    revision: number,
  ): number {
    const sql = "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)";
    return this.database.run(sql, id, channel, event.start, event.stop, detailsOf(event), revision);
  }

  private retireEvents(column: "id" | "channel", key: string | number, change: number): void {
    this.database.run(`INSERT INTO old_events SELECT ?, * FROM events WHERE ${column} = ?`, change, key);
    this.database.run(`DELETE FROM events WHERE ${column} = ?`, key);
  }
}

function expectRevision(stored: { revision: number }, revision: number, what: string): void {
  if (stored.revision !== revision) throw new Conflict(`someone else has changed this ${what} since you read it`);
}
