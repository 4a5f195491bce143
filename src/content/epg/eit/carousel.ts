import { viewOf } from "../../../core/bytes.js";
import { PACKET_BITS, PACKET_SIZE } from "../../../core/packet.js";
import { MAX_SECTION_SIZE } from "../../../core/section.js";
import { SectionPacketizer } from "../../../core/section-packetizer.js";
import { PacketBatch, type Sink } from "../../../core/stage.js";
import { EIT_PID, TIME_PID } from "../../../psi/live/pids.js";
import type { EitEngine } from "./engine.js";
import { packetsOf, TIME_PERIOD } from "./repetition.js";
import { SectionScheduler } from "./section-scheduler.js";
import { timeDateSection, timeOffsetSection } from "./time-tables.js";

/**
 * Plays an engine's tables as a constant-rate stream: EIT on PID 18, TDT and TOT on PID 20, and null packets when
 * nothing is due. It does no I/O. If the rate is below `neededRate`, present/following comes first.
 */
export class EitCarousel {
  private readonly scheduler: SectionScheduler;
  private readonly output = new PacketBatch();
  /** Each section starts a packet, so that none has to wait for the next. */
  private readonly eitPacketizer = new SectionPacketizer(EIT_PID, { aligned: true });
  private readonly timePacketizer = new SectionPacketizer(TIME_PID, { aligned: true });
  /** The packets of the section that is going out. */
  private readonly held = new Uint8Array(packetsOf(MAX_SECTION_SIZE) * PACKET_SIZE);
  readonly heldView = viewOf(this.held);
  private heldAt = 0;
  private heldEnd = 0;
  private readonly holder: Sink = {
    write: (packets) => {
      this.held.set(packets);
      this.heldAt = 0;
      this.heldEnd = packets.length;
    },
  };
  /** Seconds of stream so far. */
  private time = 0;
  private timeTablesSent = 0;
  private revision = -1;

  /** @param rate in bit/s; it may be changed at any time */
  constructor(
    private readonly engine: EitEngine,
    public rate: number,
    private readonly options: { timeTables?: boolean } = {},
  ) {
    this.scheduler = new SectionScheduler(engine);
  }

  /** Writes the next packets. @param now when the first of them goes on air, in Unix seconds */
  write(now: number, count: number, sink: Sink): void {
    const { output } = this;
    const packetTime = PACKET_BITS / this.rate;
    for (let i = 0; i < count; i++) {
      const at = this.next(now + i * packetTime);
      if (at < 0) output.addNulls(1, sink);
      else output.addCopy(this.heldView, at, sink);
    }
    output.flush(sink);
  }

  /** Moves on by one packet's time. Returns where in `heldView` that packet is, or -1 if none is due. */
  next(now: number): number {
    const packetTime = PACKET_BITS / this.rate;
    if (this.heldAt === this.heldEnd) this.takeSection(now, packetTime);
    this.time += packetTime;
    if (this.heldAt === this.heldEnd) return -1;
    this.heldAt += PACKET_SIZE;
    return this.heldAt - PACKET_SIZE;
  }

  private takeSection(now: number, packetTime: number): void {
    const { engine } = this;
    if (this.options.timeTables !== false && this.time >= Math.floor(this.timeTablesSent / 2) * TIME_PERIOD) {
      const isTdt = this.timeTablesSent++ % 2 === 0;
      const section = isTdt ? timeDateSection(now) : timeOffsetSection(now, engine.zone, engine.country, engine.region);
      this.timePacketizer.push(section, this.holder);
      return;
    }
    engine.update(now);
    if (this.revision !== engine.revision) this.scheduler.refresh(this.time);
    this.revision = engine.revision;
    const section = this.scheduler.next(this.time, now, packetTime);
    if (section) this.eitPacketizer.push(section.bytes(), this.holder);
  }
}
