import { expect, test } from "vitest";
import { makeMultiplex, tablePackets } from "../support/multiplex.js";
import { collect, freePort, isListening, run, start, succeed, until, writeScratch } from "../support/shell.js";

test("the report fits a screen, and the exit code follows the priorities", () => {
  writeScratch("clean.ts", makeMultiplex());
  writeScratch("no-sdt.ts", makeMultiplex({ seconds: 3, sdt: null }));
  const lines = succeed("tscheck clean.ts --strict").text.trimEnd().split("\n");
  expect(lines.at(-1)).toBe("Fit for air: 26 passed, 0 failed, 0 not applicable");
  expect([lines.length <= 24, lines.filter((line) => line.length > 80)]).toEqual([true, []]);
  const commands = [
    "tscheck no-sdt.ts",
    "cat no-sdt.ts | tscheck - --strict",
    "tscheck video.ts",
    "tscheck /dev/null",
    "tscheck missing.ts",
  ];
  expect(commands.map((command) => run(command).status)).toEqual([0, 1, 1, 2, 2]);
});

test("control codes in a name reach neither the report nor the JSON", () => {
  const service_name = { text: "A\x1b[2J\x9bB", encoding: "UTF-8" };
  const service_loop = [
    { service_id: 1, service_descriptor_loop: [{ descriptor: "service_descriptor", service_name }] },
  ];
  const sdt = tablePackets(17, {
    table: "service_description_section",
    transport_stream_id: 1,
    original_network_id: 1,
    service_loop,
  });
  writeScratch("in.ts", makeMultiplex({ seconds: 1, sdt: [1500, sdt] }));
  const { text } = succeed("tscheck in.ts; tscheck in.ts --json");
  expect(text).toMatch(/Service 1 "A.*B"/);
  expect(text.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
});

test("live input logs its faults, serves metrics, and reports when stopped", async () => {
  const [port, metricsPort] = [await freePort(), await freePort()];
  writeScratch("in.ts", makeMultiplex({ seconds: 1 }));
  const job = start(`exec tscheck udp://127.0.0.1:${port} --metrics ${metricsPort}`);
  const output = collect(job);
  await until(() => isListening(port));
  succeed(`tsudpsend in.ts 127.0.0.1 ${port} 6M`);
  await until(() => /^\d{4}-.*Z TS_sync_loss .*no data is arriving/m.test(output().toString()));
  const metrics = await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  expect(metrics).toMatch(/^tscheck_faults_total\{indicator="TS_sync_loss",priority="1"\} [1-9]/m);
  expect(metrics).toMatch(/^tscheck_packets_total\{pid="2064"\} \d+$/m);
  job.child.kill("SIGINT");
  expect([await job.exited, output().toString()]).toEqual([1, expect.stringContaining('"tscaster demo"')]);
});

test("what could not be checked is never called fit, and fails a strict run if it is essential", () => {
  succeed("cat pat.ts pmt.ts sdt.ts > tables.ts");
  writeScratch("short.ts", makeMultiplex({ seconds: 1, nit: null }));
  const outcomes = ["tables.ts", "tables.ts --strict", "short.ts --strict"].map((words) => {
    const { status, text } = run(`tscheck ${words}`);
    return [status, /^Cannot tell: .* not checked$/m.test(text), JSON.parse(run(`tscheck ${words} --json`).text).fit];
  });
  expect(outcomes).toEqual([
    [0, true, false],
    [1, true, false],
    [0, true, false],
  ]);
});

test("the receiver's view counts only when asked, faults name their service, and a cure is given once", () => {
  writeScratch("in.ts", makeMultiplex({ seconds: 3 }));
  expect(succeed("tscheck in.ts").text).toContain("Receiver's view, not fit, and not counted");
  const { status, text } = run("tscheck in.ts --country GBR");
  expect([status, text.split("\n").filter((line) => line.length > 80)]).toEqual([1, []]);
  expect(text).toContain('Guide_error: service 1 "tscaster demo", PID 18,');
  writeScratch("twice.ts", Buffer.concat([makeMultiplex({ seconds: 1 }), makeMultiplex({ seconds: 1 })]));
  const joined = run("tscheck twice.ts").text;
  expect([joined.match(/Continuity_count_error/g).length, joined.match(/tsfixcc/g).length]).toEqual([3, 1]);
});

test.each(["GBR", "FRA", "DEU", "ITA", "SWE"])("tscast's example is fit for the sets of %s", (country) => {
  succeed(
    `tscaster init . && echo "country: ${country}" >> multiplex.yaml && tscast multiplex.yaml --to out.ts --duration 4`,
  );
  expect(succeed(`tscheck out.ts --strict --receiver --country ${country}`).text).toMatch(
    /^Fit for air: 3[89] passed, 0 failed/m,
  );
});
