/** Table scripts in the machine's own Python 2.7 and Python 3, and whole OpenCaster projects. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { findPython } from "../../src/dvbobjects/real/find-python.js";
import { decodeSection } from "../../src/psi/index.js";
import { PROGRAMS, printedByRealPython, RECORDING, runBuiltIn } from "../dvbobjects/python27/programs.js";
import { testScriptsIn, writeFiles } from "../support/scripts.js";
import { readScratch, run, start, succeed, until } from "../support/shell.js";

testScriptsIn("2");
testScriptsIn("3");

const python2 = findPython("2");
if (!python2) throw new Error("these tests need Python 2.7: export TSCASTER_PYTHON2=$(.ci/python2)");

test("the recording for the differential test is what Python 2.7 prints", () => {
  const recorded = JSON.parse(readFileSync(RECORDING, "utf8"));
  for (const [kind, sources] of Object.entries(PROGRAMS)) {
    expect(sources.map((source) => printedByRealPython(python2, source))).toEqual(recorded[kind]);
  }
});

test("the built-in types have the methods of Python 2.7's, or refuse them", () => {
  const samples = ['""', 'u""', "[]", "()", "{}", "1", "1L", "1.0", "True", "None"];
  const list = `for sample in ${samples.map((sample) => `'${sample}'`)}:
    for name in dir(eval(sample)): print 'print hasattr(%s, "%s")' % (sample, name)`;
  const programs = printedByRealPython(python2, list).trim().split("\n");
  expect(programs.length).toBeGreaterThan(400);
  expect(programs.filter((source) => runBuiltIn(source).printed === "False\n")).toEqual([]);
});

test("letters and character sets agree with Python 2.7's, wherever the built-in Python does not refuse", () => {
  const sets =
    "iso8859-2 iso8859-5 iso8859-7 iso8859-9 iso8859-15 cp1250 cp1251 cp1252 cp1255 koi8-r cp857 gbk gb18030 gb2312 big5 euc-kr shift_jis".split(
      " ",
    );
  const program = (attempt) => `${attempt}
def describe(c):
    print [c, c.upper(), c.lower(), (c + u"a").title(), c.isalpha(), c.isalnum(), c.isupper(), c.islower(), c.isspace()]
def encode(c, name): print [c, name, c.encode(name, "replace")]
for c in map(unichr, range(0x700) + range(0x1e00, 0x2200) + range(0x3000, 0x3100) + range(0x4e00, 0xd800, 97)):
    attempt(lambda: describe(c))
    for name in ${JSON.stringify(sets)}: attempt(lambda: encode(c, name))
`;
  const real = new Set(printedByRealPython(python2, program("def attempt(action): action()")).split("\n"));
  const ours = runBuiltIn(program("from dvbobjects._codec import attempt")).printed.split("\n");
  expect(ours.length).toBeGreaterThan(0.6 * real.size);
  expect(ours.filter((line) => !real.has(line))).toEqual([]);
});

test("os.environ has Python's order", () => {
  writeFiles({ "order.py": "import os\nprint os.environ.keys()" });
  const start = "env -i A=1 SERVICE_2=x SERVICE_1=y LANG=C TZ=UTC PID=3";
  expect(succeed(`${start} ${process.execPath} $ROOT/bin/tables2ts --python builtin order.py`).text).toBe(
    succeed(`${start} ${python2} order.py`).text,
  );
});

test("local time is the C library's", () => {
  writeFiles({
    "zones.py": `import time
print time.timezone, time.altzone, time.daylight, time.tzname
for t in range(0, 2 ** 32, 9999991): print time.localtime(t)`,
  });
  for (const zone of [
    "Europe/Rome",
    "Europe/Dublin",
    "America/Sao_Paulo",
    ":Australia/Lord_Howe",
    "Asia/Kolkata",
    "EST5",
  ]) {
    succeed(`export TZ=${zone}; diff <(tables2ts --python builtin zones.py) <(tables2ts --python 2 zones.py)`);
  }
});

test("recurrence rules give the days that dateutil does", () => {
  const parts = [
    "",
    ";INTERVAL=2;WKST=SU",
    ";BYMONTH=3,10;BYDAY=-1SU",
    ";BYDAY=2MO",
    ";BYDAY=TU,SA;BYHOUR=1,2",
    ";BYMONTHDAY=-1,13",
  ];
  const rules = ["YEARLY", "MONTHLY", "WEEKLY", "DAILY"].flatMap((unit) =>
    parts.map((part) => `FREQ=${unit};COUNT=6${part}`),
  );
  writeFiles({
    "rules.py": `from datetime import datetime
from dateutil.rrule import *
for rule in ${JSON.stringify(rules)}:
    days = rrulestr(rule, dtstart=datetime(2028, 1, 31, 1, 30))
    print("%s %s %s" % ([str(day) for day in days], days[1], days.before(datetime(2029, 1, 1))))`,
  });
  // Debian's Python has the real one, from .ci/packages.
  expect(succeed("tables2ts --python builtin rules.py").text).toBe(succeed("/usr/bin/python3 rules.py").text);
});

const GUIDE = `import argparse, sqlite3, subprocess
from dvbobjects.PSI.EIT import *
parser = argparse.ArgumentParser()
parser.add_argument("--service", type=int)
database = sqlite3.connect(":memory:")
database.execute("create table events (id, hour, title)")
database.executemany("insert into events values (?, ?, ?)", [(1, 0x20, u"Citt\\u00e0"), (2, 0x21, u"Film")])
events = [event_loop_item(event_id=number, start_year=130, start_month=1, start_day=2, start_hours=hour, start_minutes=0,
    start_seconds=0, duration_hours=1, duration_minutes=0, duration_seconds=0, running_status=4, free_CA_mode=0,
    event_descriptor_loop=[short_event_descriptor(ISO639_language_code="ita", event_name=b"\\x15" + title.encode("utf-8"), text="")])
    for number, hour, title in database.execute("select * from events")]
with open("eit.sec", "wb") as out:
    out.write(event_information_section(table_id=EIT_ACTUAL_TS, service_id=parser.parse_args().service, transport_stream_id=1,
        original_network_id=1, segment_last_section_number=0, event_loop=events, version_number=1, section_number=0,
        last_section_number=0).pack())
subprocess.check_call(["/usr/local/bin/sec2ts", "18"], stdin=open("eit.sec", "rb"), stdout=open("eit.ts", "wb"))
print(1 / 2)
`;

test.each([
  ["#!/usr/bin/env python", "tables2ts eit.py", "0"],
  ["#!/usr/bin/env python", "./eit.py", "0"],
  ["#!/usr/bin/env python3", "tables2ts eit.py", "0.5"],
  ["#!/usr/bin/env python3", "./eit.py", "0.5"],
  ["f''", "python eit.py", "0.5"],
])("an EIT from sqlite3: %s, started as %s", (firstLine, command, half) => {
  writeFiles({ "eit.py": `${firstLine}\n${GUIDE}` });
  const { text, stderr } = succeed(
    `chmod +x eit.py; eval "$(tscaster compat oc)"; ${command} --service 5; sec2ts 18 < eit.sec | cmp - eit.ts`,
  );
  expect({ text, stderr }).toEqual({ text: `${half}\n`, stderr: "" });
  const { service_id, event_loop } = decodeSection(readScratch("eit.sec"));
  expect(service_id).toBe(5);
  expect(JSON.stringify(event_loop)).toMatch(/2030-01-02T20:00.*Città.*2030-01-02T21:00.*Film/);
});

test("a script that the built-in Python gives up on before any effect runs once, in Python 2.7", () => {
  writeFiles({ "late.py": 'print "start"\nclass Name(unicode): pass\nopen("log", "a").write(Name("once"))\n1 / 0' });
  const stderr = expect.stringMatching(/^Traceback.*\n {2}File "late.py", line 4.*\n.*\nZeroDivisionError/);
  expect(run("tables2ts late.py")).toMatchObject({ status: 1, text: "start\n", stderr });
  expect(readScratch("log").toString()).toBe("once");
});

test("stopping tables2ts stops the real Python", async () => {
  writeFiles({
    "wait.py": "import os, select\nopen('pid', 'w').write(str(os.getpid()))\nselect.select([], [], [])",
    pid: "",
  });
  const job = start("exec tables2ts wait.py");
  await until(() => readScratch("pid").length > 0);
  job.child.kill("SIGTERM");
  expect(await job.exited).toBe(143);
  expect(() => process.kill(Number(readScratch("pid")), 0)).toThrow("ESRCH");
});

test("after compat, other scripts get the machine's own Pythons", () => {
  writeFiles({ "version.py": "import sys\nprint(sys.version)" });
  const { text } = succeed(
    'python3 version.py; eval "$(tscaster compat oc)"; python3 version.py; python2 version.py | head -1; python -c "print(6 * 7)"',
  );
  expect(text).toMatch(/^(3\..*\n)\1^2\.7.*\n42\n$/m);
});

test("a watcher of close_write hears every table that a script writes, and a carousel", async () => {
  writeFiles({
    "s.py": 'import os\nopen("t.sec", "wb").close()\nos.system("sec2ts 0 < t.sec > t.ts")',
    "t.ts": "",
    "site/a": "a",
    "site.ts": "",
    heard: "",
  });
  const watcher = start("inotifywait -m -e close_write --format %w t.ts site.ts > heard");
  await until(() => watcher.stderr.includes("Watches established"));
  const heard = (name) => readScratch("heard").toString().split(name).length - 1;
  for (const times of [1, 2, 3]) {
    succeed("tables2ts s.py");
    await until(() => heard("t.ts") >= times);
  }
  succeed("oc-update.sh site 0xB 1 2003 1");
  await until(() => heard("site.ts") === 1);
});

test("a project in OpenCaster's style gives pictures and sound after one eval", () => {
  writeFiles({
    "tables.py": `#!/usr/bin/env python
import os
from dvbobjects.PSI.PAT import *
from dvbobjects.PSI.PMT import *
numbers = dict(version_number = 1, section_number = 0, last_section_number = 0)
pat = program_association_section(transport_stream_id = 1, program_loop = [program_loop_item(program_number = 01, PID = 1031)], **numbers)
streams = [stream_loop_item(stream_type = kind, elementary_PID = pid, element_info_descriptor_loop = []) for kind, pid in (2, 2064), (3, 2068)]
pmt = program_map_section(program_number = 1, PCR_PID = 2064, program_info_descriptor_loop = [], stream_loop = streams, **numbers)
for name, table, pid in ("pat", pat, 0), ("pmt", pmt, 1031):
\tout = open("./%s.sec" % name, "wb")
\tout.write(table.pack())
\tout.close
\tout = open("./%s.sec" % name, "wb")
\tout.close
\tos.system("/usr/local/bin/sec2ts " + str(pid) + " < ./%s.sec > ./%s.ts" % (name, name))
`,
    "build.sh": `#!/bin/sh -e
ffmpeg -v error -f lavfi -i testsrc=s=352x288:r=25:d=3 -c:v mpeg2video -b:v 1500k -maxrate 1500k -bufsize 1835008 -f mpeg2video v.m2v
ffmpeg -v error -f lavfi -i sine=1000:d=3:r=48000 -ac 2 -c:a mp2 -b:a 128k -f mp2 a.mp2
esvideompeg2pes v.m2v > v.pes 2> v.pes.length
esaudio2pes a.mp2 1152 48000 384 -1 3600 > a.pes
pesvideo2ts 2064 25 112 2300000 -1 v.pes > v.ts
pesaudio2ts 2068 1152 48000 384 -1 a.pes > a.ts
./tables.py
mkfifo muxed.fifo stamped.fifo
tscbrmuxer b:2300000 v.ts b:188000 a.ts b:15040 pat.ts b:15040 pmt.ts o:3000000 null.ts > muxed.fifo &
tsstamp muxed.fifo 3000000 > stamped.fifo &
head -c 1880000 stamped.fifo > out.ts
`,
  });
  succeed(
    'chmod +x build.sh tables.py; PATH=$(cut -d: -f2- <<< "$PATH"); eval "$("$ROOT/bin/tscaster" compat oc)"; ./build.sh',
  );
  const sound = succeed("ffmpeg -t 2 -i out.ts -vn -af astats -f null -").stderr;
  expect(24000 * Number(/Zero crossings rate: (\S+)/.exec(sound)[1])).toBeCloseTo(1000, -1.5);
  expect(succeed("ffmpeg -v quiet -i out.ts -map 0:v -f framecrc -").text.match(/^0,/gm).length).toBeGreaterThan(100);
});

test("pesvideo2ts takes the rate that the video has, however unusual", () => {
  succeed(
    "ffmpeg -v error -f lavfi -i color=s=352x288:r=12.5:d=2 -c:v libx264 -f h264 v.264; esvideo2pes v.264 > v.pes",
  );
  succeed(
    "for fps in auto 12.5 12 25/2; do pesvideo2ts 100 $fps b2000000 1M 0 v.pes v.pes | cksum; done | uniq | wc -l | grep -x 1",
  );
  expect(run("pesvideo2ts 100 15 b2000000 1M 0 v.pes")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("has 12.5"),
  });
});
