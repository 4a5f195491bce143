import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { encodeTable } from "../../src/psi/index.js";
import { consumed, peakMegabytes, race, record, recordReader, scratch } from "../harness.js";
import { makeServices } from "../inputs.js";

const services = makeServices();
const scan = `ts2tables ${services}`;
recordReader("ts2tables of five services", scan, services, 2);
record("ts2tables, peak MB", peakMegabytes(consumed(scan)), { atMost: 100 });

const TABLES = [
  [
    "PAT",
    0,
    "program_association_section(transport_stream_id=1, program_loop=[program_loop_item(program_number=01, PID=1031)], **numbers)",
  ],
  [
    "PMT",
    1031,
    "program_map_section(program_number=1, PCR_PID=2064, program_info_descriptor_loop=[], stream_loop=[stream_loop_item(stream_type=2, elementary_PID=2064, element_info_descriptor_loop=[])], **numbers)",
  ],
  ["SDT", 17, "service_description_section(transport_stream_id=1, original_network_id=1, service_loop=[], **numbers)"],
  [
    "NIT",
    16,
    "network_information_section(network_id=1, network_descriptor_loop=[network_descriptor(network_name='Citt\xe0')], transport_stream_loop=[], **numbers)",
  ],
];
const steps = TABLES.map(
  ([name, pid, table]) => `from dvbobjects.PSI.${name} import *
out = open("${name}.sec", "wb")
out.write(${table}.pack())
out.close
out = open("${name}.sec", "wb")
os.system("/usr/local/bin/sec2ts ${pid} < ${name}.sec > ${name}.ts")
`,
);
const script = `import os\nnumbers = dict(version_number=1, section_number=0, last_section_number=0)\n${steps.join("")}`;
writeFileSync(join(scratch, "tables.py"), script.replaceAll("\n", "\r\n"), "latin1");
const [python, node] = race(["tables2ts tables.py", "node -e 0"]);
record(
  "tables2ts on a script of four tables, seconds",
  python.seconds,
  { atMost: 0.5 },
  `node -e 0 takes ${node.seconds} s`,
);

const event_loop = Array.from({ length: 500 }, (_, event_id) => ({
  event_id,
  start_time: new Date(1.8e12 + 1.8e6 * event_id),
  duration: 1800,
  event_descriptor_loop: [
    {
      descriptor: "short_event_descriptor" as const,
      ISO_639_language_code: "ita",
      event_name: `Città ${event_id}`,
      text: "Notizie. ".repeat(12),
    },
  ],
}));
const start = performance.now();
for (let service_id = 0; service_id < 100; service_id++) {
  encodeTable({
    table: "event_information_section",
    table_id: 0x50,
    service_id,
    transport_stream_id: 1,
    original_network_id: 1,
    event_loop,
  });
}
record("encodeTable on 50,000 events, seconds", (performance.now() - start) / 1000);
