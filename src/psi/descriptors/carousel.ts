import { descriptor, string, text, uint } from "../syntax/index.js";

/** The descriptors of carousel modules, groups and objects, which have their own tags. */
export const carouselDescriptors = {
  type_descriptor: descriptor(0x01, "EN 301 192, 10.2.2", () => ({ type: string() })),
  name_descriptor: descriptor(0x02, "EN 301 192, 10.2.3", () => ({ name: text() })),
  crc32_descriptor: descriptor(0x05, "EN 301 192, 10.2.6", () => ({ CRC_32: uint(32) })),
  compressed_module_descriptor: descriptor(0x09, "EN 301 192, 10.2.11", () => ({
    compression_method: uint(8).default(8),
    original_size: uint(32),
  })),
  ssu_module_type_descriptor: descriptor(0x0a, "TS 102 006, 8.2.1", () => ({
    module_type: uint(8, ["executable", "memory mapped code", "data"]),
  })),
  content_type_descriptor: descriptor(0x72, "TS 102 809, B.2.3.4", () => ({ content_type: string() })),
};
