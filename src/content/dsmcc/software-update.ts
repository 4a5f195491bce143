/** A firmware image as a DVB system software update. TS 102 006. */
import { crc32 } from "../../core/crc.js";
import { DataError, type Warn } from "../../core/errors.js";
import type { VersionKeeper } from "../../core/versions.js";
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
  withControlEvery,
  withHead,
} from "./download.js";
import { controlSpacing } from "./timing.js";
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
  /** The carousel's bit/s, which sets how often its DSI and DII come. Without it they suit 110 kbit/s or more. */
  rate?: number;
  /** By default 1. */
  componentTag?: number;
  /** If given, the PMT announces a UNT on this PID. */
  untPid?: number;
}

const SSU_BROADCAST_ID = 0x000a;
const SSU_LINKAGE = 0x09;
const UPDATE_TYPE = { plain: 1, withUnt: 2 };
const IEEE_OUI = 1;
/** DVB's own, which stands for any maker. TS 102 006, 7.1 and 9.6.2.2. */
const DVB_OUI = 0x00015a;
/** The DSI and DII must recur within 5 s (TS 102 006, 9.7). At this rate they and one block take 3.8 s. */
export const MIN_UPDATE_RATE = 10_000;
/** A module's version has eight bits. */
const REVISIONS = 256;

export function checkUpdateRate(rate: number, warn: Warn): void {
  if (rate < MIN_UPDATE_RATE)
    warn(`an update needs ${MIN_UPDATE_RATE} bit/s or more, for its DSI and DII to come every 5 s`);
}

export function checkOui(oui: number, warn: Warn): void {
  if (oui === DVB_OUI)
    warn("the OUI 0x00015A is reserved by DVB, and receivers take no update for it; give the maker's");
}

/**
 * A new image is a new revision, whether or not its `version` was raised. TS 102 006, 8.1.1. With no earlier edition
 * under that key, it comes from the image, and goes up by one with `version`.
 */
export function revisionOf(
  image: { name: string; bytes: Uint8Array },
  { oui, model, version, hardwareVersion }: Omit<SoftwareUpdate, "pid">,
  versions: VersionKeeper,
  key: string,
): number {
  const content = crc32(image.bytes);
  const label = Buffer.from([image.name, oui, model, version, hardwareVersion].join());
  return versions.versionOf(key, crc32(label, 0, label.length, content), {
    count: REVISIONS,
    first: content + version,
  });
}

function compatibilityOf(
  update: SoftwareUpdate,
): { descriptor_type: number; specifier_data: number; model: number; version: number }[] {
  const device = { specifier_data: update.oui, model: update.model };
  return [
    { descriptor_type: 1, ...device, version: update.hardwareVersion ?? 0 },
    { descriptor_type: 2, ...device, version: update.version },
  ];
}

/**
 * The update's entries in a PMT: the carousel, and the UNT if there is one. The carousel is announced by itself too,
 * for receivers that read no UNT. TS 102 006, 5.1.
 */
export function updateStreams({
  oui,
  version,
  revision = version,
  pid,
  componentTag = 1,
  untPid,
}: SoftwareUpdate): PmtEntry[] {
  const announcement = (update_type: number): DescriptorInput => ({
    descriptor: "data_broadcast_id_descriptor",
    data_broadcast_id: SSU_BROADCAST_ID,
    OUI_info_loop: [{ OUI: oui, update_type, update_versioning_flag: true, update_version: revision & 31 }],
  });
  const { carousel, privateSections } = DATA_STREAM_TYPE;
  const plain = pmtEntry(carousel, pid, streamIdentifier(componentTag), announcement(UPDATE_TYPE.plain));
  return untPid === undefined ? [plain] : [pmtEntry(privateSections, untPid, announcement(UPDATE_TYPE.withUnt)), plain];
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
  const groupId = transactionId(revision, 1, revision & 1);
  const module = { id: (groupId & 255) << 8, version: revision & 255, size: image.length, info, data: image };
  const download = { downloadId: groupId, blockSize: MAX_BLOCK_SIZE };
  const group = { id: groupId, size: image.length, compatibility: compatibility.written, info: new Uint8Array(0) };
  const head = [
    dsiSection({ transactionId: transactionId(revision, 0, revision & 1), privateData: groupList([group]) }),
    diiSection({ transactionId: groupId, ...download, modules: [module] }),
  ];
  const cycle = withHead(head, 1, [moduleSections(download, module)], blocks);
  return withControlEvery(controlSpacing(update.rate), head, cycle);
}
