import { Analyser } from "../../src/analysis/analyser.js";
import { makeReport } from "../../src/analysis/report.js";
import { MemoryFeed } from "../../src/core/feed.js";
import { packetizeSections } from "../../src/core/section-packetizer.js";
import { MemorySink } from "../../src/core/stage.js";
import { RemuxSession } from "../../src/multiplexer/session.js";
import { encodeTable } from "../../src/psi/index.js";
import { LoopStamper } from "../../src/stages/mux/loop-stamper.js";
import { CbrMultiplexer } from "../../src/stages/mux/multiplexer.js";
import { fixture } from "./shell.js";

export const tablePackets = (pid, table) => packetizeSections(pid, encodeTable(table), { aligned: true });

/** A multiplex of the fixtures with every table that TR 101 290 asks for. `changes` replaces inputs by name. */
export function makeMultiplex({ seconds = 36, rate = 3_008_000, ...changes } = {}) {
  const inputs = Object.values({
    video: [2_300_000, fixture("video.ts")],
    audio: [188_000, fixture("audio.ts")],
    pat: [3008, fixture("pat.ts")],
    pmt: [3008, fixture("pmt.ts")],
    sdt: [1500, fixture("sdt.ts")],
    nit: [1400, fixture("nit.ts")],
    eit: [
      3008,
      tablePackets(18, {
        table: "event_information_section",
        service_id: 1,
        transport_stream_id: 1,
        original_network_id: 1,
      }),
    ],
    tdt: [300, tablePackets(20, { table: "time_date_section", UTC_time: new Date(0) })],
    ...changes,
  }).filter(Boolean);
  inputs.push([rate - inputs.reduce((sum, [share]) => sum + share, 0), fixture("null.ts")]);
  const multiplexer = new CbrMultiplexer(
    inputs.map(([share, packets]) => ({ rate: share, feed: new MemoryFeed(packets) })),
  );
  const [stamper, output] = [new LoopStamper(rate), new MemorySink()];
  for (let batch = 0; batch < (seconds * rate) / 1504 / 348; batch++) stamper.push(multiplexer.read(), output);
  return Buffer.from(output.bytes());
}

export function analyse(bytes, options = {}, pieceSize = 1 << 20) {
  const analyser = new Analyser({ name: "test", warn: () => {}, ...options });
  for (let at = 0; at < bytes.length; at += pieceSize) analyser.push(Buffer.from(bytes.subarray(at, at + pieceSize)));
  analyser.end();
  return makeReport(analyser, false);
}

export const withStatus = (report, wanted) =>
  report.checks.filter(({ status }) => status === wanted).map(({ indicator }) => indicator);

/** Each fault as a line, so that a failing test shows the cause. */
export const faultsOf = (report, maxPriority = 3) =>
  report.checks
    .filter(({ priority }) => priority <= maxPriority)
    .flatMap(({ indicator, faults }) =>
      faults.map((f) => `${indicator} PID ${f.pid} x${f.count} at ${f.firstSeconds}: ${f.message}`),
    );

/** Plays a recording through tsremux's engine. */
export function remultiplex(bytes, rate) {
  const warnings = [];
  const pieces = [Buffer.from(bytes)];
  const inputs = [{ name: "in.ts", recording: { read: () => pieces.pop() } }];
  const session = new RemuxSession({ rate, inputs, delaySeconds: 0, warn: (line) => warnings.push(line) });
  const output = new MemorySink();
  for (let batch = session.read(); batch; batch = session.read()) output.write(batch);
  return { output: Buffer.from(output.bytes()), warnings };
}
