/** Takes services out of a multiplex, each as a stream of its own, as IPTV sets want them. */
import { ByteQueue, copyBytes, viewOf } from "../core/bytes.js";
import { writeCrc } from "../core/crc.js";
import { NULL_PID, PACKET_SIZE, PID_COUNT, pidOf, startsUnit } from "../core/packet.js";
import { SECTION_HEADER_SIZE } from "../core/section.js";
import { SectionPacketizer } from "../core/section-packetizer.js";
import type { Sink } from "../core/stage.js";
import { CAT_PID, EIT_PID, PAT_PID, SDT_PID, TIME_PID } from "../psi/live/pids.js";
import { pidsOf, type Service, StreamTables } from "../psi/live/stream-tables.js";
import { isActualEit } from "../stages/filters/eit.js";

const CRC_SIZE = 4;
const PMT_TABLE_ID = 2;
const SDT_ACTUAL = 0x42;
/** Where each table's loop of services starts, and the size of the entry at `at`. */
const LOOPS = {
  pat: { start: 8, sizeAt: (): number => 4 },
  sdt: {
    start: 11,
    sizeAt: (section: Uint8Array, at: number): number => 5 + (((section[at + 3] & 15) << 8) | section[at + 4]),
  },
};
/** For PMTs that are slow to come. */
const MAX_OPENING_BYTES = 4 << 20;
const NO_STREAMS: readonly ServiceStream[] = [];

export interface ServiceReader extends Sink {
  /** Told when the service's PMT has changed. */
  follow?(service: Service): void;
  /** Asked about each packet that starts a PES packet. If a reader may join there, the tables are put before it. */
  startsHere?(batch: Uint8Array, at: number): boolean;
}

/** One service's packets, gathered into blocks for one reader. */
export class ServiceStream implements Sink {
  private readonly block: Uint8Array;
  private readonly view: DataView;
  private filled = 0;
  private readonly packetizers = new Map<number, SectionPacketizer>();
  /** The latest PAT, PMT and SDT, by table_id. */
  private readonly tables = new Map<number, { pid: number; section: Uint8Array }>();

  constructor(
    readonly id: number,
    readonly reader: ServiceReader,
    packetsPerBlock: number,
  ) {
    this.block = new Uint8Array(packetsPerBlock * PACKET_SIZE);
    this.view = viewOf(this.block);
  }

  add(from: DataView, at: number): void {
    copyBytes(from, at, this.view, this.filled, PACKET_SIZE);
    this.filled += PACKET_SIZE;
    if (this.filled === this.block.length) this.flush();
  }

  write(packets: Uint8Array): void {
    const view = viewOf(packets);
    for (let at = 0; at < packets.length; at += PACKET_SIZE) this.add(view, at);
  }

  /** Sends a block that is not full. */
  flush(): void {
    const { filled, block } = this;
    this.filled = 0;
    if (filled > 0) this.reader.write(filled === block.length ? block : block.subarray(0, filled));
  }

  addSection(pid: number, section: Uint8Array): void {
    const packetizer = this.packetizers.get(pid) ?? new SectionPacketizer(pid, { aligned: true });
    this.packetizers.set(pid, packetizer);
    packetizer.push(section, this);
  }

  addTable(pid: number, section: Uint8Array): void {
    if (this.reader.startsHere) this.tables.set(section[0], { pid, section: new Uint8Array(section) });
    this.addSection(pid, section);
  }

  repeatTables(): void {
    for (const id of [0, PMT_TABLE_ID, SDT_ACTUAL]) {
      const table = this.tables.get(id);
      if (table) this.addSection(table.pid, table.section);
    }
  }
}

/** Gives each stream its service's PIDs, with a PAT, an SDT and an EIT of that service alone, and no null packets. */
export class ServiceSplitter {
  readonly tables = new StreamTables((pid, section) => this.takeSection(pid, section));
  private readonly streams = new Map<number, ServiceStream[]>();
  private readonly streamsByPid = new Array<readonly ServiceStream[]>(PID_COUNT).fill(NO_STREAMS);
  private readonly knownPmts = new WeakMap<ServiceStream, unknown>();
  private routedRevision = -1;
  /** The packets that come before the first PMTs, which hold the first pictures. */
  private opening: ByteQueue | undefined = new ByteQueue();

