/** Channel numbers in the NIT, in the forms of EACEM (IEC 62216), the DTG and NorDig. */
import { SPECIFIERS } from "../countries.js";
import type { Descriptor, DescriptorInput } from "../index.js";

export interface ChannelNumber {
  service_id: number;
  logical_channel_number: number;
  visible_service_flag?: boolean;
}

/** What fits in one descriptor, at four bytes a service. */
const PER_DESCRIPTOR = 63;
/** NorDig's version 2 has a heading for each list. */
const PER_LIST = 62;
const MAX_10_BITS = 1023;

/** The highest that receivers' remote controls are required to reach. */
export function highestChannelNumber(specifier: number): number {
  return specifier === SPECIFIERS.nordig ? 9999 : 999;
}

function inGroups<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/** The specifier, and the descriptors that it governs. A number too large for its field is left out. */
export function channelNumberDescriptors(numbers: readonly ChannelNumber[], specifier: number): DescriptorInput[] {
  const isNordig = specifier === SPECIFIERS.nordig;
  const fitting = numbers.filter((number) => isNordig || number.logical_channel_number <= MAX_10_BITS);
  if (fitting.length === 0) return [];
  const descriptor = isNordig ? "nordig_logical_channel_descriptor" : "logical_channel_descriptor";
  return [
    { descriptor: "private_data_specifier_descriptor", private_data_specifier: specifier },
    ...inGroups(fitting, PER_DESCRIPTOR).map((services): DescriptorInput => ({ descriptor, services })),
  ];
}

/** NorDig's version 2, to follow version 1. Sets that read it ignore the other, so it is whole or absent. */
export function channelListDescriptors(numbers: readonly ChannelNumber[], country_code: string): DescriptorInput[] {
  if (numbers.some((number) => number.logical_channel_number > MAX_10_BITS)) return [];
  return inGroups(numbers, PER_LIST).map((services) => ({
    descriptor: "logical_channel_descriptor_v2",
    channel_lists: [{ channel_list_id: 1, channel_list_name: "", country_code, services }],
  }));
}

export interface FoundNumber extends ChannelNumber {
  /** 0 if none precedes it. */
  specifier: number;
}

/** The numbers in one stream's loop of the NIT. A service has several if they are given in several forms. */
export function channelNumbersIn(loop: readonly Descriptor[]): FoundNumber[] {
  const found: FoundNumber[] = [];
  let specifier = 0;
  const add = (services: readonly ChannelNumber[]): void => {
    for (const service of services) found.push({ ...service, specifier });
  };
  for (const entry of loop) {
    if (entry.descriptor === "private_data_specifier_descriptor") specifier = entry.private_data_specifier;
    else if (entry.descriptor === "logical_channel_descriptor") add(entry.services);
    else if (entry.descriptor === "nordig_logical_channel_descriptor") add(entry.services);
    else if (entry.descriptor === "logical_channel_descriptor_v2") add(entry.channel_lists.at(0)?.services ?? []);
  }
  return found;
}
