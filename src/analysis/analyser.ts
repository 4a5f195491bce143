import { BatchContinuity } from "../core/continuity.js";
import type { Warn } from "../core/errors.js";
import {
  counterOf,
  hasDiscontinuity,
  hasPayload,
  hasPcr,
  hasTransportError,
  isScrambled,
  NULL_PID,
  PACKET_BITS,
  PACKET_SIZE,
  PID_COUNT,
  pcrOf,
  pidOf,
  startsUnit,
} from "../core/packet.js";
import { decodeTimeOf, findStampedPes, isAudioStreamId, isVideoStreamId, streamIdOf } from "../core/pes.js";
import type { Sink } from "../core/stage.js";
import { FIRST_FREE_PID, PAT_PID } from "../psi/live/pids.js";
import { type Service, StreamTables, serviceName } from "../psi/live/stream-tables.js";
import { type Fault, type FaultListener, Findings } from "./findings.js";
import { AnyFraming } from "./framing.js";
import { RECEIVER_INDICATORS } from "./indicators.js";
import { type NamedService, servicesText } from "./output/service-names.js";
import { PesStream } from "./pes-stream.js";
import { assignRoles } from "./pid-roles.js";
import { PidState } from "./pid-state.js";
import { PidWatch } from "./pid-watch.js";
import { ProgrammeClock } from "./programme-clock.js";
import type { Reception } from "./receiver/complaint.js";
import { ReceiverView } from "./receiver/view.js";
import { Series } from "./series.js";
import { StreamTimer } from "./stream-timer.js";
import { TableChecks } from "./table-checks.js";

const TICK_SECONDS = 0.1;
/** With no clock: a PMT that has come this often, at the usual 100 ms, has waited for seconds. */
const PATIENT_PMTS = 20;
/** TR 101 290, 3.4 gives 0.5 s, counted here from when a PAT and then a PMT could each have come. */
const STRAY_GRACE = 1.5;
const CAT_GRACE = 10;
/** After the last PCR of a variable-rate stream, time is a guess, and ffmpeg ends with up to this much sound. */
const UNTIMED_TAIL = 1;
/** More PIDs than this with video, audio or a clock are counted, but not modelled or charted. */
const MAX_FOLLOWED_PIDS = 512;

export interface AnalyserOptions {
  /** What messages call the input. */
  name: string;
  /** The constant rate that the stream is meant to have. */
  rate?: number;
  /** For a live input, which is timed by its arrival if it has no PCRs. */
  wallSeconds?: () => number;
  /** Whether the receiver's view counts in the verdict, and reaches `onFault`. */
  receiver?: boolean;
  /** ISO 3166 alpha-3: whose national rules the receiver's view applies. */
  country?: string;
  onFault?: FaultListener;
  warn: Warn;
}

/** Checks a stream against ETSI TR 101 290, and as a receiver would. Give it bytes in pieces of any size, and read it with `makeReport`. */
export class Analyser {
  readonly findings: Findings;
  readonly framing: AnyFraming;
  readonly tables: StreamTables;
  readonly tableChecks: TableChecks;
  /** Every PID seen or named. */
  readonly pids: PidState[] = [];
  private readonly byPid = new Array<PidState | undefined>(PID_COUNT).fill(undefined);
  private readonly nulls = this.stateOf(NULL_PID);
  readonly view: ReceiverView;
  private readonly timer: StreamTimer;
  private readonly timed: Sink = { write: (batch) => this.timer.push(batch) };
  private readonly continuity = new BatchContinuity();
  private revision = 0;
  private followed = 0;
  /** Until this time, no PCR counts as overdue. */
  private guessedUntil = 0;
  private nextTick = TICK_SECONDS;
  /** When scrambling was first seen with no CAT; Infinity once that is reported. */
  private scrambledSince: number | undefined;