  /** @param onGuide is lent each EIT section of the multiplex's own services */
  constructor(private readonly onGuide?: (section: Uint8Array) => void) {}

  /** @param packetsPerBlock how many the reader is given at a time, unless the stream is flushed */
  open(id: number, reader: ServiceReader, packetsPerBlock: number): ServiceStream {
    const stream = new ServiceStream(id, reader, packetsPerBlock);
    this.streams.set(id, [...(this.streams.get(id) ?? []), stream]);
    this.routedRevision = -1;
    return stream;
  }

  close(stream: ServiceStream): void {
    const others = this.streams.get(stream.id)?.filter((each) => each !== stream) ?? [];
    if (others.length > 0) this.streams.set(stream.id, others);
    else this.streams.delete(stream.id);
    this.routedRevision = -1;
  }

  push(batch: Uint8Array): void {
    const view = viewOf(batch);
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      const pid = pidOf(batch, at);
      if (pid === NULL_PID || this.tables.pushPacket(batch, at, pid)) continue;
      if (this.routedRevision !== this.tables.revision) this.route();
      if (this.opening) {
        this.opening.append(batch.subarray(at, at + PACKET_SIZE));
        if (this.opening.length > MAX_OPENING_BYTES) this.releaseOpening();
        continue;
      }
      const streams = this.streamsByPid[pid];
      for (let index = 0; index < streams.length; index++) {
        const stream = streams[index];
        if (startsUnit(batch, at) && stream.reader.startsHere?.(batch, at)) stream.repeatTables();
        stream.add(view, at);
      }
    }
  }

  flush(): void {
    for (const streams of this.streams.values()) for (const stream of streams) stream.flush();
  }

  private route(): void {
    const { streamsByPid } = this;
    this.routedRevision = this.tables.revision;
    streamsByPid.fill(NO_STREAMS);
    const { services } = this.tables;
    for (const service of services) {
      const streams = this.streams.get(service.id);
      if (!streams || !service.pmt) continue;
      for (const pid of pidsOf(service.pmt)) streamsByPid[pid] = [...streamsByPid[pid], ...streams];
      for (const stream of streams) {
        if (this.knownPmts.get(stream) !== service.pmt) stream.reader.follow?.(service);
        this.knownPmts.set(stream, service.pmt);
      }
    }
    if (services.length > 0 && services.every(({ pmt }) => pmt)) this.releaseOpening();
  }

  private releaseOpening(): void {
    const { opening } = this;
    this.opening = undefined;
    if (opening) this.push(opening.bytes);
  }

  private takeSection(pid: number, section: Uint8Array): void {
    const own = this.streams.get((section[3] << 8) | section[4]) ?? NO_STREAMS;
    if (pid === PAT_PID) {
      this.shareOut(pid, section, LOOPS.pat);
    } else if (pid === SDT_PID && section[0] === SDT_ACTUAL) {
      this.shareOut(pid, section, LOOPS.sdt);
    } else if (pid === EIT_PID && isActualEit(section)) {
      this.onGuide?.(section);
      for (const stream of own) stream.addSection(pid, section);
    } else if (pid === TIME_PID || pid === CAT_PID) {
      for (const streams of this.streams.values()) for (const stream of streams) stream.addSection(pid, section);
    } else if (section[0] === PMT_TABLE_ID) {
      for (const stream of own) stream.addTable(pid, section);
    }
  }

  /** Each service gets a table of one section, which holds its entry alone. */
  private shareOut(pid: number, section: Uint8Array, { start, sizeAt }: (typeof LOOPS)["sdt"]): void {
    for (let at = start; at < section.length - CRC_SIZE; at += sizeAt(section, at)) {
      const streams = this.streams.get((section[at] << 8) | section[at + 1]);
      if (!streams) continue;
      const entry = section.subarray(at, at + sizeAt(section, at));
      const own = Buffer.concat([section.subarray(0, start), entry], start + entry.length + CRC_SIZE);
      own.writeUInt16BE(((own[1] & 0xf0) << 8) | (own.length - SECTION_HEADER_SIZE), 1);
      own.writeUInt16BE(0, 6);
      writeCrc(own);
      for (const stream of streams) stream.addTable(pid, own);
    }
  }
}
