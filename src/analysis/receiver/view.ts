import { decodeSectionAs, decodeSectionExactly, encodeText, type Text, type TextEncoding } from "../../psi/index.js";
import type { StreamTables } from "../../psi/live/stream-tables.js";
import { encodingOf } from "../../psi/text/text.js";
import { type Findings, TOLERANCE } from "../findings.js";
import type { Indicator } from "../indicators.js";
import type { Novelty } from "../table-checks.js";
import { RULES, TABLE_IDS } from "../table-rules.js";
import { type Complaint, Complaints, type Eit, type Reception, type Source } from "./complaint.js";
import { checkCountry } from "./country.js";
import { checkDecoding } from "./decoding.js";
import { checkGuide } from "./guide.js";
import { checkNetwork, checkServices } from "./listing.js";

/** TR 101 290, table 5.0c allows tables this long to change over. */
const TRANSITION_SECONDS = 0.5;
/** What the streams themselves show, and what is overdue, is looked at this often. */
const LOOK_SECONDS = 2;
/** A service whose now/next or schedule has not come for this long has none. */
const FORGET_SECONDS = { nowNext: 4, schedule: 31 };
/** The guides of more services than this are not judged. */
const MAX_GUIDES = 1024;

const SOURCES: Record<number, Source> = {
  [TABLE_IDS.pat]: "PAT",
  [TABLE_IDS.pmt]: "PMT",
  [TABLE_IDS.nit]: "NIT",
  [TABLE_IDS.sdt]: "SDT",
  [TABLE_IDS.nowNext]: "EIT",
  [TABLE_IDS.schedule]: "schedule",
  [TABLE_IDS.tot]: "TOT",
};
const PER_SERVICE: readonly Source[] = ["PMT", "EIT", "schedule"];

function isWhole(sections: readonly { version_number: number; last_section_number: number }[]): boolean {
  return (
    sections.length > 0 &&
    sections.every(
      (each) => each.version_number === sections[0].version_number && each.last_section_number === sections.length - 1,
    )
  );
}

function tableOfText(text: Text | undefined): TextEncoding[] {
  if (text === undefined) return [];
  const encoding = typeof text === "string" ? encodingOf(encodeText(text)) : "encoding" in text && text.encoding;
  return encoding ? [encoding] : [];
}

/** By service, the character tables of the names in a section of the SDT, or of the titles in one of now/next. */
function textTablesIn(bytes: Uint8Array): [number, TextEncoding[]][] {
  const section = decodeSectionExactly(bytes);
  const tablesOf = (loop: readonly object[] = []): TextEncoding[] =>
    (loop as { service_name?: Text; event_name?: Text }[]).flatMap((each) =>
      tableOfText(each.service_name ?? each.event_name),
    );
  if (section.table === "service_description_section")
    return (section.service_loop ?? []).flatMap((each) =>
      "service_id" in each ? [[each.service_id, tablesOf(each.service_descriptor_loop)]] : [],
    );
  if (section.table !== "event_information_section") return [];
  return [
    [
      section.service_id,
      (section.event_loop ?? []).flatMap((each) => ("event_id" in each ? tablesOf(each.event_descriptor_loop) : [])),
    ],
  ];
}

/**
 * Looks at a stream as a television does. Tables that disagree become a fault only when each of them has come again
 * since, and they still do: a multiplexer cannot change them all at once.
 */
export class ReceiverView {
  /** The checks with a disagreement that may yet prove to be a transition. */
  readonly unconfirmed = new Set<Indicator>();
  private readonly guides = new Map<number, { heard: number; sections: Map<number, Eit> }>();
  /** By service: when its schedule last came, and since when the SDT has promised one. */
  private readonly schedules = { heard: new Map<number, number>(), promised: new Map<number, number>() };
  private tot: Reception["tot"];
  /** By source and service, when its latest round of sections began, and when the latest whole one did. */
  private readonly rounds = new Map<string, { began: number; whole: number }>();
  /** By source and section. */
  private readonly texts = new Map<
    string,
    { source: Source; serviceId?: number; tables: [number, TextEncoding[]][] }
  >();
  private standing = new Map<string, { since: number; isReported: boolean }>();
  /** Until a table is replaced, none can be in transition. */
  private hasChanged = false;
  private nextLook = 0;

  constructor(
    private readonly findings: Findings,
    private readonly tables: StreamTables,
    private readonly streamOn: Reception["streamOn"],
    private readonly country: string | undefined,
  ) {}