  constructor(readonly options: AnalyserOptions) {
    this.findings = new Findings(options.onFault && this.tell);
    this.findings.apply("TS_sync_loss", "Sync_byte_error", "Continuity_count_error", "Transport_error", "CAT_error");
    this.framing = new AnyFraming(options.name, (syncIsLost) => this.takeBadSyncByte(syncIsLost), options.warn);
    this.tableChecks = new TableChecks(
      this.findings,
      (pid) => this.stateOf(pid).packets,
      (section, novelty) => this.view.take(section, novelty),
    );
    this.tables = new StreamTables((pid, section, place) => {
      if (this.tables.revision !== this.revision) this.followTables();
      this.tableChecks.take(pid, section, place);
    });
    const streamOn = (pid: number): ReturnType<Reception["streamOn"]> => {
      const { stream, isScrambled = false } = this.byPid[pid] ?? {};
      return { video: stream?.video, audio: stream?.audio, isScrambled };
    };
    this.view = new ReceiverView(this.findings, this.tables, streamOn, options.country);
    this.timer = new StreamTimer(options, (packets, duration) => this.takeRun(packets, duration));
  }

  push(bytes: Uint8Array): void {
    this.framing.push(bytes, this.timed);
  }

  /** For a live input that has stopped. */
  reportSilence(): void {
    this.timer.flush();
    this.findings.fault("TS_sync_loss", null, "no data is arriving: check the sender and the network");
  }

  end(): void {
    const { findings } = this;
    this.framing.end(this.timed);
    if (this.options.rate === undefined && this.nulls.packets === 0) this.guessedUntil = findings.time + UNTIMED_TAIL;
    this.timer.flush();
    for (const { clock } of this.pids) clock?.judge();
    this.tick();
    this.checkCat(1);
    this.view.end();
    if (findings.isTimed) return;
    for (const service of this.tables.services) this.checkUntimed(service);
    if (this.tables.transportStreamId === undefined)
      findings.fault("PAT_error", PAT_PID, "no PAT: write one with tables2ts and give it to tscbrmuxer");
  }

  /** The services that a fault concerns: its own, or those that use its PID. */
  servicesOf({ pid, serviceId }: Pick<Fault, "pid" | "serviceId">): NamedService[] {
    const { services } = this.tables;
    const named = (service: Service): NamedService => ({ id: service.id, name: serviceName(service) ?? null });
    if (serviceId !== undefined)
      return [named(services.find(({ id }) => id === serviceId) ?? { id: serviceId, pmtPid: NULL_PID })];
    return pid === null ? [] : (this.byPid[pid]?.services ?? []).map(named);
  }

  private readonly tell: FaultListener = (indicator, fault, message) => {
    if (indicator in RECEIVER_INDICATORS && !this.options.receiver) return;
    const names = servicesText(this.servicesOf(fault));
    this.options.onFault?.(indicator, fault, names ? `${names}: ${message}` : message);
  };

  /** A stream with no clock cannot be timed, but a service of which nothing ever comes is dead at any rate. */
  private checkUntimed({ pmt, pmtPid }: Service): void {
    const states = pmt?.stream_loop.map(({ elementary_PID }) => this.stateOf(elementary_PID)) ?? [];
    const repeats = this.tableChecks.summaries.get(`PMT ${pmtPid}`)?.sections ?? 0;
    if (repeats < PATIENT_PMTS || states.some(({ packets }) => packets > 0)) return;
    for (const { pid } of states.filter(({ watch }) => watch))
      this.findings.fault(
        "PID_error",
        pid,
        `a PMT names this PID ${repeats} times, but it never comes: add it to the muxer, or correct the PMT`,
      );
  }

  private takeBadSyncByte(syncIsLost: boolean): void {
    // The packets before it are still waiting for a PCR, and the fault's place comes after them.
    this.timer.flush();
    this.findings.fault("Sync_byte_error", null, "a packet does not start with 0x47: look for damage on the way here");
    if (syncIsLost)
      this.findings.fault(
        "TS_sync_loss",
        null,
        "bytes were lost or added: look for a writer that was cut off in mid-packet, or two writers on one FIFO",
      );
  }

  private takeRun(batch: Uint8Array, duration: number): void {
    const { findings, byPid, nulls } = this;
    const [firstPacket, start] = [findings.packet, findings.time];
    const count = batch.length / PACKET_SIZE;
    findings.isTimed ||= duration > 0;
    findings.packetSeconds = duration;
    for (let index = 0, at = 0; index < count; index++, at += PACKET_SIZE) {
      const time = start + index * duration;
      const pid = pidOf(batch, at);
      if (pid === NULL_PID && time < this.nextTick && !hasTransportError(batch, at)) {
        nulls.packets++;
        continue;
      }
      findings.packet = firstPacket + index;
      findings.time = time;
      if (time >= this.nextTick) this.tick();
      this.takePacket(batch, at, byPid[pid] ?? this.stateOf(pid));
    }
    this.continuity.leaveBatch(batch);
    findings.packet = firstPacket + count;
    findings.time = start + count * duration;
    if (!findings.isTimed) this.checkClocks();
  }

