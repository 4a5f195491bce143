import { existsSync, mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { listCarousel } from "../../src/content/dsmcc/listing.js";
import { CarouselReceiver } from "../../src/content/dsmcc/receiver.js";
import { payloadOn, sectionsOn, timesOn } from "../support/carousels.js";
import { analyse, faultsOf } from "../support/multiplex.js";
import { datagram, frame, pcap } from "../support/pcap.js";
import { readScratch, run, scratch, shared, start, succeed, until, writeScratch } from "../support/shell.js";

/** The distinct lines of fields that tshark finds. */
function tshark(file, filter, fields) {
  const options = "-X 'read_format:MPEG2 transport stream' -o mpeg_sect.verify_crc:TRUE -o mpeg_dsmcc.verify_crc:TRUE";
  const { text } = succeed(
    `tshark ${options} -r ${file} -Y '${filter}' -T fields -E separator=' ' ${fields.map((name) => `-e ${name}`).join(" ")}`,
  );
  return [...new Set(text.trim().split("\n"))];
}

test("5000 files, one of 50 MB, empty ones and awkward names come back identical", () => {
  for (let folder = 0; folder < 50; folder++) {
    mkdirSync(scratch(`site/città ${folder}/empty`), { recursive: true });
    for (let file = 0; file < 100; file++)
      writeScratch(`site/città ${folder}/é ${file}`, `${folder} ${file}\n`.repeat(file * 7));
  }
  succeed(`head -c 50000000 /dev/urandom > site/big; echo latin > site/$'\\xe9'; oc-update site B 1 2003 1
    dsmcc-receive --tree out site.ts; diff -r site out`);
});

test("a 64 MB firmware image comes back exact", () => {
  succeed(`head -c 64M /dev/urandom > box.bin
    firmware2ssu box.bin --oui 1 --model 2 --version 3 --rate 20M --cycles 1 | dsmcc-receive --tree out; cmp box.bin out/box.bin`);
});

test("--tree reads a broadcast carousel as OpenCaster's layout has it", () => {
  const capture = shared("data/captures/object-carousel.ts");
  succeed(
    `dsmcc-receive --tree out ${capture}; ts2sec ${capture} 1898 | dsmcc-receive old 300 1898 10; diff -r out old/services/1/`,
  );
});

test("tshark reads our DII, DDB, DSI, AIT and MPE sections", () => {
  writeScratch("in.pcap", pcap([frame(datagram(28)), frame(datagram(1400))]));
  succeed(`head -c 5000 /dev/zero > box.bin; firmware2ssu box.bin --oui 1 --model 2 --version 3 > ssu.ts
    mkdir app; cp box.bin app; oc-update app B 5 2003 7 0; ts2sec app.ts 2003 | sec2ts -s 2003 > oc.ts
    ip2sec --pcap in.pcap | sec2ts -s 1001 > mpe.ts
    tscbrmuxer c:2300000 video.ts b:15040 pat.ts b:15040 pmt.ts o:3M null.ts | tsstamp - 3M |
      tshbbtv - --url https://example.com/app/start.html --name Quiz --org-id 19 --app-id 5 > ait.ts`);
  const dsmcc = (...names) => names.map((name) => `mpeg_dsmcc.${name}`);
  expect(
    tshark(
      "oc.ts",
      "mpeg_dsmcc.ddb.module_id",
      dsmcc("download_id", "ddb.module_id", "ddb.version", "ddb.block_num", "last_section_number"),
    ),
  ).toEqual(["0x00000007 0x0001 0x05 0x0000 0", "0x00000007 0x0002 0x05 0x0000 1", "0x00000007 0x0002 0x05 0x0001 1"]);
  const dii = dsmcc("transaction_id", "dii.download_id", "dii.block_size", "dii.module_count", "dii.module_size");
  // The second module is the file of 5000 bytes, in a BIOP message.
  expect(tshark("oc.ts", "mpeg_dsmcc.message_id == 0x1002", dii)).toEqual(["0x80050002 0x00000007 4066 2 123,5044"]);
  expect(
    tshark(
      "oc.ts",
      "mpeg_sect.table_id == 0x3b && !mpeg_dsmcc.message_id",
      dsmcc("table_id_extension", "version_number"),
    ),
  ).toEqual(["0x0000 5"]);
  succeed("ts2sec ssu.ts 2003 | sec2ts -s 2003 > dc.ts");
  // The version inside the transactionId comes from the image. The downloadId is the same number.
  expect(tshark("dc.ts", "mpeg_dsmcc.message_id == 0x1002", dii)).toEqual([
    expect.stringMatching(/^(0x80[0-9a-f]{2}000[23]) \1 4066 1 5000$/),
  ]);
  const ait = [
    "app_type",
    "app.org_id",
    "app.app_id",
    "descr.app_name.name",
    "descr.trpt_proto.url_base",
    "descr.sim_app_loc.initial_path",
  ];
  expect(
    tshark(
      "ait.ts",
      "dvb_ait",
      ait.map((name) => `dvb_ait.${name}`),
    ),
  ).toEqual(["0x0010 0x00000013 0x0005 Quiz https://example.com/app/ start.html"]);
  expect(
    tshark("mpe.ts", "dvb_data_mpe", ["dvb_data_mpe.dst_mac", "ip.dst", "ip.len", "mpeg_sect.crc.status"]),
  ).toEqual(["02:03:04:05:06:07 239.129.2.3 28 1", "02:03:04:05:06:07 239.129.2.3 1400 1"]);
});

test("the inotifywait loop changes a file on air, and every cycle is whole", async () => {
  succeed("mkdir app; seq 30000 > app/list; echo 0 > app/index.html; oc-update.sh app 0xB 1 2003 1");
  start(
    `VER=1; while inotifywait -rq -e close_write app; do VER=$(( (VER + 1) & 15 )); oc-update.sh app 0xB $VER 2003 1 2 0 0 4066 0 2; done > /dev/null`,
  );
  const air = start(
    "tscbrmuxer b:2M app.ts b:100k null.ts | tstimedwrite - 4M | tee air.ts | dsmcc-receive --tree out --pid 2003",
  );
  for (const text of ["1\n", "2\n", "3\n"]) {
    let saved = 0;
    await until(() => {
      // The loop misses a save that comes while it is not waiting.
      if (Date.now() - saved > 1500) {
        writeScratch("app/index.html", text);
        saved = Date.now();
      }
      return existsSync(scratch("out/index.html")) && `${readScratch("out/index.html")}` === text;
    });
  }
  const stream = readScratch("air.ts");
  const receiver = new CarouselReceiver(
    { settled: () => expect(listCarousel(receiver).complete).toBe(true) },
    0,
    expect.fail,
  );
  let announced = 0;
  for (const section of sectionsOn(2003, stream.subarray(0, stream.length - (stream.length % 188)))) {
    const version = section[5];
    if (version !== announced) expect(receiver.missing).toBe(0);
    announced = version;
    receiver.write(section);
  }
  expect(air.stderr.replace(/.*(now holds 2 files|output bitrate).*\n/g, "")).toBe("");
});

const FFMPEG =
  "ffmpeg -v error -f lavfi -i testsrc2=d=6 -f lavfi -i sine=d=6 -c:v mpeg2video -b:v 900k -maxrate 1500k -bufsize 900k -c:a mp2 -b:a 128k";

test.each([
  ["ffmpeg's constant rate", () => `${FFMPEG} -muxrate 2M in.ts`, 2e6, false],
  ["ffmpeg's variable rate", () => `${FFMPEG} in.ts`, undefined, true],
  ["a broadcast capture", () => `cp ${shared("data/captures/h264-eac3.ts")} in.ts`, undefined, true],
])("tshbbtv on %s keeps the media, adds no fault, and fires on time", (_, make, ownRate, needsRate) => {
  const times = [0, 0.013, 0.25, 0.5, 0.501, 0.77];
  writeScratch("events.txt", times.map((time) => `${time} go\n`).join(""));
  succeed(`${make()}; mkdir app; seq 2000 > app/index.html`);
  const command = "tshbbtv in.ts --dir app --events events.txt";
  const rate = ownRate ?? Number(/--rate (\d+)/.exec(run(command).stderr)[1]);
  succeed(
    `${command} ${needsRate ? `--rate ${rate}` : ""} > out.ts; dsmcc-receive --tree out out.ts; cmp app/index.html out/index.html`,
  );
  const [input, output] = [readScratch("in.ts"), readScratch("out.ts")];
  const ids = succeed("ffprobe -v quiet -show_entries stream=id,codec_type -of csv in.ts").text.match(
    /(?<=(video|audio),)0x\w+/g,
  );
  for (const pid of new Set(ids.map(Number)))
    expect(payloadOn(pid, output).equals(payloadOn(pid, input)), `PID ${pid}`).toBe(true);
  const kind = (fault) => fault.replace(/ x\d.*/, "");
  const before = faultsOf(analyse(input)).map(kind);
  expect(faultsOf(analyse(output)).filter((fault) => !before.includes(kind(fault)))).toEqual([]);
  const errors = timesOn(2003, output, rate).map((time, index) => Math.abs(time - times[index]));
  expect(errors).toHaveLength(times.length);
  expect(Math.max(...errors)).toBeLessThan(0.04);
});

test("mpe2sec takes what is routed into a TUN device, and runs ifup and ifdown unless told not to", () => {
  writeScratch("ifup", '#!/bin/sh\necho "$0" >> calls; ip addr add 192.0.2.1/24 dev $1; ip link set $1 up\n');
  writeScratch("ifdown", '#!/bin/sh\necho "$0" >> calls\n');
  const { text } = succeed(
    `chmod +x ifup ifdown; PATH=.:$PATH; set -m
    session() {
      mpe2sec $1 dvb0 > $2 & job=$!
      until grep -q hello $2; do (echo hello > /dev/udp/192.0.2.2/5000) 2> /dev/null || true; sleep 0.1; done
      kill -INT $job; wait $job
    }
    session "" made.sec; while ip link show dvb0 > /dev/null; do sleep 0.1; done
    ip tuntap add dvb0 mode tun; ./ifup dvb0; session -p kept.sec; cat calls`,
    { isolated: true, seconds: 30 },
  );
  expect(text.match(/if\w+/g)).toEqual(["ifup", "ifdown", "ifup"]);
  for (const sections of [readScratch("made.sec"), readScratch("kept.sec")]) {
    const start = sections.indexOf("hello") - 28 - 12;
    expect(sections.subarray(start, start + 13).toString("hex")).toBe("3eb02f0000c100000000000045");
  }
  expect(run("mpe2sec 'a;b'", { isolated: true }).status).toBe(1);
  expect(run("mpe2sec lo", { isolated: true })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/socat has stopped/),
  });
});

test("ip2sec captures on an interface, and stops at a bad interface or filter", () => {
  writeScratch(
    "capture.sh",
    `ip link set lo up; ip2sec lo "udp port 5000" > out.sec & job=$!
    until grep -q hello out.sec; do kill -0 $job; echo hello > /dev/udp/127.0.0.1/5000; sleep 0.1; done; kill $job; wait $job`,
  );
  // As root, tcpdump would change to its own user, which a namespace with one user does not have.
  succeed("unshare --map-user=1000 --map-group=1000 --net --keep-caps bash -e capture.sh", { seconds: 30 });
  expect(readScratch("out.sec").subarray(0, 3).toString("hex")).toBe("3eb02f");
  for (const words of ["absent0", "lo 'no such filter'"])
    expect(run(`ip2sec ${words}`, { isolated: true }).status).toBe(2);
});
