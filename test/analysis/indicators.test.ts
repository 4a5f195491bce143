import { expect, test } from "vitest";
import { INDICATORS } from "../../src/analysis/indicators.js";
import { pcrOf, writePcr, writePid } from "../../src/core/packet.js";
import { findStampedPes, shiftStamps } from "../../src/core/pes.js";
import { counterFixer } from "../../src/stages/filters/counters.js";
import { analyse, faultsOf, makeMultiplex, tablePackets, withStatus } from "../support/multiplex.js";
import { fixture } from "../support/shell.js";
import { makePacket, packetsOf, pcr, pid, runStage } from "../support/streams.js";

const [VIDEO, AUDIO, NULL] = [2064, 2068, 8191];
const clean = makeMultiplex();

/** Calls `change` with each packet of a PID in a copy of the clean stream, and its time. There are 2000 a second. */
function edit(wanted, change, stream = clean) {
  const copy = Buffer.from(stream);
  for (const [index, packet] of packetsOf(copy).entries()) if (pid(packet) === wanted) change(packet, index / 2000);
  return copy;
}
function editOne(wanted, change, test = () => true) {
  let done = false;
  return edit(wanted, (packet, time) => {
    if (done || time < 5 || !test(packet)) return;
    done = true;
    change(packet);
  });
}
const recount = (stream) => runStage(counterFixer(), stream);
const blank = (packet) => packet.set(fixture("null.ts"));
const pause = (wanted, from, to) => recount(edit(wanted, (packet, time) => time > from && time < to && blank(packet)));
const hasPcr = (packet) => pcr(packet) !== undefined;
const shift = (wanted, seconds) =>
  edit(
    wanted,
    (packet, time) =>
      findStampedPes(packet, 0) >= 0 &&
      shiftStamps(packet, findStampedPes(packet, 0), Math.round(90000 * seconds(time))),
  );

/** Gives the audio extra packets without payload, which only its transport buffer sees. */
function crowdAudio(isCrowded) {
  const copy = makeMultiplex({ seconds: 4, rate: 6_016_000 });
  for (const [index, packet] of packetsOf(copy).entries()) {
    if (pid(packet) === NULL && isCrowded(index)) packet.fill(0xff).set([0x47, AUDIO >> 8, AUDIO, 0x20, 183, 0]);
  }
  return recount(copy);
}
function justTooFast() {
  // Topping the buffer up whenever it nears empty keeps it from ever being so, without overflowing it.
  const packets = packetsOf(makeMultiplex({ seconds: 4, rate: 6_016_000 }));
  let level = 0;
  return crowdAudio((index) => {
    for (; justTooFast.next <= index; justTooFast.next++)
      level = Math.max(0, level + (pid(packets[justTooFast.next]) === AUDIO ? 188 : 0) - 62.5);
    if (level > 150) return false;
    level += 188;
    return true;
  });
}
justTooFast.next = 0;

const bat = tablePackets(17, { table: "bouquet_association_section", bouquet_id: 1 });

const BREAKAGES = {
  TS_sync_loss: [
    () => Buffer.concat([clean.subarray(0, 188_000), Buffer.alloc(50), clean.subarray(188_000)]),
    "Sync_byte_error",
  ],
  Sync_byte_error: [() => editOne(VIDEO, (packet) => packet.fill(0, 0, 1))],
  PAT_error: [() => makeMultiplex({ pat: [1500, fixture("pat.ts")] })],
  Continuity_count_error: [() => editOne(VIDEO, blank, (packet) => !hasPcr(packet))],
  PMT_error: [() => pause(1031, 5, 6)],
  PID_error: [() => makeMultiplex({ audio: null })],
  Transport_error: [
    () =>
      editOne(
        VIDEO,
        (packet) => packet.fill(packet[1] | 0x80, 1, 2),
        (packet) => !hasPcr(packet),
      ),
  ],
  CRC_error: [() => editOne(16, (packet) => packet.fill(packet[12] ^ 1, 12, 13))],
  PCR_repetition_error: [
    () => edit(VIDEO, (packet, time) => time > 5 && time < 5.2 && hasPcr(packet) && packet.fill(0, 5, 6)),
    "PCR_discontinuity_indicator_error",
  ],
  PCR_discontinuity_indicator_error: [
    () => {
      const jump = (time) => (time > 5 ? 0.6 : 0);
      const shifted = edit(
        VIDEO,
        (packet, time) => hasPcr(packet) && writePcr(packet, 0, pcrOf(packet, 0) + 27e6 * jump(time)),
      );
      const from = packetsOf(clean).findIndex((packet, index) => index > 10_000 && hasPcr(packet));
      for (const packet of packetsOf(shifted).slice(from))
        if (findStampedPes(packet, 0) >= 0) shiftStamps(packet, findStampedPes(packet, 0), 54000);
      return shifted;
    },
  ],
  PCR_accuracy_error: [() => editOne(VIDEO, (packet) => writePcr(packet, 0, pcrOf(packet, 0) + 17), hasPcr)],
  PTS_error: [
    () =>
      edit(
        AUDIO,
        (packet, time) =>
          time > 5 &&
          time < 6 &&
          findStampedPes(packet, 0) >= 0 &&
          packet.fill(0, findStampedPes(packet, 0) + 7, findStampedPes(packet, 0) + 8),
      ),
  ],
  CAT_error: [() => edit(AUDIO, (packet) => packet.fill(packet[3] | 0x80, 3, 4))],
  NIT_error: [() => pause(16, 5, 17)],
  SI_repetition_error: [
    () =>
      recount(
        edit(
          17,
          (packet, time) => Math.floor(time) % 15 === 3 && packet.set(bat),
          makeMultiplex({ sdt: [3008, fixture("sdt.ts")] }),
        ),
      ),
  ],
  Transport_buffer_error: [() => crowdAudio((index) => index > 4000 && index < 4040)],
  Buffer_overflow_error: [() => shift(AUDIO, () => 0.3)],
  Late_access_unit_error: [() => shift(VIDEO, () => -0.25)],
  Unreferenced_PID: [() => makeMultiplex({ stray: [3008, makePacket({ pid: 99 })] })],
  SDT_error: [() => pause(17, 5, 8)],
  EIT_error: [() => recount(edit(18, (packet) => packet[11] === 1 && blank(packet)))],
  RST_error: [() => editOne(NULL, (packet) => writePid(packet.fill(fixture("sdt.ts")), 0, 19))],
  TDT_error: [() => pause(20, 1, 34)],
  Empty_buffer_error: [justTooFast],
  Data_delay_error: [() => shift(VIDEO, () => 0.67), "Buffer_overflow_error"],
  PTS_drift_error: [() => shift(AUDIO, (time) => time / 1000)],
};