  /** While nothing times the stream, time stamps alone can show that a PCR is overdue. */
  private checkClocks(): void {
    for (const { watch, stream } of this.pids) if (watch?.needsClock) stream?.clock?.reportAbsence();
  }

  private takePacket(batch: Uint8Array, at: number, state: PidState): void {
    const { findings } = this;
    const { pid } = state;
    state.packets++;
    if (hasTransportError(batch, at)) {
      findings.fault("Transport_error", pid, "a demodulator marked a packet as damaged: improve the reception");
      // TR 101 290, 2.1: no further fault is derived from such a packet.
      this.continuity.check(state.continuity, batch, at);
      state.stream?.interrupt();
      return;
    }
    if (pid === NULL_PID) return;
    const continuity = this.continuity.check(state.continuity, batch, at);
    if (continuity === "error") this.takeContinuityError(batch, at, state);
    if (state.isRetired) {
      this.tables.pushPacket(batch, at, pid);
      return;
    }
    if (hasPcr(batch, at)) this.clockOf(state)?.take(pcrOf(batch, at), hasDiscontinuity(batch, at));
    const scrambled = isScrambled(batch, at);
    if (hasPayload(batch, at)) {
      state.isScrambled = scrambled;
      if (scrambled) state.fresh = "scrambled";
      else if (state.fresh === "nothing") state.fresh = "clear";
    }
    if (scrambled) this.takeScrambled(state);
    else if (state.stream && continuity === "duplicate") state.stream.pushDuplicate();
    else if (
      state.stream ||
      (!this.tables.pushPacket(batch, at, pid, findings.time) && this.recognise(batch, at, state))
    )
      state.stream?.push(batch, at);
  }

  private takeContinuityError(batch: Uint8Array, at: number, state: PidState): void {
    const found = `counter ${counterOf(batch, at)} where ${state.continuity.expected} was due`;
    this.findings.fault(
      "Continuity_count_error",
      state.pid,
      `${found}: packets were lost, or files joined without tsloop; if none were lost, tsfixcc mends it`,
    );
    // A counter that moves on a packet with no payload has lost nothing.
    if (batch[at + 3] & 0x10) state.stream?.interrupt();
  }

  private takeScrambled(state: PidState): void {
    state.scrambledPackets++;
    if (state.stream) this.followed--;
    state.stream = undefined;
    if (state.pid === PAT_PID)
      this.findings.fault("PAT_error", PAT_PID, "the PAT is scrambled: give tscrypt only the PIDs of video and audio");
    else if (state.role?.codec === "PMT")
      this.findings.fault(
        "PMT_error",
        state.pid,
        "the PMT is scrambled: give tscrypt only the PIDs of video and audio",
      );
    else this.scrambledSince ??= this.findings.time;
  }

  /** Starts following a PID at a PES packet of video or audio, even if no PMT has named it yet. */
  private recognise(batch: Uint8Array, at: number, state: PidState): boolean {
    const pes = startsUnit(batch, at) ? findStampedPes(batch, at) : -1;
    if (pes < 0) return false;
    if (state.scrambledPackets > 0 || this.followed >= MAX_FOLLOWED_PIDS) {
      state.watch?.takeStamp(decodeTimeOf(batch, pes));
      return false;
    }
    const id = streamIdOf(batch, pes);
    const kind = isVideoStreamId(id) ? "video" : isAudioStreamId(id) ? "audio" : state.role?.kind;
    if (kind !== "video" && kind !== "audio") return false;
    this.followed++;
    state.stream = new PesStream(this.findings, state.pid, kind);
    this.assignClock(state);
    return true;
  }

  /** With no PMT to say, a stream goes by its own PCRs. */
  private assignClock(state: PidState): void {
    if (!state.stream) return;
    state.stream.clock = this.stateOf(state.clockPid ?? state.pid).clock;
    state.stream.watch = state.watch;
  }

