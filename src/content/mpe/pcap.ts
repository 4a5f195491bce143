import { ByteQueue, viewOf } from "../../core/bytes.js";
import { DataError, once, type Warn } from "../../core/errors.js";
import type { Sink, Stage } from "../../core/stage.js";
import { datagramSize, Encapsulator, macOf } from "./datagram-section.js";

/** With times in microseconds, and in nanoseconds. */
const MAGICS = [0xa1b2c3d4, 0xa1b23c4d];
const PCAPNG_MAGIC = 0x0a0d0d0a;
const FILE_HEADER_SIZE = 24;
const RECORD_HEADER_SIZE = 16;
const MAX_FRAME_SIZE = 1 << 20;
const ETHERNET = 1;
const RAW_IP = [101, 228, 229];
const ETHERNET_HEADER_SIZE = 14;
/** By IP version. */
const ETHER_TYPES: Record<number, number> = { 4: 0x0800, 6: 0x86dd };

/** Turns the IPv4 datagrams of a pcap capture, and those of IPv6 if asked, into sections. */
export class PcapEncapsulator implements Stage {
  private readonly queue = new ByteQueue();
  private readonly encapsulator: Encapsulator;
  private readonly warnOfCut: Warn;
  private format: { littleEndian: boolean; link: number } | undefined;

  /** @param name what errors call the capture */
  constructor(
    private readonly name: string,
    warn: Warn,
    private readonly takesIpv6 = false,
  ) {
    this.encapsulator = new Encapsulator(warn);
    this.warnOfCut = once(warn);
  }

  push(bytes: Uint8Array, sink: Sink): void {
    const { queue } = this;
    queue.append(bytes);
    if (!this.format && queue.length < FILE_HEADER_SIZE) return;
    this.format ??= this.readFileHeader();
    while (queue.length >= RECORD_HEADER_SIZE) {
      const size = viewOf(queue.bytes).getUint32(8, this.format.littleEndian);
      if (size > MAX_FRAME_SIZE)
        throw new DataError(`${this.name}: a frame claims ${size} bytes; the capture is damaged`);
      if (RECORD_HEADER_SIZE + size > queue.length) break;
      this.takeFrame(queue.bytes.subarray(RECORD_HEADER_SIZE, RECORD_HEADER_SIZE + size), sink);
      queue.drop(RECORD_HEADER_SIZE + size);
    }
  }

  end(): void {
    if (!this.format) throw new DataError(`${this.name} is not a pcap capture`);
    if (this.queue.length > 0) throw new DataError(`${this.name} is cut off in the middle of a frame`);
  }

  private readFileHeader(): { littleEndian: boolean; link: number } {
    const header = viewOf(this.queue.bytes);
    if (header.getUint32(0) === PCAPNG_MAGIC)
      throw new DataError(`${this.name} is pcapng; convert it with tcpdump -r FILE -w -`);
    const littleEndian = MAGICS.includes(header.getUint32(0, true));
    if (!littleEndian && !MAGICS.includes(header.getUint32(0)))
      throw new DataError(`${this.name} is not a pcap capture`);
    const link = header.getUint32(20, littleEndian) & 0xffff;
    if (link !== ETHERNET && !RAW_IP.includes(link)) {
      throw new DataError(`${this.name} has link type ${link}; capture on one Ethernet or TUN interface`);
    }
    this.queue.drop(FILE_HEADER_SIZE);
    return { littleEndian, link };
  }

  private takeFrame(frame: Uint8Array, sink: Sink): void {
    const isEthernet = this.format?.link === ETHERNET;
    const payload = frame.subarray(isEthernet ? ETHERNET_HEADER_SIZE : 0);
    const version = payload[0] >> 4;
    if (version !== 4 && !(version === 6 && this.takesIpv6)) return;
    if (isEthernet && ((frame[12] << 8) | frame[13]) !== ETHER_TYPES[version]) return;
    const size = datagramSize(payload);
    if (size === undefined || size > payload.length)
      this.warnOfCut(`${this.name}: dropping datagrams that were not captured whole`);
    else this.encapsulator.write(payload.subarray(0, size), isEthernet ? frame : macOf(payload), sink);
  }
}