  /** Takes a sound section on its right PID. */
  take(section: Uint8Array, novelty: Novelty): void {
    const source = SOURCES[section[0]];
    if (!source) return;
    const { time } = this.findings;
    if (source === "TOT") {
      this.tot = decodeSectionAs("time_offset_section", section) ?? this.tot;
      this.nextLook = 0;
      return;
    }
    const serviceId = PER_SERVICE.includes(source) ? (section[3] << 8) | section[4] : undefined;
    const key = `${source} ${serviceId}`;
    if (!this.rounds.has(key) && this.rounds.size > PER_SERVICE.length * MAX_GUIDES && serviceId !== undefined) return;
    const round = this.rounds.get(key) ?? { began: time, whole: Number.NEGATIVE_INFINITY };
    this.rounds.set(key, round);
    if (section[6] === 0 || source === "schedule") round.began = time;
    if (section[6] === section[7] || source === "schedule") round.whole = round.began;
    if (source === "schedule") {
      this.schedules.heard.set(serviceId as number, time);
      return;
    }
    const isNew =
      novelty !== "same" || (source === "EIT" && !this.guides.get(serviceId as number)?.sections.has(section[6]));
    if (source === "EIT") this.takeNowNext(serviceId as number, section, isNew);
    if (!isNew) return;
    this.hasChanged ||= novelty === "changed";
    this.nextLook = 0;
    if (this.country && (source === "SDT" || source === "EIT"))
      this.texts.set(`${key} ${section[6]}`, { source, serviceId, tables: textTablesIn(section) });
  }

  /** Call it about ten times a second of stream. */
  tick(): void {
    if (this.findings.time >= this.nextLook) this.look();
  }

  /** At the stream's end, tables that have never changed need not come again. */
  end(): void {
    this.look(!this.hasChanged);
  }

  private look(isSettled = false): void {
    const { findings, country } = this;
    const complaints = new Complaints();
    const reception = this.reception();
    for (const check of [checkServices, checkNetwork, checkGuide, checkDecoding]) check(reception, complaints);
    if (country) checkCountry(country, reception, complaints);
    findings.apply(...complaints.judged);
    const earlier = this.standing;
    this.standing = new Map();
    this.unconfirmed.clear();
    for (const complaint of complaints.found) {
      const { indicator, pid, serviceId, message } = complaint;
      const key = `${pid} ${serviceId} ${message}`;
      const state = this.standing.get(key) ?? earlier.get(key) ?? { since: findings.time, isReported: false };
      this.standing.set(key, state);
      if (state.isReported) continue;
      state.isReported = isSettled || this.isConfirmed(complaint, state.since);
      if (state.isReported) findings.fault(indicator, pid, message, serviceId, message);
      else this.unconfirmed.add(indicator);
    }
    this.nextLook = this.unconfirmed.size > 0 ? 0 : findings.time + LOOK_SECONDS;
  }

  private isConfirmed({ sources, serviceId }: Complaint, since: number): boolean {
    return sources.every((source) => {
      const round = this.rounds.get(`${source} ${PER_SERVICE.includes(source) ? serviceId : undefined}`);
      return round !== undefined && round.whole >= since + TRANSITION_SECONDS;
    });
  }

  private takeNowNext(serviceId: number, bytes: Uint8Array, isNew: boolean): void {
    const guide = this.guides.get(serviceId) ?? { heard: 0, sections: new Map<number, Eit>() };
    guide.heard = this.findings.time;
    const section = isNew && bytes[6] < 2 && decodeSectionAs("event_information_section", bytes);
    if (section) guide.sections.set(bytes[6], section);
    this.guides.set(serviceId, guide);
  }

  private forgetOld(): void {
    const { time } = this.findings;
    const { heard, promised } = this.schedules;
    for (const [id, guide] of this.guides) if (time - guide.heard > FORGET_SECONDS.nowNext) this.guides.delete(id);
    for (const [key, { source, serviceId }] of this.texts)
      if (source === "EIT" && !this.guides.has(serviceId as number)) this.texts.delete(key);
    for (const [id, when] of heard) if (time - when > FORGET_SECONDS.schedule) heard.delete(id);
    const promising = new Set(this.tables.services.filter(({ sdt }) => sdt?.EIT_schedule_flag).map(({ id }) => id));
    for (const id of promised.keys()) if (!promising.has(id)) promised.delete(id);
    for (const id of promising) if (!promised.has(id)) promised.set(id, time);
  }

  private reception(): Reception {
    const { tables, findings } = this;
    const { description, network } = tables;
    const present = { SDT: description.length > 0, NIT: network.length > 0, TOT: this.tot !== undefined };
    const limits = { SDT: TABLE_IDS.sdt, NIT: TABLE_IDS.nit, TOT: TABLE_IDS.tot };
    const textTables = new Map<number, { source: Source; encoding: TextEncoding }[]>();
    this.forgetOld();
    for (const { source, tables: found } of this.texts.values())
      for (const [id, encodings] of found)
        textTables.set(id, [...(textTables.get(id) ?? []), ...encodings.map((encoding) => ({ source, encoding }))]);
    return {
      transportStreamId: tables.transportStreamId,
      services: tables.services,
      sdt: isWhole(description) ? description : undefined,
      nit: isWhole(network) ? network : undefined,
      tot: this.tot,
      nowNext: new Map(Array.from(this.guides, ([id, { sections }]) => [id, [...sections.values()]])),
      scheduled: new Set(this.schedules.heard.keys()),
      textTables,
      isMissing: (table) => !present[table] && findings.time > TOLERANCE * (RULES.get(limits[table])?.limit ?? 0),
      scheduleAwaitedSeconds: (id) => findings.time - (this.schedules.promised.get(id) ?? findings.time),
      streamOn: this.streamOn,
    };
  }
}
