/** Watches a multiplex as a receiver would, across restarts, and notes all that a receiver would mind. */
import { constants, inflateSync } from "node:zlib";
import { SectionAssembler } from "../../src/core/section-assembler.js";
import { decodeSectionAs } from "../../src/psi/index.js";
import { StreamTables, serviceName } from "../../src/psi/live/stream-tables.js";

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString("hex");

function textOf(block: Uint8Array): string {
  try {
    return inflateSync(block, { finishFlush: constants.Z_SYNC_FLUSH }).toString("latin1");
  } catch {
    return Buffer.from(block).toString("latin1");
  }
}

function stampAt(batch: Uint8Array, at: number): number {
  const low = (batch[at + 1] << 22) | ((batch[at + 2] >> 1) << 15) | (batch[at + 3] << 7) | (batch[at + 4] >> 1);
  return ((batch[at] >> 1) & 7) * 2 ** 30 + low;
}

/** A version that is up to so many below the last has gone back, and not round. */
const STEPS_BACK = 8;

export class Viewer {
  readonly faults: string[] = [];
  tables = new StreamTables();
  /** The PIDs whose frames must all come, and in time, with the most 90 kHz ticks from one to the next. */
  readonly steady = new Map<number, number>();
  frames = 0;
  /** By service id: the titles that have been on, in order. */
  readonly titles = new Map<number, string[]>();
  /** By PID: the distinct teletext rows, AITs and carousel blocks. */
  readonly content = new Map<number, Set<string>>();
  /** Every stream event, as "id version text". */
  readonly events: string[] = [];
  /** The sections whose version has gone up though they have not changed. */
  readonly idleVersions: string[] = [];
  private packets = 0;
  private rate = 1;
  private counters = new Map<number, number>();
  private decodeTimes = new Map<number, number>();
  private assemblers = new Map<number, SectionAssembler>();
  private kinds = new Map<number, "teletext" | "sections">();
  private revision = -1;
  /** What each section last held, and under which version. It outlives a restart, as a receiver's memory does. */
  private readonly editions = new Map<string, { version: number; content: string }>();
  /** Each table's latest version, counted on past 31, since a number may lawfully come again after 32 changes. */
  private readonly versions = new Map<string, number>();

  /** A new run's stream begins. */
  tune(rate: number): void {
    this.rate = rate;
    this.packets = 0;
    this.tables = new StreamTables();
    this.revision = -1;
    this.counters = new Map();
    this.decodeTimes = new Map();
    this.assemblers = new Map();
  }

  forgetContent(): void {
    this.titles.clear();
    this.content.clear();
  }

  readonly push = (batch: Uint8Array): void => {
    for (let at = 0; at < batch.length; at += 188, this.packets++) {
      const pid = ((batch[at + 1] & 31) << 8) | batch[at + 2];
      if (pid === 8191 || !(batch[at + 3] & 0x10)) continue;
      const counter = batch[at + 3] & 15;
      if (pid < 4096 && counter !== ((this.counters.get(pid) ?? counter - 1) + 1) % 16)
        this.fault(`PID ${pid} has lost a packet`);
      this.counters.set(pid, counter);
      if (this.steady.has(pid)) this.checkFrame(batch, at, pid);
      else if (this.tables.pushPacket(batch, at, pid) || pid === 18 || this.kinds.get(pid) === "sections")
        this.readSections(batch, at, pid);
      else if (this.kinds.get(pid) === "teletext") this.readRows(batch, at, pid);
    }
    if (this.revision !== this.tables.revision) this.findStreams();
  };

  /** What is on air, with nothing that depends on when the run began. */
  summary(): unknown[] {
    return this.tables.services.map((service) => ({
      id: service.id,
      name: serviceName(service),
      titles: [...new Set(this.titles.get(service.id))].sort(),
      streams: service.pmt?.stream_loop.map(({ stream_type, elementary_PID: pid }) => ({
        stream_type,
        place: pid < 4096 ? pid - service.pmtPid : "feed",
        content: [...(this.content.get(pid) ?? [])].sort(),
      })),
    }));
  }

  private get time(): number {
    return (this.packets * 1504 * 90_000) / this.rate;
  }

  private fault(what: string): void {
    if (this.faults.length < 20) this.faults.push(`at ${(this.time / 90_000).toFixed(2)} s, ${what}`);
  }

  private note(pid: number, item: string): void {
    this.content.set(pid, (this.content.get(pid) ?? new Set<string>()).add(item));
  }

