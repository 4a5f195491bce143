import { UsageError } from "../../core/errors.js";
import { type Feed, MemoryFeed } from "../../core/feed.js";
import { NULL_PID } from "../../core/packet.js";
import { packetizeSections, SectionPacketizer } from "../../core/section-packetizer.js";
import { MemorySink, type Source } from "../../core/stage.js";
import { SERVICE_TYPES } from "../../media/receivers.js";
import { encodeTable } from "../../psi/index.js";
import { multiplexTables, type RepeatedTable } from "../../psi/live/multiplex-tables.js";
import { CbrMultiplexer } from "../../stages/mux/multiplexer.js";
import {
  MIN_UPDATE_RATE,
  type SoftwareUpdate,
  updateLinkage,
  updateNotification,
  updateSections,
  updateStreams,
} from "./software-update.js";

export interface UpdateService {
  transportStreamId: number;
  originalNetworkId: number;
  serviceId: number;
  pmtPid: number;
  name: string;
}

const UNT_INTERVAL_SECONDS = 1;

function tablesOf(update: SoftwareUpdate, service: UpdateService): RepeatedTable[] {
  const { serviceId: id, pmtPid, name } = service;
  const described = { service_type: SERVICE_TYPES.data, service_provider_name: "", service_name: name };
  const tables = multiplexTables({
    ...service,
    networkId: service.originalNetworkId,
    networkName: name,
    networkDescriptors: [updateLinkage(update.oui, service)],
    services: [
      {
        id,
        pmtPid,
        type: SERVICE_TYPES.data,
        pmt: {
          PCR_PID: NULL_PID,
          version_number: (update.revision ?? update.version) & 31,
          stream_loop: updateStreams(update),
        },
        sdt: { service_descriptor_loop: [{ descriptor: "service_descriptor", ...described }] },
      },
    ],
  });
  if (update.untPid === undefined) return tables;
  return [...tables, { pid: update.untPid, table: updateNotification(update), intervalSeconds: UNT_INTERVAL_SECONDS }];
}

/** A constant-rate stream with one service, which sends a firmware image `cycles` times. */
export function updateMultiplex(
  image: { name: string; bytes: Uint8Array },
  update: SoftwareUpdate,
  { rate, cycles, ...service }: UpdateService & { rate: number; cycles: number },
): Source & { carouselRate: number } {
  const tables = tablesOf(update, service).map(({ pid, table, intervalSeconds }) => {
    const packets = packetizeSections(pid, encodeTable(table), { aligned: true });
    return { feed: new MemoryFeed(packets), rate: Math.ceil((8 * packets.length) / intervalSeconds) };
  });
  const tableRate = tables.reduce((sum, table) => sum + table.rate, 0);
  const carouselRate = rate - tableRate;
  if (carouselRate < MIN_UPDATE_RATE) {
    throw new UsageError(
      `the rate must be at least ${tableRate + MIN_UPDATE_RATE} bit/s, for the tables to repeat in time`,
    );
  }
  const startCycle = (): Iterator<Uint8Array> =>
    updateSections(image.bytes, image.name, { ...update, rate: carouselRate })[Symbol.iterator]();
  const packetizer = new SectionPacketizer(update.pid);
  let [sections, cyclesDone] = [startCycle(), 0];
  const carousel: Feed = {
    read() {
      const packets = new MemorySink();
      let next = sections.next();
      if (next.done && ++cyclesDone < cycles) {
        sections = startCycle();
        next = sections.next();
      }
      if (next.done) packetizer.end(packets);
      else packetizer.push(next.value, packets);
      return packets.bytes();
    },
  };
  const multiplexer = new CbrMultiplexer([...tables, { feed: carousel, rate: carouselRate }]);
  // The second call past the last cycle shows that its final packet has been taken.
  return { carouselRate, read: () => (cyclesDone > cycles ? undefined : multiplexer.read()) };
}
