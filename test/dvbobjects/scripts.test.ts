import { existsSync, mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { packetizeSections } from "../../src/core/section-packetizer.js";
import { runScript } from "../../src/dvbobjects/run-script.js";
import { encodeSection } from "../../src/psi/index.js";
import { testScriptsIn } from "../support/scripts.js";
import { readScratch, run, scratch, succeed, writeScratch } from "../support/shell.js";

function python(source, words = "") {
  writeScratch("script.py", Buffer.from(source, "latin1"));
  return run(`tables2ts script.py ${words}`);
}

function printed(source, words = "") {
  const { stderr, status, stdout } = python(source, words);
  expect({ stderr, status }).toEqual({ stderr: "", status: 0 });
  return stdout.toString("latin1").trimEnd().split("\n");
}

const TUTORIAL_STYLE = `#!/usr/bin/env python
# Citt\xe0: a comment in Latin-1, with a ' in it
import os, sys, pdb
from os import system
from dvbobjects.PSI.SDT import *
from dvbobjects.PSI.TDT import (time_date_section,)

def service(number):
\treturn service_loop_item (
\t\tservice_ID = number, EIT_schedule_flag = 00, EIT_present_following_flag = 01, # flags
    \t\trunning_status = 4, free_CA_mode = 0,
\t\tservice_descriptor_loop = [
\t\t\tservice_descriptor(service_type = 0x1, service_provider_name = "", service_name = "\\005Citt\xe0 %(n)02d" % {"n": number}),
\t\t],
\t)

sdt = service_description_section(transport_stream_id = int(sys.argv[1]), original_network_id = 1, service_loop = [],
\tversion_number = 33, section_number = 0, last_section_number = 0)
for number in range(1, 4):
\tif number == 2:
\t\tcontinue
        sdt.service_loop.append(service(number));
sdt.set(original_network_id = 9)
minute = 45
tdt = time_date_section(year = 124, month = 06, day = 01, hour = 0x23, minute = minute / 10 * 16 + minute % 10, second = 0, version_number = 1)

out = open("./sdt.sec", "wb")
out.write(sdt.pack())
out.close
out = open("./sdt.sec", "wb") # flushes
out.close
os.system('/usr/local/bin/sec2ts ' + str(17) + ' < ./sdt.sec > ./first.ts')
with open("tdt.sec", "wb") as out:
\tout.write(tdt.pack())
system("../tools/sec2ts 20<tdt.sec>>first.ts")
os.system("mkdir out; cat tdt.sec | /opt/bin/sec2ts 20 > 'out/t t.ts' && rm *.sec")
`;

test("a script with tabs, legacy octals, CRLF and Latin-1 gives the expected files", () => {
  expect(python(TUTORIAL_STYLE.replaceAll("\n", "\r\n"), "7")).toMatchObject({ status: 0, stderr: "" });
  const service_loop = [1, 3].map((service_id) => ({
    service_id,
    EIT_present_following_flag: true,
    service_descriptor_loop: [
      { descriptor: "service_descriptor", service_name: { text: `Città 0${service_id}`, encoding: "ISO-8859-9" } },
    ],
  }));
  const sdt = encodeSection({
    table: "service_description_section",
    transport_stream_id: 7,
    original_network_id: 9,
    version_number: 1,
    service_loop,
  });
  const tdt = packetizeSections(20, [encodeSection({ table: "time_date_section", UTC_time: "2024-06-01T23:45Z" })]);
  expect(readScratch("first.ts")).toEqual(Buffer.concat([packetizeSections(17, [sdt]), tdt]));
  expect(readScratch("out/t t.ts")).toEqual(tdt);
  expect(existsSync(scratch("sdt.sec"))).toBe(false);
});

test("users' own classes, in a sibling module, go in any loop", () => {
  mkdirSync(scratch("it's here/dvbobjects"), { recursive: true });
  writeScratch("it's here/dvbobjects/__init__.py", "raise Exception('a copy of the old library')");
  writeScratch(
    "it's here/mine.py",
    `from dvbobjects.MPEG.Descriptor import *
from dvbobjects.MPEG.Section import Section
class room_descriptor(Descriptor):
    descriptor_tag = 0x90
    def bytes(self):
        body = string.join(map(lambda x: x.pack(), self.rooms), "")
        return pack("!B%ds" % len(body), 0xF0 | self.floor, body)
class room(DVBobject):
    def pack(self): return pack("!H", self.number << 1)
class hotel_section(Section):
    table_id = 0x91
    def pack_section_body(self):
        self.table_id_extension = 0x1234
        return self.rooms.pack()
`,
  );
  writeScratch(
    "it's here/main",
    `#!/usr/bin/python
from mine import *
from dvbobjects.PSI.PMT import *
import os
def main():
    rooms = room_descriptor(floor=3, rooms=[room(number=n) for n in (1, 2)])
    stream_loop_item(stream_type=6, elementary_PID=1, element_info_descriptor_loop=[rooms]).dump()
    section = hotel_section(rooms=rooms, version_number=1, section_number=0, last_section_number=0).pack()
    print section[:-4].encode("hex"), crc32.CRC_32(section), os.path.dirname(__file__)
if __name__ == "__main__": main()
`,
  );
  expect(succeed(`tables2ts "it's here/main"`).text).toBe(
    "06 e0 01 f0 07 90 05 f3 00 02 00 04\n91b0101234c300009005f300020004 0 it's here\n",
  );
});

testScriptsIn("builtin");

test("the helpers of dvbobjects", () => {
  const source = `import sys
from dvbobjects.MPEG.EBUTeletext import *
from dvbobjects.DVB.DataCarousel import *
print MJD_convert(93, 10, 13), hex(crc32.CRC_32("123456789")), repr(CDR("ab")), hamming84(0), oddparity(3), invert(1)
print TransactionId(version=5, identification=1, updateFlag=1).HEX, sys.argv`;
  expect(printed(source, "-- -x --sec $'caf\\xe9'")).toEqual([
    String.raw`49273.0 0x376e6e7 'ab\x00\xff' 21 131 128`,
    String.raw`0x80050003 ['script.py', '-x', '--sec', 'caf\xe9']`,
  ]);
});

test("GBK literals keep their bytes, even one that looks like a backslash", () => {
  expect(printed('# coding: gbk\nprint "\xd6\xd0\x81\\".encode("hex")')).toEqual(["d6d0815c"]);
});

test("print reaches standard error, and sys.exit sets the status and keeps the files", () => {
  const result = python('import sys\nopen("kept", "w").write("x")\nprint >> sys.stderr, "usage:", 1\nsys.exit(3)');
  expect(result).toMatchObject({ status: 3, stderr: "usage: 1\n", text: "" });
  expect(readScratch("kept").toString()).toBe("x");
});

test.each([
  ["import os\nimport sqlite3", "script.py:2: the built-in Python does not support the module sqlite3"],
  ["\nfrom dvbobjects.PSI.XYZ import *", "script.py:2: ImportError: No module named dvbobjects.PSI.XYZ"],
  ["x = 1\nif x\n  pass", "script.py:2: SyntaxError"],
  ["x = [\n1,\n", "script.py:1: SyntaxError: this bracket is never closed"],
  ["\nmonth = 08", "script.py:2: SyntaxError: 08 is not an octal number"],
  [`x = ${"[".repeat(5000)}`, "deeper than the limit of 100"],
  ["def f(): f()\nf()", "script.py:1: the built-in Python does not support so large a value, or so deep"],
  ["open('no/folder', 'wb')", "script.py:1: IOError: [Errno 2] No such file or directory: 'no/folder'"],
  [
    "from dvbobjects.PSI.NIT import *\nnetwork_descriptor(network_name=u'caf\\xe9').pack()",
    "script.py:2: ValueError: network_descriptor.network_name is Unicode; encode() it first",
  ],
  [
    "from dvbobjects.PSI.PAT import *\nprogram_loop_item(PID=1).pack()",
    "script.py:2: AttributeError: program_loop_item.program_number is missing",
  ],
])("a fault names its line: %#", (source, message) => {
  writeScratch("script.py", source);
  expect(() => runScript({ path: scratch("script.py"), words: [], python: "builtin" })).toThrow(message);
});

test("a script that fails leaves the file that it was writing", () => {
  writeScratch("pat.sec", "old");
  expect(python('out = open("pat.sec", "wb")\nout.write("new")\nout.write(1 / 0)')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^tables2ts: script.py:3: ZeroDivisionError.*\n$/),
  });
  expect(readScratch("pat.sec").toString()).toBe("old");
});

test("D32: the reopen idiom keeps any amount, and an honest reopening truncates", () => {
  const source = `
for name, size in ("big", 10000), ("big", 9000):
    out = open(name, "wb")
    out.write("x" * size)
    out = open(name, "wb")
out = open("empty", "wb"); out.write("x"); out.close(); open("empty", "wb")
print len(open("big").read())`;
  expect(printed(source)).toEqual(["9000"]);
  expect([readScratch("big").toString(), readScratch("empty").length]).toEqual(["x".repeat(9000), 0]);
});