  private clockOf(state: PidState): ProgrammeClock | undefined {
    if (state.clock || this.followed >= MAX_FOLLOWED_PIDS) return state.clock;
    this.followed++;
    const { rate } = this.options;
    state.clock = new ProgrammeClock(this.findings, state.pid, () => ({
      constant: rate !== undefined || this.nulls.packets > 0,
      rate,
    }));
    for (const other of this.pids) this.assignClock(other);
    return state.clock;
  }

  private stateOf(pid: number): PidState {
    let state = this.byPid[pid];
    if (!state) {
      state = this.byPid[pid] = new PidState(pid);
      this.pids.push(state);
    }
    return state;
  }

  private followTables(): void {
    const { findings, tables } = this;
    this.revision = tables.revision;
    this.tableChecks.expected.follow(tables.services);
    const wasNamed = new Set(this.pids.filter(({ role }) => role));
    const continuous = assignRoles(tables, this.pids, (pid) => this.stateOf(pid));
    for (const state of continuous.keys()) if (state.isClock) this.clockOf(state);
    for (const state of this.pids) {
      if (state.isRetired && state.role) this.reinstate(state);
      state.isRetired = !state.role && (state.isRetired || wasNamed.has(state));
      const isMedia = continuous.get(state);
      if (isMedia !== state.watch?.isMedia)
        state.watch = isMedia === undefined ? undefined : new PidWatch(findings, state.pid, isMedia);
      this.assignClock(state);
    }
  }

  private reinstate(state: PidState): void {
    if (state.stream) this.followed--;
    state.stream = undefined;
    state.clock?.restart();
  }

  private tick(): void {
    const { findings } = this;
    const middleOfTick = this.nextTick - TICK_SECONDS / 2;
    this.nextTick = (Math.floor(findings.time / TICK_SECONDS + 1e-6) + 1) * TICK_SECONDS;
    this.tableChecks.tick();
    this.view.tick();
    this.checkCat(CAT_GRACE);
    const judgesStrays = findings.time > STRAY_GRACE && this.tables.transportStreamId !== undefined;
    if (judgesStrays) findings.apply("Unreferenced_PID");
    for (const [index, state] of this.pids.entries()) {
      const fresh = state.packets - state.chartedPackets;
      state.chartedPackets = state.packets;
      if (index < MAX_FOLLOWED_PIDS) state.rates ??= new Series("sum");
      if (fresh > 0) state.rates?.add(middleOfTick, fresh * PACKET_BITS);
      state.stream?.buffer?.tick();
      this.checkPresence(state, fresh > 0);
      if (state.role || state.pid < FIRST_FREE_PID || state.pid === NULL_PID) state.straySince = undefined;
      else if (fresh > 0) this.checkStray(state, judgesStrays);
      // Its last packets before a pause and its first after one may each be a little outside its time in the PMT.
      else if (state.isRetired && Number.isFinite(state.straySince)) state.straySince = undefined;
    }
  }

  private checkPresence(state: PidState, hasPackets: boolean): void {
    const { watch, clock, fresh } = state;
    state.fresh = "nothing";
    if (!watch) return;
    watch.tick(watch.isMedia || !hasPackets ? fresh : "clear");
    if (this.findings.isTimed && this.findings.time >= this.guessedUntil && state.isClock) clock?.check();
  }

  private checkStray(state: PidState, judges: boolean): void {
    state.straySince ??= this.findings.time;
    if (!judges || this.findings.time - state.straySince <= STRAY_GRACE) return;
    state.straySince = Number.POSITIVE_INFINITY;
    this.findings.fault(
      "Unreferenced_PID",
      state.pid,
      `no table names this PID: add it to a PMT, or drop it with tsmask FILE -${state.pid}`,
    );
  }

  private checkCat(grace: number): void {
    if (
      this.scrambledSince === undefined ||
      this.tables.catDescriptors ||
      this.findings.time - this.scrambledSince < grace
    )
      return;
    this.scrambledSince = Number.POSITIVE_INFINITY;
    this.findings.fault("CAT_error", null, "packets are scrambled, but there is no CAT: tscrypt --service adds one");
  }
}
