/** Table scripts that must give the same in the built-in Python, Python 2.7 and Python 3. */
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { readScratch, run, scratch, succeed, writeScratch } from "./shell.js";

export function writeFiles(files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(scratch(name)), { recursive: true });
    writeScratch(name, content);
  }
}

const SHOW = `import binascii, os, sys
def show(made): print(binascii.hexlify(made.pack()).decode())
NUMBERS = dict(version_number=1, section_number=0, last_section_number=0)
`;

/** @param which as for tables2ts --python */
export function testScriptsIn(which) {
  const tables2ts = `tables2ts --python ${which}`;

  test(`Python ${which}: subclasses add to tables and descriptors, and their exceptions come through`, () => {
    writeFiles({
      "own.py": `${SHOW}from dvbobjects.PSI.PAT import *
from dvbobjects.PSI.NIT import *
class padded_pat(program_association_section):
    def pack_section_body(self):
        return program_association_section.pack_section_body(self) + b"\\0\\0\\xe0\\x10"
class house_name(network_descriptor):
    def __init__(self, floor):
        network_descriptor.__init__(self, network_name=b"H")
        self.floor = floor
    def bytes(self):
        return super(house_name, self).bytes() + pack("B", 10 // self.floor)
show(padded_pat(transport_stream_id=7, program_loop=[], **NUMBERS))
show(program_association_section(transport_stream_id=7, program_loop=[program_loop_item(program_number=0, PID=16)], **NUMBERS))
names = [house_name(0)]
item = transport_stream_loop_item(transport_stream_id=1, original_network_id=2, transport_descriptor_loop=names)
try: item.pack()
except ZeroDivisionError: names[0].floor = 2
try: program_loop_item(program_number=1, PID=9000).pack()
except ValueError as error: print(error)
show(item)
class counting(house_name):
    def bytes(self):
        names[-1].network_name += b"+"
        return b""
names[:] = [counting(1), network_descriptor(network_name=b"")]
show(item)`,
    });
    const [padded, plain, ...rest] = succeed(`${tables2ts} own.py`).text.split("\n");
    expect(padded).toBe(plain);
    expect(plain).toMatch(/^00b00d0007c300000000e010.{8}$/);
    expect(rest).toEqual([
      "program_loop_item.PID: 9000 is not a whole number from 0 to 8191",
      "00010002f00440024805",
      "00010002f005400040012b",
      "",
    ]);
  });

  test(`Python ${which}: fields are read as Python reads them, and a subclass of int or bytes can pack itself`, () => {
    writeFiles({
      "kinds.py": `${SHOW}from dvbobjects.PSI.NIT import *
class Id(int): pass
class Raw(bytes):
    def pack(self): return b"\\x80\\x01" + self
class Doubled(object):
    def __get__(self, owner, kind): return 2 * owner.__dict__["original_network_id"]
    def __set__(self, owner, value): owner.__dict__["original_network_id"] = value
class item(transport_stream_loop_item):
    original_network_id = Doubled()
made = item(transport_stream_id=Id(1), transport_descriptor_loop=[Raw(b"A")])
made.original_network_id = 2
made.circle = []; made.circle.append(made.circle)
show(made)`,
    });
    expect(succeed(`${tables2ts} kinds.py`).text).toBe("00010004f003800141\n");
  });

  test(`Python ${which}: additions to a copy of dvbobjects are used, and a changed class is pointed out`, () => {
    const descriptor = (name, tag, body) =>
      `class ${name}(Descriptor):\n    descriptor_tag = ${tag}\n    def bytes(self): return ${body}\n`;
    const start = "from dvbobjects.MPEG.Descriptor import Descriptor\n";
    writeFiles({
      "libs/dvbobjects/__init__.py": "",
      "libs/dvbobjects/utils/__init__.py": "import _crc32_in_c\n",
      "libs/dvbobjects/DVB/__init__.py": "",
      "libs/dvbobjects/DVB/Descriptors.py":
        start +
        descriptor("house_descriptor", 0x90, "self.text") +
        descriptor("network_descriptor", 0x40, "self.network_name + b'!'") +
        descriptor("bouquet_descriptor", 0x47, "self.bouquet_name"),
      "libs/dvbobjects/DVB/Rooms.py": start + descriptor("room_descriptor", 0x91, "b'r'"),
      "libs/dvbobjects/LOCAL/__init__.py": "",
      "libs/dvbobjects/LOCAL/Descriptors.py": start + descriptor("local_descriptor", 0x92, "b'l'"),
      "station.py": `${SHOW}sys.path.insert(0, "libs")
from dvbobjects.PSI.NIT import *
from dvbobjects.DVB.Rooms import *
from dvbobjects.LOCAL.Descriptors import local_descriptor
for made in house_descriptor(text=b"h"), room_descriptor(), local_descriptor(), bouquet_descriptor(bouquet_name=b"b"): show(made)
for name in b"a", b"b": show(network_descriptor(network_name=name))`,
    });
    const { text, stderr } = succeed(`${tables2ts} station.py`);
    expect(text).toBe("900168\n910172\n92016c\n470162\n400161\n400162\n");
    expect(stderr).toMatch(
      /^dvbobjects: network_descriptor in \S+Descriptors.py would give other bytes, and is not used.*\n$/,
    );
  });

  test(`Python ${which}: the reopen idiom keeps a long file, and commands find our tools and see os.environ`, () => {
    writeFiles({
      "write.py": `from os import system
${SHOW}from dvbobjects.PSI.PAT import *
os.mkdir("out"); os.chdir("out")
out = open("pat.sec", "wb")
out.write(program_association_section(transport_stream_id=7, program_loop=[], **NUMBERS).pack() * 2000)
out.close
out = open("pat.sec", "wb")
out.close
os.environ["PID"] = "0"
sys.exit(system("/usr/local/bin/sec2ts 0 < pat.sec > a.ts") + system("nice /no/such/sec2ts $PID < pat.sec > b.ts"))`,
    });
    succeed(
      `${tables2ts} write.py; sec2ts 0 < out/pat.sec | tee expected.ts | cmp - out/a.ts; cmp expected.ts out/b.ts`,
    );
    expect(readScratch("out/pat.sec")).toHaveLength(24000);
  });

  test(`Python ${which}: the clocks' changes come from dateutil, and arguments and the exit status pass whole`, () => {
    writeFiles({
      "lib/rules.py": `from dateutil.parser import *
from dateutil.rrule import *
AUTUMN = rrulestr("DTSTART:20300101T010000\\nRRULE:FREQ=YEARLY;BYMONTH=10;BYDAY=-1SU;COUNT=1")`,
      "time_table.py": `import os, sys, rules
print(list(rules.AUTUMN)[0])
open("word", "wb").write(sys.argv[1] if str is bytes else os.fsencode(sys.argv[1]))
sys.exit(3)`,
    });
    const result = run(`PYTHONPATH=lib ${tables2ts} time_table.py $'caf\\xe9'`);
    expect(result).toMatchObject({ status: 3, stderr: "", text: "2030-10-27 01:00:00\n" });
    expect(readScratch("word").toString("hex")).toBe("636166e9");
  });
}