test("the clean stream passes every check", () => {
  const report = analyse(clean);
  expect(faultsOf(report)).toEqual([]);
  expect(withStatus(report, "passed")).toEqual(Object.keys(INDICATORS));
  expect(report).toMatchObject({ rate: 3_008_000, services: [{ id: 1, name: "tscaster demo", pids: [VIDEO, AUDIO] }] });
});

test.each(Object.keys(INDICATORS))("%s is raised, with only what follows from it", (indicator) => {
  const [broken, ...following] = BREAKAGES[indicator];
  const report = analyse(broken());
  expect(withStatus(report, "failed").sort(), faultsOf(report).join("\n")).toEqual([indicator, ...following].sort());
});

test("a fault gives its place and the cure", () => {
  const { faults } = analyse(BREAKAGES.PAT_error[0]()).checks.find(({ indicator }) => indicator === "PAT_error");
  expect(faults).toMatchObject([
    {
      pid: 0,
      count: 36,
      message: expect.stringMatching(/^PAT every 100\d ms, limit 500: raise its rate to b:3008 or more$/),
    },
  ]);
});

test("what cannot be checked says so, and does not pass", () => {
  const check = (report, wanted) => report.checks.find(({ indicator }) => indicator === wanted);
  const variable = analyse(Buffer.concat(packetsOf(clean).filter((packet) => pid(packet) !== NULL)));
  expect(check(variable, "PCR_accuracy_error")).toMatchObject({
    status: "not applicable",
    notes: ["PID 2064 has a variable rate"],
  });
  const scramble = (packet) => packet[3] & 0x10 && packet.fill(packet[3] | 0x80, 3, 4);
  const scrambled = analyse(edit(VIDEO, scramble, edit(AUDIO, scramble)));
  expect(check(scrambled, "Buffer_overflow_error")).toMatchObject({
    status: "not applicable",
    notes: ["PID 2064, 2068 is scrambled"],
  });
  expect(check(analyse(fixture("pat.ts")), "PAT_error")).toMatchObject({
    status: "not applicable",
    notes: [expect.stringContaining("--rate")],
  });
});

test("a programme clock 30 ppm fast is no fault, but the wrong rate is", () => {
  const fast = edit(VIDEO, (packet) => hasPcr(packet) && writePcr(packet, 0, Math.round(pcrOf(packet, 0) * 1.00003)));
  expect(faultsOf(analyse(fast, { rate: 3_008_000 }))).toEqual([]);
  expect(faultsOf(analyse(clean, { rate: 3_010_000 }), 2)).toEqual([
    expect.stringMatching(/the PCRs run at 3008000 bit\/s, not 3010000/),
  ]);
});

test("the gap between sections runs from the last byte of one to the first of the next", () => {
  // Each section takes three packets, 20 ms apart: their ends are 60 ms apart, but their gaps only 20 ms or so.
  const service_loop = [
    {
      service_id: 1,
      service_descriptor_loop: Array(2).fill({ descriptor: "unknown", tag: 0x80, data: "00".repeat(255) }),
    },
  ];
  const sdt = tablePackets(17, {
    table: "service_description_section",
    transport_stream_id: 1,
    original_network_id: 1,
    service_loop,
  });
  const faultsAt = (rate) => faultsOf(analyse(makeMultiplex({ seconds: 1, sdt: [rate, sdt] })));
  expect(faultsAt(75_200)).toEqual([expect.stringMatching(/^SDT_error .* sections (19|20) ms apart/)]);
  expect(faultsAt(50_000)).toEqual([]);
});
