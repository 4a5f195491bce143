/** Finds the transport streams among the UDP datagrams of an Ethernet capture. */

const PCAP = { header: 24, record: 16 };
const IP_AT = 14;
const UDP_HEADER = 8;
const RTP_HEADER = 12;

/** By "address:port", without any RTP headers. */
export function streamsIn(pcap: Buffer): Map<string, Buffer> {
  const pieces = new Map<string, Buffer[]>();
  for (let at = PCAP.header; at + PCAP.record <= pcap.length; at += PCAP.record + pcap.readUInt32LE(at + 8)) {
    const ip = pcap.subarray(at + PCAP.record + IP_AT, at + PCAP.record + pcap.readUInt32LE(at + 8));
    if (ip[0] !== 0x45) continue;
    const payload = ip.subarray(20 + UDP_HEADER);
    const packets = payload.length % 188 === RTP_HEADER ? payload.subarray(RTP_HEADER) : payload;
    if (packets.length % 188 !== 0 || packets[0] !== 0x47) continue;
    const place = `${ip.subarray(16, 20).join(".")}:${ip.readUInt16BE(22)}`;
    if (!pieces.has(place)) pieces.set(place, []);
    pieces.get(place)?.push(packets);
  }
  return new Map([...pieces].map(([place, list]) => [place, Buffer.concat(list)]));
}
