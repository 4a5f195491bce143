import { deflateSync } from "node:zlib";
import { gatewayInfo, ior, moduleInfo } from "../../src/content/dsmcc/biop.js";
import { diiSection, dsiSection, moduleSections } from "../../src/content/dsmcc/download.js";
import { SectionAssembler } from "../../src/core/section-assembler.js";
import { packetsOf, pid, writesOf } from "./streams.js";

export const sectionsOn = (number, stream) => writesOf(new SectionAssembler(number), stream);

/** A tree from an object of texts, buffers and objects. */
export const treeOf = (items) => ({
  kind: "dir",
  entries: new Map(
    Object.entries(items).map(([name, item]) => [
      name,
      item.length === undefined ? treeOf(item) : { kind: "fil", content: Buffer.from(item) },
    ]),
  ),
});

export const reference = (kind, key) => ({
  kind,
  key,
  carouselId: 1,
  moduleId: 1,
  associationTag: 11,
  timeout: 60e6,
  transactionId: 0x80000002,
});

/** The sections of a carousel with these messages in its only module, compressed if a size is declared. */
export function handMade(messages, declaredSize = undefined) {
  const content = Buffer.concat(messages.flat());
  const data = declaredSize === undefined ? content : deflateSync(content);
  const userInfo = Buffer.from(
    declaredSize === undefined ? "" : `090508${declaredSize.toString(16).padStart(8, "0")}`,
    "hex",
  );
  const module = { id: 1, version: 0, size: data.length, data, info: moduleInfo(11, userInfo, 60e6) };
  const download = { downloadId: 1, blockSize: 4066 };
  return [
    dsiSection({ transactionId: 0x80000000, privateData: gatewayInfo(ior(reference("srg", 0))) }),
    diiSection({ transactionId: 0x80000002, ...download, modules: [module] }),
    ...moduleSections(download, module),
  ];
}

/** When each packet of a PID is sent in a constant-rate stream, in seconds. */
export const timesOn = (number, stream, rate) =>
  packetsOf(stream).flatMap((packet, index) => (pid(packet) === number ? (index * 1504) / rate : []));

/** All that a PID's packets carry after their adaptation fields. */
export const payloadOn = (number, stream) =>
  Buffer.concat(
    packetsOf(stream)
      .filter((packet) => pid(packet) === number && packet[3] & 0x10)
      .map((packet) => packet.subarray(packet[3] & 0x20 ? 5 + packet[4] : 4)),
  );
