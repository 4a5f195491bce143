/** A software update, which is a data service of its own. */
import { basename } from "node:path";
import { MAX_IMAGE_BYTES, updatePackets, updateStreams } from "../content/dsmcc/software-update.js";
import { NULL_PID } from "../core/packet.js";
import { readWholeFile } from "../io/input.js";
import type { ServiceSignalling } from "../psi/live/multiplex-tables.js";
import { fingerprint } from "./library/library.js";
import type { MultiplexSettings } from "./settings/multiplex-file.js";

export const FIRMWARE_PID = 0xf1;
const PMT_PID = 0xf0;
const DATA_SERVICE = 0x0c;

export interface FirmwarePlan {
  settings: NonNullable<MultiplexSettings["firmware"]>;
  /** Of the settings and the image. */
  state: string;
  cycle: Uint8Array;
}

export function planFirmware(settings: FirmwarePlan["settings"], earlier: FirmwarePlan | undefined): FirmwarePlan {
  const state = JSON.stringify(settings) + fingerprint({ file: settings.image }).text;
  if (state === earlier?.state) return earlier;
  const image = readWholeFile(settings.image, MAX_IMAGE_BYTES);
  return { settings, state, cycle: updatePackets(image, basename(settings.image), { ...settings, pid: FIRMWARE_PID }) };
}

export function describeFirmware(
  { settings }: FirmwarePlan,
  services: readonly ServiceSignalling[],
): ServiceSignalling {
  let id = 0xfffe;
  while (services.some((service) => service.id === id)) id--;
  return {
    id,
    pmtPid: PMT_PID,
    type: DATA_SERVICE,
    pmt: { PCR_PID: NULL_PID, stream_loop: updateStreams({ ...settings, pid: FIRMWARE_PID }) },
    sdt: {
      service_descriptor_loop: [
        { descriptor: "service_descriptor", service_type: DATA_SERVICE, service_name: "Software update" },
      ],
    },
  };
}
