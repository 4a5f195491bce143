/** How an input's services are described in the output. */

import { SERVICE_TYPES } from "../media/receivers.js";
import { type Descriptor, type DescriptorInput, findDescriptor, type Text } from "../psi/index.js";
import { channelNumbersIn, type FoundNumber } from "../psi/live/channel-numbers.js";
import type { ServiceSignalling } from "../psi/live/multiplex-tables.js";
import { kindOf } from "../psi/live/stream-kind.js";
import type { Pmt, Service } from "../psi/live/stream-tables.js";
import { clockPidOf } from "./clock-filler.js";
import type { RemuxInput } from "./input.js";

export function withOutputPids(loop: readonly Descriptor[], input: RemuxInput): DescriptorInput[] {
  return loop.map((entry) =>
    entry.descriptor === "ca_descriptor" ? { ...entry, CA_PID: input.outputPid(entry.CA_PID) } : entry,
  );
}

export function outputPmt(pmt: Pmt, input: RemuxInput): ServiceSignalling["pmt"] {
  return {
    PCR_PID: input.outputPid(clockPidOf(pmt)),
    program_info_descriptor_loop: withOutputPids(pmt.program_info_descriptor_loop, input),
    stream_loop: pmt.stream_loop.map((stream) => ({
      stream_type: stream.stream_type,
      elementary_PID: input.outputPid(stream.elementary_PID),
      element_info_descriptor_loop: withOutputPids(stream.element_info_descriptor_loop, input),
    })),
  };
}

export function channelNumbersOf({ tables }: RemuxInput): FoundNumber[] {
  return tables.network
    .flatMap(({ transport_stream_loop }) => transport_stream_loop)
    .filter(({ transport_stream_id }) => transport_stream_id === tables.transportStreamId)
    .flatMap(({ transport_descriptor_loop }) => channelNumbersIn(transport_descriptor_loop));
}

export function describeService(
  service: Service & { pmt: Pmt },
  input: RemuxInput,
  output: { id: number; pmtPid: number; name?: Text },
): ServiceSignalling {
  const kinds = service.pmt.stream_loop.map((stream) => kindOf(stream).kind);
  const loop = service.sdt?.service_descriptor_loop ?? [];
  const given = findDescriptor(loop, "service_descriptor");
  const type =
    given?.service_type ??
    SERVICE_TYPES[kinds.includes("video") ? "television" : kinds.includes("audio") ? "radio" : "data"];
  const number = channelNumbersOf(input).find(({ service_id }) => service_id === service.id);
  const naming: DescriptorInput = {
    descriptor: "service_descriptor",
    service_type: type,
    service_provider_name: given?.service_provider_name ?? "",
    service_name: output.name ?? given?.service_name ?? `Service ${output.id}`,
  };
  return {
    id: output.id,
    pmtPid: output.pmtPid,
    type,
    channelNumber: number?.logical_channel_number,
    isHidden: number?.visible_service_flag === false,
    pmt: outputPmt(service.pmt, input),
    sdt: {
      ...service.sdt,
      service_descriptor_loop: given ? loop.map((entry) => (entry === given ? naming : entry)) : [naming, ...loop],
    },
  };
}
