import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { faultsOf, makeMultiplex, tablePackets, withStatus } from "../support/multiplex.js";
import { run, scratch, shared, succeed, writeScratch } from "../support/shell.js";

const reportOn = (path) => JSON.parse(run(`tscheck ${path} --json`).text);
const countOf = (report, wanted) => report.checks.find(({ indicator }) => indicator === wanted).count;

test("it finds the continuity errors and late frames of the tutorial's video", () => {
  const report = reportOn(shared("data/tutorial/firstvideo.ts"));
  expect([countOf(report, "Continuity_count_error"), countOf(report, "Late_access_unit_error")]).toEqual([203, 198]);
});

const DIFFERENCES = {
  // tshark takes any repeated counter for a duplicate. ISO/IEC 13818-1, 2.4.3.3 needs the bytes to repeat too.
  "duplicate-packets.ts": 349,
  "object-carousel.ts": 1,
  // One break is in a packet marked as damaged, which TR 101 290, 2.1 counts as a transport error alone.
  "eit.ts": -1,
};

test.each(readdirSync(shared("data/captures")).filter((name) => name.endsWith(".ts")))(
  "continuity counts agree with tshark's on %s",
  (name) => {
    const path = shared(`data/captures/${name}`);
    const drops = succeed(
      `tshark -X read_format:"MPEG2 transport stream" -r ${path} -Y mp2t.cc.drop 2> /dev/null | wc -l`,
    ).text;
    expect(countOf(reportOn(path), "Continuity_count_error")).toBe(Number(drops) + (DIFFERENCES[name] ?? 0));
  },
);

/** A camera's file, and no broadcast: ffprobe too says that it is 4:2:2. */
const TRUE_ALARMS = { "mpeg2-dts.ts": ["Format_error", "Random_access_error"] };

test.each(readdirSync(shared("data/captures")).filter((name) => name.endsWith(".ts")))(
  "the receiver's view raises no false alarm on %s",
  (name) => {
    expect(withStatus(reportOn(shared(`data/captures/${name}`)).receiver, "failed")).toEqual(TRUE_ALARMS[name] ?? []);
  },
);

test.each([
  ["MPEG-2 720x576", "MPEG audio 48 kHz", "-c:v mpeg2video -bufsize 1835k -c:a mp2"],
  ["H.264 720x576", "AC-3 48 kHz", "-c:v libx264 -preset ultrafast -bufsize 2M -c:a ac3"],
  [
    "HEVC 720x576",
    "AAC ADTS 48 kHz",
    "-c:v libx265 -preset ultrafast -x265-params log-level=none -bufsize 2M -c:a aac",
  ],
])("ffmpeg's constant-rate %s with %s passes priorities 1 and 2, with its buffers modelled", (video, audio, codecs) => {
  succeed(
    `ffmpeg -v error -f lavfi -i testsrc2=s=720x576:d=2 -f lavfi -i sine=r=48000:d=2 ${codecs} -b:v 2M -maxrate 2M -muxrate 4M in.ts`,
  );
  const report = reportOn("in.ts");
  expect(faultsOf(report, 2)).toEqual([]);
  expect(withStatus(report, "passed")).toEqual(
    expect.arrayContaining(["PCR_accuracy_error", "Late_access_unit_error"]),
  );
  expect(report.pids.filter((pid) => pid.bufferPeakPercent > 0).map(({ content }) => content)).toEqual([video, audio]);
  expect(report.rate).toBe(4e6);
});

test("the page draws its lights and charts with nothing fetched, and a service called <script> stays text", async () => {
  const service_name = "</script><script>alert(1)</script>";
  const service_loop = [
    { service_id: 1, service_descriptor_loop: [{ descriptor: "service_descriptor", service_name }] },
  ];
  const sdt = tablePackets(17, {
    table: "service_description_section",
    transport_stream_id: 1,
    original_network_id: 1,
    service_loop,
  });
  writeScratch("in.ts", makeMultiplex({ sdt: [1500, sdt], tdt: null }));
  succeed("tscheck in.ts --html report.html");
  const { page, errors } = await openPage();
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(`file://${scratch("report.html")}`);
  expect(await page.locator("canvas").count()).toBe(3);
  expect([
    await page.locator(".priority li.passed").count(),
    await page.locator(".priority li.failed").allTextContents(),
  ]).toEqual([25, ["TDT (1)"]]);
  expect(await page.locator("td").allTextContents()).toContain(service_name);
  const charts = JSON.parse(await page.locator("#chart-data").textContent());
  const video = charts.map(({ lines }) => lines.find(({ label }) => label === `${service_name}, PID 2064`).colour);
  expect(new Set(video).size).toBe(1);
  expect([errors, requests.length]).toEqual([[], 1]);
});
