/** tscast's example, fed to programs that people watch television with. */
import { expect, test } from "vitest";
import { run, shared, succeed, writeScratch } from "../support/shell.js";

const EXAMPLE = 'tscaster init station > /dev/null; echo "country: GBR" >> station/multiplex.yaml';
const record = (seconds, more = "") =>
  succeed(`${EXAMPLE}; tscast station/multiplex.yaml --to out.ts --duration ${seconds} ${more}`);
const linesOf = (text, pattern) => text.split("\n").filter((line) => pattern.test(line));

test("VDR, given only the frequency, finds the services, their tracks, the teletext and the guide", () => {
  const tuning = "474000000:B8C23D0G8M64S0T8Y0:T:0";
  succeed(`${EXAMPLE}; mkdir vdr; touch vdr/sources.conf`);
  writeScratch("vdr/channels.conf", `Unknown:${tuning}:0:0:0:0:1:9018:1:0\n`);
  writeScratch("vdr/setup.conf", "UpdateChannels = 5\n");
  writeScratch("vdr/svdrphosts.conf", "127.0.0.1\n");
  const { text } = run(
    `$ROOT/test/stand-ins/satip-tuner > /dev/null 2>&1 &
    tscast station/multiplex.yaml --to rtp://127.0.0.1:7001 > /dev/null 2>&1 &
    vdr --config=$PWD/vdr --video=$PWD/vdr --cachedir=$PWD/vdr --epgfile=- --no-kbd --port=6419 \\
      -P'satip -d 1 -s 127.0.0.1:8554|DVBT-1|tuner:0x08' > /dev/null 2>&1 &
    ask() { printf '%s\\nQUIT\\n' "$1" | socat -t 2 - tcp:127.0.0.1:6419 | tr -d '\\r'; }
    until ask LSTC | grep -q ':290=' && ask 'LSTE 1' | grep -q 'Test Card'; do ask SCAN > /dev/null; sleep 1; done
    ask LSTC; ask 'LSTE 1'`,
    { isolated: true, seconds: 80 },
  );
  const channels = linesOf(text, /^250[ -]\d/).map((line) => line.slice(6).replace(/:\d+:\w+:T:\d+/, ""));
  // The name and provider; video, audio, teletext and CA; then the service, network and stream ids.
  expect(channels).toEqual([
    "One;Example network:257=2:258=eng@3:259:0:1:9018:1:0",
    "Two;Example network:273=2:274=eng@3:0:0:2:9018:1:0",
    "Tone Radio;Example network:0:290=eng@3:0:0:3:9018:1:0",
  ]);
  expect(text).toContain("215-T The Test Card Hour");
}, 90_000);

// The later the hour, the more sections a schedule has.
test.each(["04:00:01.2", "22:10:00.8"])("at %s, VLC lists the tracks and the guide, with no complaint", (time) => {
  const tomorrow = new Date(Date.now() + 86_400_000).toISOString().slice(0, 10);
  record(7, `--now ${tomorrow}T${time}Z`);
  // VLC will not run as root. In a user namespace with no map, it is nobody.
  const log = succeed(
    "cat out.ts | HOME=$PWD unshare --user vlc -I dummy -vv --play-and-exit --vout dummy --aout dummy - 2>&1",
    { isolated: true },
  ).text;
  for (const found of [
    "name=Tone Radio",
    "name=One",
    "ttxt type=Teletext lan=eng page=100",
    "ttxt type=Teletext subtitles lan=eng page=888",
    "Test Card",
  ])
    expect(log).toContain(found);
  expect(linesOf(log, /ts demux (warning|error)/)).toEqual([]);
});

test("DVBlast has no complaint", () => {
  record(6);
  writeScratch("outputs", "127.0.0.1:7010/udp 1 1\n");
  const log = run(
    `tsudpreceive 127.0.0.1 7010 > one.ts 2> /dev/null &
    sleep 1; dvblast -D 127.0.0.1:7001/udp -c outputs -C -e -x text -Q 8000 2>&1 &
    sleep 1; tsudpsend out.ts 127.0.0.1 7001 8M; wait $!`,
    { isolated: true },
  ).text;
  for (const table of ["PAT", "PMT", "SDT", "NIT", "EIT"]) expect(log).toContain(`new ${table}`);
  // It says that it is restarting before it has read anything.
  expect(linesOf(log, /^(warning|error)/)).toEqual(["warning: restarting"]);
});

test("GStreamer's one complaint is the one that it has of a broadcast", () => {
  record(4);
  const complaints = (path) => {
    const log = run(
      `GST_DEBUG_NO_COLOR=1 GST_DEBUG=*ts*:2 gst-launch-1.0 -q filesrc location=${path} ! tsparse ! fakesink`,
    ).stderr;
    return new Set(linesOf(log, /WARN|ERROR/).map((line) => line.replace(/.*PID 0x\w+ /, "")));
  };
  const ofBroadcast = complaints(shared("data/captures/eit.ts"));
  expect([...complaints("out.ts")].filter((complaint) => !ofBroadcast.has(complaint))).toEqual([]);
  expect(succeed("gst-launch-1.0 filesrc location=out.ts ! tsdemux ! fakesink").text).toContain("Got EOS");
});

test("libzvbi reads the time in packet 8/30", () => {
  record(2.5, "--now 2027-07-01T19:59:59Z");
  const { text } = succeed("gcc -o time $ROOT/test/interop/zvbi-time.c -lzvbi; ts2pes out.ts 259 | ./time");
  const start = Date.parse("2027-07-01T19:59:59Z") / 1000;
  expect(text).toBe([0, 1, 2].map((second) => `${start + second} 3600\n`).join(""));
});
