/** A firmware image as a DVB system software update. TS 102 006. */
import { crc32 } from "../../core/crc.js";
import { DataError } from "../../core/errors.js";
import { packetizeSections } from "../../core/section-packetizer.js";
import { type DescriptorInput, encodeDescriptor, type TableInput } from "../../psi/index.js";
import { DATA_STREAM_TYPE, type PmtEntry, pmtEntry, streamIdentifier } from "../../psi/live/pmt-entry.js";
import {
  blockCount,
  diiSection,
  dsiSection,
  groupList,
  MAX_BLOCK_SIZE,
  MAX_BLOCKS,
  moduleSections,
  transactionId,
  withHead,
} from "./download.js";
import { Writer } from "./wire.js";

export const MAX_IMAGE_BYTES = MAX_BLOCKS * MAX_BLOCK_SIZE;

export interface SoftwareUpdate {
  /** The maker's IEEE OUI. */
  oui: number;
  model: number;
  /** Of the software. */
  version: number;
  /** Of the carousel and its announcement, which changes with the image. By default `version`. */
  revision?: number;
  /** By default 0. */
  hardwareVersion?: number;
  /** Of the carousel. */
  pid: number;
  /** By default 1. */
  componentTag?: number;
  /** If given, the PMT announces a UNT on this PID. */
  untPid?: number;
}

const SSU_BROADCAST_ID = 0x000a;
const SSU_LINKAGE = 0x09;
const UPDATE_TYPE = { plain: 1, withUnt: 2 };
const IEEE_OUI = 1;
/** The DSI and DII must recur within 5 s. This many blocks take 2.1 s at 250 kbit/s, and 5 s at 107 kbit/s. */
const BLOCKS_PER_HEAD = 16;

function compatibilityOf(
  update: SoftwareUpdate,
): { descriptor_type: number; specifier_data: number; model: number; version: number }[] {
  const device = { specifier_data: update.oui, model: update.model };
  return [
    { descriptor_type: 1, ...device, version: update.hardwareVersion ?? 0 },
    { descriptor_type: 2, ...device, version: update.version },
  ];
}

/** The update's entries in a PMT: the carousel, and the UNT if there is one. */
export function updateStreams({
  oui,
  version,
  revision = version,
  pid,
  componentTag = 1,
  untPid,
}: SoftwareUpdate): PmtEntry[] {
  const update_type = untPid === undefined ? UPDATE_TYPE.plain : UPDATE_TYPE.withUnt;
  const announcement: DescriptorInput = {
    descriptor: "data_broadcast_id_descriptor",
    data_broadcast_id: SSU_BROADCAST_ID,
    OUI_info_loop: [{ OUI: oui, update_type, update_versioning_flag: true, update_version: revision & 31 }],
  };
  const { carousel, privateSections } = DATA_STREAM_TYPE;
  const tag = streamIdentifier(componentTag);
  if (untPid === undefined) return [pmtEntry(carousel, pid, tag, announcement)];
  return [pmtEntry(privateSections, untPid, announcement), pmtEntry(carousel, pid, tag)];
}

/** For the NIT's first loop: it leads a maker's receivers to the service. */
export function updateLinkage(
  oui: number,
  service: { transportStreamId: number; originalNetworkId: number; serviceId: number },
): DescriptorInput {
  return {
    descriptor: "linkage_descriptor",
    transport_stream_id: service.transportStreamId,
    original_network_id: service.originalNetworkId,
    service_id: service.serviceId,
    linkage_type: SSU_LINKAGE,
    OUI_loop: [{ OUI: oui }],
  };
}

/** The UNT. Its version must stay as given, because the PMT repeats it. */
export function updateNotification(update: SoftwareUpdate): TableInput {
  const location: DescriptorInput = {
    descriptor: "ssu_location_descriptor",
    association_tag: update.componentTag ?? 1,
  };
  return {
    table: "update_notification_section",
    version_number: (update.revision ?? update.version) & 31,
    OUI: update.oui,
    compatibility_descriptor_loop: [
      {
        compatibility_descriptor: { descriptors: compatibilityOf(update) },
        platform_loop: [{ operational_descriptor_loop: [location] }],
      },
    ],
  };
}

/** One cycle of a two-layer data carousel with the image as its only module. @param name the image's file name */
export function updateSections(image: Uint8Array, name: string, update: SoftwareUpdate): Iterable<Uint8Array> {
  if (image.length === 0) throw new DataError(`${name} is empty`);
  const blocks = blockCount(image.length, MAX_BLOCK_SIZE, name);
  const devices = compatibilityOf(update);
  const compatibility = new Writer().uint(2, devices.length);
  for (const { descriptor_type, specifier_data, model, version } of devices) {
    compatibility.uint(1, descriptor_type).sized(1, () => {
      compatibility
        .uint(1, IEEE_OUI)
        .uint(1, specifier_data >> 16)
        .uint(2, specifier_data & 0xffff);
      compatibility.uint(2, model).uint(2, version).uint(1, 0);
    });
  }
  const info = Buffer.concat([
    encodeDescriptor({ descriptor: "name_descriptor", name: name.replace(/[^ -~]/g, "_").slice(-200) }),
    encodeDescriptor({ descriptor: "crc32_descriptor", CRC_32: crc32(image) }),
  ]);
  const { revision = update.version } = update;
  // The group's id is also its DII's transactionId and downloadId, and its low byte leads the ids of its modules.
  const groupId = transactionId(revision, 1, 0);
  const module = { id: (groupId & 255) << 8, version: revision & 255, size: image.length, info, data: image };
  const download = { downloadId: groupId, blockSize: MAX_BLOCK_SIZE };
  const group = { id: groupId, size: image.length, compatibility: compatibility.written, info: new Uint8Array(0) };
  const head = [
    dsiSection({ transactionId: transactionId(revision, 0, 0), privateData: groupList([group]) }),
    diiSection({ transactionId: groupId, ...download, modules: [module] }),
  ];
  return withHead(head, Math.ceil(blocks / BLOCKS_PER_HEAD), [moduleSections(download, module)], blocks);
}

/** One cycle, with the continuity counter from 0. Whatever loops it must renumber the packets. */
export function updatePackets(image: Uint8Array, name: string, update: SoftwareUpdate): Uint8Array {
  return packetizeSections(update.pid, updateSections(image, name, update));
}