  private findStreams(): void {
    this.revision = this.tables.revision;
    this.kinds = new Map();
    for (const stream of this.tables.services.flatMap(({ pmt }) => pmt?.stream_loop ?? [])) {
      if ([0x05, 0x0b, 0x0c].includes(stream.stream_type)) this.kinds.set(stream.elementary_PID, "sections");
      if (stream.element_info_descriptor_loop.some(({ descriptor }) => descriptor === "teletext_descriptor"))
        this.kinds.set(stream.elementary_PID, "teletext");
    }
  }

  private checkFrame(batch: Uint8Array, at: number, pid: number): void {
    const previous = this.decodeTimes.get(pid);
    if (batch[at + 1] & 0x40) {
      const pes = at + (batch[at + 3] & 0x20 ? 5 + batch[at + 4] : 4);
      const stamp = stampAt(batch, pes + (batch[pes + 7] & 0x40 ? 14 : 9));
      const decodeTime = stamp + 2 ** 33 * Math.round((this.time - stamp) / 2 ** 33);
      const step = decodeTime - (previous ?? decodeTime - 1);
      // A run that resumes in a clip starts at a key frame, and at the first whole frame of sound after it.
      const most = this.time < 135_000 ? Number.POSITIVE_INFINITY : (this.steady.get(pid) as number);
      if (step <= 0 || step > most) this.fault(`PID ${pid} steps by ${step} ticks`);
      this.decodeTimes.set(pid, decodeTime);
      this.frames++;
    }
    if (this.time > (this.decodeTimes.get(pid) ?? Number.POSITIVE_INFINITY))
      this.fault(`a frame of PID ${pid} is late`);
  }

  /** Headers hold the clock, so only the rows below them count. */
  private readRows(batch: Uint8Array, at: number, pid: number): void {
    for (let unit = at + 4; unit < at + 188; unit += 46) {
      const text = batch.subarray(unit + 6, unit + 46);
      const digits = text.filter((byte) => byte === text[0]).length;
      if (batch[unit] === 0x02 && digits >= 20 && text[0] !== 0x04) this.note(pid, hex(text));
    }
  }

  private readSections(batch: Uint8Array, at: number, pid: number): void {
    const assembler = this.assemblers.get(pid) ?? new SectionAssembler(pid);
    this.assemblers.set(pid, assembler);
    assembler.pushPacket(batch, at, { write: (section) => this.takeSection(pid, section) });
  }

  private takeSection(pid: number, section: Uint8Array): void {
    const [tableId] = section;
    const extension = (section[3] << 8) | section[4];
    const isBlock = tableId === 0x3c;
    const version =
      tableId === 0x3b ? (section[12] << 8) | section[13] : isBlock ? section[22] : (section[5] >> 1) & 31;
    const content = Buffer.from(section.subarray(isBlock ? 26 : tableId === 0x3b ? 16 : 6, -4)).toString("latin1");
    const table = `PID ${pid} table ${tableId} of ${extension & (tableId === 0x3b ? 0xfffe : 0xffff)}`;
    const key = `${table}, section ${section[6]}`;
    const earlier = this.editions.get(key);
    const latest = this.versions.get(table) ?? version;
    const counted =
      tableId === 0x3b || isBlock ? version : latest + ((version - latest + STEPS_BACK) & 31) - STEPS_BACK;
    this.versions.set(table, counted);
    if (tableId === 0x3d) this.events.push(`${extension} ${version} ${content.slice(14)}`);
    if (tableId === 0x74) this.note(pid, content);
    // How files are shared out among modules depends on the carousel's past, so only their text counts.
    if (isBlock)
      for (const [text] of textOf(section.subarray(26, -4)).matchAll(/<p>.*?<\/p>|goal/g)) this.note(pid, text);
    if (earlier?.version === counted && (earlier.content !== content || tableId === 0x3d))
      this.fault(`${key} has changed under version ${version}`);
    if (earlier && earlier.content === content && earlier.version !== counted) this.idleVersions.push(key);
    this.editions.set(key, { version: counted, content });
    if (tableId !== 0x4e || section[6] !== 0) return;
    const titles = this.titles.get(extension) ?? [];
    if (earlier?.content === content && titles.length > 0) return;
    const [event] = decodeSectionAs("event_information_section", Buffer.from(section))?.event_loop ?? [];
    const [descriptor] = event?.event_descriptor_loop ?? [];
    const title = descriptor?.descriptor === "short_event_descriptor" ? descriptor.event_name : undefined;
    if (title !== undefined && title !== titles.at(-1)) this.titles.set(extension, [...titles, title]);
  }
}
