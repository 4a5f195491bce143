import { EIT_PID } from "../psi/live/pids.js";
import { isRunning, type Service } from "../psi/live/stream-tables.js";
import { type Findings, Recurrence } from "./findings.js";
import { ADD_TABLE, RULES, type Rule, TABLE_IDS } from "./table-rules.js";

/** The tables of this stream whose every section must come, once one has said how many there are. */
const NUMBERED = [TABLE_IDS.pat, TABLE_IDS.nit, TABLE_IDS.sdt];

function pmtKey(pid: number, serviceId: number): number {
  return pid * 0x10000 + serviceId;
}

/** The sections that must keep coming, so that one is missed when it stops or never starts. */
export class ExpectedSections {
  /** By table_id, then by section number. */
  private readonly tables = new Map<number, Recurrence[]>();
  private readonly pmts = new Map<number, Recurrence>();
  /** By service: its present and its following section. */
  private readonly nowNext = new Map<number, Recurrence[]>();
  /** The services that the PAT lists and the SDT does not call off air, and whether the SDT promises their now/next. */
  private onAir = new Map<number, boolean>();

  constructor(private readonly findings: Findings) {
    for (const [tableId, rule] of RULES)
      if (rule.cure) this.tables.set(tableId, [this.expect(rule, rule.name, rule.cure)]);
  }

  follow(services: readonly Service[]): void {
    const wanted = new Map(services.map((service) => [pmtKey(service.pmtPid, service.id), service]));
    for (const key of this.pmts.keys()) if (!wanted.has(key)) this.pmts.delete(key);
    for (const [key, { id, pmtPid }] of wanted) {
      const absent = `no PMT for over 500 ms: ${ADD_TABLE}, or take the service out of the PAT`;
      if (!this.pmts.has(key)) this.pmts.set(key, new Recurrence(this.findings, "PMT_error", pmtPid, 0.5, absent, id));
    }
    const earlier = this.onAir;
    const running = services.filter(({ sdt }) => !sdt || isRunning(sdt));
    this.onAir = new Map(running.map(({ id, sdt }) => [id, sdt?.EIT_present_following_flag ?? false]));
    for (const [id, wasPromised] of earlier)
      if (!this.onAir.has(id) || (wasPromised && !this.onAir.get(id))) this.nowNext.delete(id);
    for (const [id, isPromised] of this.onAir) if (isPromised) this.expectNowNext(id);
  }

  /** What waits for that section, if anything does. */
  recurrenceOf(pid: number, section: Uint8Array, rule: Rule): Recurrence | undefined {
    const [tableId, extension, number, last] = [section[0], (section[3] << 8) | section[4], section[6], section[7]];
    if (tableId === TABLE_IDS.pmt) return this.pmts.get(pmtKey(pid, extension));
    if (tableId === TABLE_IDS.nowNext) {
      this.tables.get(tableId)?.[0].occur(() => `no ${rule.name} for over 2000 ms: ${rule.cure}`);
      return this.expectNowNext(extension).at(number);
    }
    // The TOT is optional, but not once a receiver has set its clock by it.
    if (tableId === TABLE_IDS.tot && !this.tables.has(tableId))
      this.tables.set(tableId, [this.expect(rule, rule.name, "keep sending it")]);
    const sections = this.tables.get(tableId);
    if (!sections || !NUMBERED.includes(tableId)) return sections?.[0];
    sections.length = Math.min(sections.length, last + 1);
    while (sections.length <= last)
      sections.push(this.expect(rule, `section ${sections.length} of the ${rule.name}`, "send all its sections"));
    return sections.at(number);
  }

  /** Call it about ten times a second of stream. */
  check(): void {
    for (const sections of this.tables.values()) for (const each of sections) each.check();
    for (const each of this.pmts.values()) each.check();
    for (const [id, pair] of this.nowNext) {
      // A service that is not on air may lose its now/next, but not half of it.
      if (this.onAir.has(id) || !pair.some(({ isOverdue }) => isOverdue)) for (const each of pair) each.check();
      else if (Math.abs(pair[0].latest - pair[1].latest) > pair[0].limit) for (const each of pair) each.check();
      else if (pair.every(({ isOverdue }) => isOverdue)) this.nowNext.delete(id);
    }
  }

  private expect({ indicator, pid = 0, limit }: Rule, what: string, cure: string): Recurrence {
    return new Recurrence(this.findings, indicator, pid, limit, `no ${what} for over ${1000 * limit} ms: ${cure}`);
  }

  private expectNowNext(id: number): Recurrence[] {
    let pair = this.nowNext.get(id);
    if (!pair) {
      pair = [0, 1].map((number) => {
        const absent = `no section ${number} of its now/next for over 2000 ms: send sections 0 and 1, even if they are empty`;
        return new Recurrence(this.findings, "EIT_error", EIT_PID, 2, absent, id);
      });
      this.nowNext.set(id, pair);
    }
    return pair;
  }
}
