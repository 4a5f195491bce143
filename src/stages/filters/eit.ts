/** Edits to whole EIT sections, which need no decoding. EN 300 468, 5.2.4. */

import { viewOf } from "../../core/bytes.js";
import { crc32, writeCrc } from "../../core/crc.js";
import type { Stage } from "../../core/stage.js";
import { EIT_PRESENT_FOLLOWING } from "../../psi/live/eit-bytes.js";

export type ServiceTriplet = readonly [originalNetworkId: number, transportStreamId: number, serviceId: number];

const TRIPLET_OFFSETS = [10, 8, 3];
const LAST_TABLE_ID_OFFSET = 13;

/** Whether this is an EIT section, and undamaged: a new CRC must never hide a bad one. */
export function isSoundEit(section: Uint8Array): boolean {
  return section[0] >= 0x4e && section[0] <= 0x6f && section.length >= 18 && crc32(section) === 0;
}

export function isActualEit(section: Uint8Array): boolean {
  return section[0] === EIT_PRESENT_FOLLOWING || section[0] >> 4 === 5;
}

export function serviceOfEit(section: Uint8Array): ServiceTriplet {
  const [network, stream, service] = TRIPLET_OFFSETS.map((at) => (section[at] << 8) | section[at + 1]);
  return [network, stream, service];
}

export function moveEit(section: Uint8Array, service: ServiceTriplet): void {
  for (const [index, at] of TRIPLET_OFFSETS.entries()) viewOf(section).setUint16(at, service[index]);
  writeCrc(section);
}

/** Gives each section the new service of the first rule that matches it. */
export function eitMapper(rules: readonly (readonly [from: ServiceTriplet, to: ServiceTriplet])[]): Stage {
  const targets = new Map(rules.toReversed().map(([from, to]) => [from.join(), to]));
  return {
    push(section, sink) {
      const target = isSoundEit(section) && targets.get(serviceOfEit(section).join());
      if (target) moveEit(section, target);
      sink.write(section);
    },
  };
}

/** Turns the EIT of the actual stream into that of another. */
export const eitActualToOther: Stage = {
  push(section, sink) {
    if (isActualEit(section) && isSoundEit(section)) {
      const isSchedule = section[0] !== EIT_PRESENT_FOLLOWING;
      for (const at of [0, LAST_TABLE_ID_OFFSET]) section[at] = isSchedule ? 0x60 | (section[at] & 0x0f) : 0x4f;
      writeCrc(section);
    }
    sink.write(section);
  },
};
