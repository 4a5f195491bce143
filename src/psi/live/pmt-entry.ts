import type { DescriptorInput } from "../index.js";

/** A stream's entry in a PMT, for writing. */
export interface PmtEntry {
  stream_type: number;
  elementary_PID: number;
  element_info_descriptor_loop: DescriptorInput[];
}

export const DATA_STREAM_TYPE = { privateSections: 0x05, carousel: 0x0b, streamEvents: 0x0c };

export function pmtEntry(type: number, pid: number, ...descriptors: DescriptorInput[]): PmtEntry {
  return { stream_type: type, elementary_PID: pid, element_info_descriptor_loop: descriptors };
}

export function streamIdentifier(componentTag: number): DescriptorInput {
  return { descriptor: "stream_identifier_descriptor", component_tag: componentTag };
}
