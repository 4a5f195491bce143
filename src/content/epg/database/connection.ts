/** The guide's SQLite file: its schema, and how it is opened. */
import { createRequire } from "node:module";
import { resolve } from "node:path";
import type Libsql from "libsql";
import { DataError, UsageError, UserError } from "../../../core/errors.js";
import { reasonOf } from "../../../io/system-error.js";

/** "tsEG" */
const APPLICATION_ID = 0x74734547;
const BUSY_TIMEOUT_MS = 10_000;

const restamp = (row: string): string =>
  `UPDATE stamps SET stamp = random() >> 12 WHERE channel = ${row}.channel;
   INSERT INTO stamps SELECT ${row}.channel, random() >> 12 WHERE changes() = 0;`;

/**
 * Entry n takes the schema from version n to n + 1; never edit one that has been released. A row's revision is the
 * change that wrote it, and the old_ tables hold what each change replaced. A stamp changes with its channel's events.
 */
const MIGRATIONS = [
  `CREATE TABLE services (
     channel TEXT PRIMARY KEY, name TEXT NOT NULL, service_id INTEGER UNIQUE, revision INTEGER NOT NULL);
   CREATE TABLE events (
     id INTEGER PRIMARY KEY AUTOINCREMENT, channel TEXT NOT NULL, start INTEGER NOT NULL, stop INTEGER NOT NULL,
     details TEXT NOT NULL, revision INTEGER NOT NULL);
   CREATE INDEX events_by_time ON events (channel, start);
   CREATE INDEX events_by_revision ON events (revision);
   CREATE TABLE changes (
     id INTEGER PRIMARY KEY AUTOINCREMENT, time INTEGER NOT NULL, summary TEXT NOT NULL, written INTEGER NOT NULL);
   CREATE TABLE old_services (change INTEGER NOT NULL, channel, name, service_id, revision);
   CREATE TABLE old_events (change INTEGER NOT NULL, id, channel, start, stop, details, revision);
   CREATE INDEX old_events_by_change ON old_events (change);
   CREATE TABLE stamps (channel TEXT PRIMARY KEY, stamp INTEGER NOT NULL);
   CREATE TRIGGER event_added AFTER INSERT ON events BEGIN ${restamp("new")} END;
   CREATE TRIGGER event_deleted AFTER DELETE ON events BEGIN ${restamp("old")} END;
   CREATE TRIGGER event_updated AFTER UPDATE ON events BEGIN ${restamp("old")} ${restamp("new")} END;`,
];

type Parameter = string | number | null;

export class Connection {
  private readonly database: Libsql.Database;
  private readonly statements = new Map<string, Libsql.Statement>();

  /** @param writes whether to create the file and bring its schema up to date */
  constructor(
    readonly path: string,
    writes: boolean,
  ) {
    const Database = loadLibsql();
    try {
      // An absolute path cannot be taken for a URL, or for ":memory:".
      this.database = new Database(resolve(path));
    } catch {
      throw new UsageError(`cannot open ${path}: check that its folder exists and may be written to`);
    }
    // The default journal keeps all in one file, which a reader can watch and need not be allowed to write.
    this.explained(() =>
      this.database.exec(
        `PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA synchronous = EXTRA; PRAGMA cache_spill = OFF`,
      ),
    );
    if (writes) this.transaction(() => this.migrate());
    else this.version();
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.explained(() => this.prepare(sql).all(parameters) as Row[]);
  }

  /** The first column of the first row. */
  number(sql: string, ...parameters: Parameter[]): number {
    return Object.values(this.all<Record<string, number>>(sql, ...parameters)[0])[0];
  }

  /** Returns the id of the row that it inserted, if any. */
  run(sql: string, ...parameters: Parameter[]): number {
    return this.explained(() => Number(this.prepare(sql).run(parameters).lastInsertRowid));
  }

  /** All of it is on disk when this returns, or none of it. */
  transaction<Result>(work: () => Result): Result {
    this.explained(() => this.database.exec("BEGIN IMMEDIATE"));
    try {
      const result = work();
      this.explained(() => this.database.exec("COMMIT"));
      return result;
    } finally {
      this.endTransaction();
    }
  }

  /** Until `endTransaction`, reads see one state of the file. */
  beginReading(): void {
    this.explained(() => this.database.exec("BEGIN"));
  }

  endTransaction(): void {
    if (this.database.inTransaction) this.database.exec("ROLLBACK");
  }

  close(): void {
    this.statements.clear();
    this.database.close();
  }

  private version(): number {
    const version = this.number("PRAGMA user_version");
    if (this.number("PRAGMA application_id") !== APPLICATION_ID)
      throw new DataError(`${this.path} is a database, but not one of epg-web's`);
    if (version > MIGRATIONS.length)
      throw new DataError(`${this.path} has schema version ${version}, from a later release: upgrade tscaster`);
    return version;
  }

  private migrate(): void {
    const version = this.number("SELECT count(*) FROM sqlite_master") === 0 ? 0 : this.version();
    if (version === MIGRATIONS.length) return;
    const marks = `PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${MIGRATIONS.length};`;
    this.explained(() => this.database.exec(`${MIGRATIONS.slice(version).join("\n")} ${marks}`));
  }

  private prepare(sql: string): Libsql.Statement {
    const statement = this.statements.get(sql) ?? this.database.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  private explained<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw error instanceof UserError ? error : new StorageError(`${this.path}: ${reasonOf(error)}`, { cause: error });
    }
  }
}

/** A full disk, a lock or a damaged file. */
export class StorageError extends DataError {}

/** Loaded on demand, because it has a native part that may be missing. */
function loadLibsql(): typeof Libsql {
  try {
    return createRequire(import.meta.url)("libsql");
  } catch (error) {
    const cause = reasonOf(error).split("\n")[0];
    throw new UsageError(`a guide database needs the optional package libsql, which did not load: ${cause}`);
  }
}
