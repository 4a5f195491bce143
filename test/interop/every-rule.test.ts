import { beforeAll, describe, expect, test } from "vitest";
import { INDICATORS, RECEIVER_INDICATORS } from "../../src/analysis/indicators.js";
import { pcrOf, writePcr, writePid } from "../../src/core/packet.js";
import { findStampedPes } from "../../src/core/pes.js";
import { analyse } from "../support/multiplex.js";
import { readScratch, succeed } from "../support/shell.js";
import { tinyClip } from "../support/simulation.js";
import { put } from "../support/station.js";
import { blank, Damage, hasPcr, NULL } from "../support/stream-damage.js";

const [PAT, NIT, SDT, EIT, TIME, PMT, VIDEO, AUDIO, TELETEXT] = [0, 16, 17, 18, 20, 256, 257, 258, 259];
/** The rules of transport buffers need a stream that is faster than those drain. */
const STREAMS = { long: { rate: 601_600, seconds: 42 }, fast: { rate: 24_064_000, seconds: 3.5 } };
const good = {};

beforeAll(() => {
  put("black.264", tinyClip("video", 60));
  put("silence.mp2", tinyClip("audio", 900));
  const playlist = { file: "black.264", audio: "silence.mp2", title: "Black" };
  put("m.json", {
    name: "N",
    country: "GBR",
    cache: "cache",
    services: { name: "One", number: 1, subtitles: 888, playlist },
  });
  for (const [name, { rate, seconds }] of Object.entries(STREAMS)) {
    succeed(`tscast m.json --to out.ts --rate ${rate} --duration ${seconds} --now 2027-03-01T12:00`);
    good[name] = readScratch("out.ts");
  }
});

const named = (loop, name) => loop.find(({ descriptor }) => descriptor === name);
const remove = (loop, name) => loop.splice(0, loop.length, ...loop.filter(({ descriptor }) => descriptor !== name));
const set = (pick, values) => (table) => Object.assign(pick(table), values);
const itself = (table) => table;
const entry = (sdt) => sdt.service_loop[0];
const naming = (sdt) => named(entry(sdt).service_descriptor_loop, "service_descriptor");
const ownLoop = (nit) => nit.transport_stream_loop[0].transport_descriptor_loop;
const numbers = (nit) => named(ownLoop(nit), "logical_channel_descriptor").services;
const hasPayload = (packet) => (packet[3] & 0x10) !== 0;
const scramble = (packet) => hasPayload(packet) && packet.fill(packet[3] | 0x80, 3, 4);
const clearFlag = (flag) => (packet) => packet[3] & 0x20 && packet[4] > 0 && packet.fill(packet[5] & ~flag, 5, 6);
const unstamp = (packet) => {
  const pes = findStampedPes(packet, 0);
  if (pes >= 0) packet[pes + 7] = 0;
};
const editBytes = (pattern, change) => (packet) => {
  for (let at = packet.indexOf(pattern, 4, "hex"); at >= 0; at = packet.indexOf(pattern, at + 1, "hex"))
    change(packet, at);
};
const nit =
  (edit, step = undefined) =>
  (d) =>
    d.table(NIT, 0x40, edit, step);
const sdt =
  (edit, step = undefined) =>
  (d) =>
    d.table(SDT, 0x42, edit, step);
const pmt =
  (edit, step = undefined) =>
  (d) =>
    d.table(PMT, 0x02, edit, step);
const eit =
  (edit, step = undefined) =>
  (d) =>
    d.table(EIT, 0x4e, edit, step);
const tot = (edit) => (d) => d.table(TIME, 0x73, edit);
const all =
  (...damages) =>
  (d) => {
    for (const damage of damages) damage(d);
  };
const otherSdt = {
  table: "service_description_section",
  table_id: 0x46,
  transport_stream_id: 9,
  original_network_id: 9,
};
const cable = { descriptor: "cable_delivery_system_descriptor", frequency: 0, modulation: 3, symbol_rate: 69000 };

/** Tops a transport buffer up whenever it nears empty, without overflowing it. */
function neverEmpty(d) {
  let [level, latest] = [0, d.from];
  d.crowd(AUDIO, (isNull, time) => {
    level = Math.max(0, level - (time - latest) * 250_000);
    latest = time;
    if (isNull && level > 130) return false;
    level += 188;
    return true;
  });
}

/** The rule, what its message says, the seconds that the damage lasts, the damage, and which stream takes it. */
// biome-ignore format: one rule to a row
const RULES = [
  ["TS_sync_loss", /bytes were lost/, 1, (d) => { const at = 188 * Math.floor((d.from + 0.5) * d.rate / 1504); d.bytes = Buffer.concat([d.bytes.subarray(0, at), Buffer.alloc(50), d.bytes.subarray(at)]); }],
  ["Sync_byte_error", /0x47/, 1, (d) => d.one(PAT, (packet) => packet.fill(0, 0, 1))],
  ["PAT_error", /PAT/, 1, (d) => d.drop(PAT)],
  ["PAT_error", /scrambled/, 1, (d) => d.one(PAT, scramble)],
  ["PAT_error", /does not belong/, 1, (d) => d.insert(PAT, otherSdt, 1)],
  ["PAT_error", /section 1 of the PAT/, 1, (d) => d.table(PAT, 0, set(itself, { last_section_number: 1 }))],
  ["Continuity_count_error", /counter/, 1, (d) => d.one(TELETEXT, blank)],
  ["PMT_error", /PMT/, 1, (d) => d.drop(PMT)],
  ["PMT_error", /scrambled/, 1, (d) => d.one(PMT, scramble)],
  ["PID_error", /names this PID/, 6, (d) => d.drop(AUDIO)],
  ["PID_error", /names this PID/, 6, (d) => d.each(VIDEO, (packet) => hasPayload(packet) && (hasPcr(packet) ? packet.fill(0xff, 12).set([0x20, 183, 0x10], 3) : blank(packet)))],
  ["Transport_error", /damaged/, 1, (d) => d.one(TELETEXT, (packet) => packet.fill(packet[1] | 0x80, 1, 2))],
  ["CRC_error", /wrong CRC/, 1, (d) => d.one(PAT, (packet) => packet.fill(packet[14] ^ 1, 14, 15))],
  ["PCR_repetition_error", /PCR/, 0.4, (d) => d.each(VIDEO, clearFlag(0x10))],
  ["PCR_repetition_error", /PCR/, 8, (d) => d.each(VIDEO, clearFlag(0x10))],
  ["PCR_discontinuity_indicator_error", /steps by/, 1, (d) => d.shiftPcrs(VIDEO, 0.6 * 27e6, [d.from + 0.5, 99])],
  ["PCR_accuracy_error", /ns off/, 1, (d) => d.one(VIDEO, (packet) => writePcr(packet, 0, pcrOf(packet, 0) + 17), hasPcr)],
  ["PTS_error", /PTS/, 2, (d) => d.each(AUDIO, unstamp)],
  ["PTS_error", /PTS/, 2, (d) => d.each(VIDEO, unstamp)],
  ["CAT_error", /no CAT/, 3, (d) => d.each(AUDIO, scramble)],
  ["CAT_error", /does not belong/, 1, (d) => d.insert(1, otherSdt, 1)],
  ["NIT_error", /NIT/, 11, (d) => d.drop(NIT)],
  ["SI_repetition_error", /BAT every/, 12, (d) => d.insert(SDT, { table: "bouquet_association_section", bouquet_id: 1 }, 11)],
  ["Transport_buffer_error", /512 bytes/, 1, (d) => d.crowd(AUDIO, (_, time) => time > d.to - 0.05), "fast"],
  ["Buffer_overflow_error", /overflows/, 3, (d) => d.shiftStamps(AUDIO, () => 0.7)],
  ["Late_access_unit_error", /still arriving/, 2, (d) => d.shiftStamps(AUDIO, () => -0.3)],
  ["Unreferenced_PID", /no table names/, 3, (d) => d.each(NULL, (packet) => writePid(packet, 0, 99))],
  ["SDT_error", /SDT/, 3, (d) => d.drop(SDT)],
  ["SDT_error", /section 1 of the SDT/, 4, sdt(set(itself, { last_section_number: 1 }))],
  ["SDT_error", /at least 25/, 1, (d) => d.insert(SDT, otherSdt, 0.015)],
  ["EIT_error", /now\/next/, 3, (d) => d.drop(EIT)],
  ["EIT_error", /now\/next/, 3, (d) => d.drop(EIT, (packet) => packet[11] === 0)],
  ["EIT_error", /now\/next/, 3, (d) => d.drop(EIT, (packet) => packet[11] === 1)],
  ["RST_error", /does not belong/, 1, (d) => d.insert(19, otherSdt, 1)],
  ["TDT_error", /TDT/, 32, (d) => d.drop(TIME, (packet) => packet[5] === 0x70)],
  ["Empty_buffer_error", /not been empty/, 2.2, neverEmpty, "fast"],
  ["Data_delay_error", /data waits/, 2, (d) => d.shiftStamps(AUDIO, () => 1.1)],
  ["PTS_drift_error", /an hour/, 38, (d) => d.shiftStamps(AUDIO, (time) => Math.min(time, 38) / 700, [d.from, 99])],

  ["Service_listing_error", /SDT's transport_stream_id/, 3, sdt(set(itself, { transport_stream_id: 2 }))],
  ["Service_listing_error", /the SDT does not/, 3, sdt(set(itself, { service_loop: [] }))],
  ["Service_listing_error", /the PAT does not/, 3, sdt((table) => table.service_loop.push({ ...entry(table), service_id: 2 }))],
  ["Service_listing_error", /twice/, 3, sdt((table) => table.service_loop.push(entry(table)))],
  ["Network_listing_error", /no entry/, 7, nit(set((table) => table.transport_stream_loop[0], { original_network_id: 5 }))],
  ["Network_listing_error", /several entries/, 3, nit((table) => table.transport_stream_loop.push({ transport_stream_id: 1, original_network_id: 0x233a }))],
  ["Network_listing_error", /leaves it out/, 7, nit(set((table) => ownLoop(table)[0], { services: [] }))],
  ["Network_listing_error", /in the NIT/, 7, nit(set((table) => ownLoop(table)[0].services[0], { service_type: 2 }))],
  ["Service_name_error", /empty/, 1, sdt(set(naming, { service_name: "" }))],
  ["Service_name_error", /0 service_descriptors/, 1, sdt((table) => remove(entry(table).service_descriptor_loop, "service_descriptor"))],
  ["Service_name_error", /not valid/, 1, sdt(set(naming, { service_name: { bytes: "15c328" } }))],
  ["Channel_number_error", /no private_data_specifier/, 3, nit((table) => remove(ownLoop(table), "private_data_specifier_descriptor"))],
  ["Channel_number_error", /number 1 too/, 7, all(nit((table) => numbers(table).push({ service_id: 2, logical_channel_number: 1 })), (d) => d.table(PAT, 0, (table) => table.program_loop.push({ program_number: 2, PID: 99 })))],
  ["Guide_error", /for stream 7/, 6, eit(set(itself, { transport_stream_id: 7 }))],
  ["Guide_error", /for original network/, 6, eit(set(itself, { original_network_id: 7 }))],
  ["Guide_error", /SDT does not list/, 6, eit(set(itself, { service_id: 7 }))],
  ["Guide_error", /EIT_present_following_flag/, 5, sdt(set(entry, { EIT_present_following_flag: false }))],
  ["Guide_error", /set EIT_schedule_flag/, 12, sdt(set(entry, { EIT_schedule_flag: false }))],
  ["Guide_error", /promises a schedule/, 34, (d) => d.drop(EIT, (packet) => packet[5] >> 4 === 5)],
  ["Descriptor_error", /network_name/, 3, nit(set(itself, { network_descriptor_loop: [] }))],
  ["Descriptor_error", /several service lists/, 3, nit((table) => ownLoop(table).unshift(ownLoop(table)[0]))],
  ["Descriptor_error", /several delivery/, 3, nit((table) => ownLoop(table).unshift(cable, cable))],
  ["Descriptor_error", /short_event/, 3, eit((table) => table.event_loop[0]?.event_descriptor_loop.splice(0))],
  ["Descriptor_error", /video or audio or subtitles/, 6, sdt((table) => remove(entry(table).service_descriptor_loop, "component_descriptor"))],
  ["Descriptor_error", /local_time_offset/, 6, tot(set(itself, { descriptor_loop: [] }))],
  ["Version_error", /SDT changed/, 1, sdt(set(naming, { service_name: "Other" }), 0)],
  ["Version_error", /PMT changed/, 1, pmt((table) => table.stream_loop.pop(), 0)],
  ["Version_error", /NIT changed/, 3, nit((table) => numbers(table).pop(), 0)],
  ["Version_error", /now\/next changed/, 4, eit(set(itself, { event_loop: [] }), 0)],
  ["Service_type_error", /radio service .* with video/, 3, sdt(set(naming, { service_type: 2 }))],
  ["Service_type_error", /data service/, 3, sdt(set(naming, { service_type: 0x0c }))],
  ["Service_type_error", /is H.264, where HEVC/, 3, sdt(set(naming, { service_type: 0x1f }))],
  ["Service_type_error", /no video/, 3, pmt((table) => table.stream_loop.shift())],
  ["Format_error", /level 5.1/, 3, (d) => d.each(VIDEO, editBytes("00000167", (packet, at) => packet.fill(51, at + 6, at + 7)))],
  ["Format_error", /Layer III/, 2, (d) => d.each(AUDIO, (packet) => { const at = findStampedPes(packet, 0) + 14; if (at > 13) packet.set([0xfb, packet[at + 2] + 0x10], at + 1); })],
  ["Format_error", /announces HEVC/, 3, pmt(set((table) => table.stream_loop[0], { stream_type: 0x24 }))],
  ["Format_error", /not DVB's/, 2, pmt(set((table) => table.stream_loop[1], { stream_type: 0x81 }))],
  ["Format_error", /do not decode/, 2, pmt(set((table) => table.stream_loop[0], { stream_type: 0x10 }))],
  ["Format_error", /names no clock/, 1, pmt(set(itself, { PCR_PID: NULL }))],
  ["Random_access_error", /no random_access_indicator/, 3, (d) => d.each(VIDEO, clearFlag(0x40))],
  ["Random_access_error", /key frame/, 7, (d) => d.each(VIDEO, editBytes("00000167", (packet, at) => packet.fill(0x0c, at + 3, at + 4)))],
  ["Scrambling_flag_error", /no ca_descriptor/, 4, (d) => d.each(AUDIO, scramble)],
  ["Scrambling_flag_error", /SDT calls it free/, 4, (d) => d.each(AUDIO, scramble)],
  ["Scrambling_flag_error", /event is called free/, 6, (d) => d.each(AUDIO, scramble)],
  ["Teletext_error", /259 and 260/, 1, pmt((table) => table.stream_loop.push({ ...table.stream_loop[2], elementary_PID: 260 }))],
  ["Country_error", /expect 0x233A/, 1, sdt(set(itself, { original_network_id: 5 }))],
  ["Country_error", /specifier 0x28/, 3, nit(set((table) => ownLoop(table)[1], { private_data_specifier: 0x28 }))],
  ["Country_error", /no channel number/, 7, nit((table) => numbers(table).pop())],
  ["Country_error", /above 999/, 3, nit(set((table) => numbers(table)[0], { logical_channel_number: 1000 }))],
  ["Country_error", /local time in GBR/, 6, tot(set((table) => table.descriptor_loop[0].local_time_offset_loop[0], { country_code: "FRA" }))],
  ["Country_error", /Greek/, 1, sdt(set(naming, { service_name: { text: "It’s", encoding: "ISO-8859-7" } }))],
];

const checksOf = (bytes) => {
  const report = analyse(bytes, { receiver: true, country: "GBR" });
  return [...report.checks, ...report.receiver.checks];
};

test("the good streams have no fault, and every check has a rule here", () => {
  expect(checksOf(good.long).filter(({ status, isComplete }) => status !== "passed" || !isComplete)).toEqual([]);
  expect(checksOf(good.fast).flatMap(({ faults }) => faults)).toEqual([]);
  expect(new Set(RULES.map(([indicator]) => indicator))).toEqual(
    new Set(Object.keys({ ...INDICATORS, ...RECEIVER_INDICATORS })),
  );
});

describe.each(["start", "middle", "end"])("damage at the %s", (place) => {
  test.each(RULES)("raises %s: %s", (indicator, message, lasts, damage, stream = "long") => {
    const { rate, seconds } = STREAMS[stream];
    const from = { start: 0, middle: 0.5, end: 1 }[place] * (seconds - lasts);
    const damaged = new Damage(good[stream], rate, from, from + lasts);
    damage(damaged);
    const { faults } = checksOf(damaged.finish()).find((check) => check.indicator === indicator);
    expect(faults.map((fault) => fault.message)).toContainEqual(expect.stringMatching(message));
    const { firstSeconds } = faults.find((fault) => message.test(fault.message));
    expect(firstSeconds ?? 0).toBeGreaterThanOrEqual(from - 0.01);
  });
});

describe("what never comes at all", () => {
  const without = (damage) => {
    const damaged = new Damage(good.long, STREAMS.long.rate, 0, STREAMS.long.seconds);
    damage(damaged);
    return checksOf(damaged.finish()).flatMap(({ indicator, faults }) =>
      faults.map(({ message }) => `${indicator} ${message}`),
    );
  };
  test.each([
    [/^PCR_repetition_error .* there is no PCR/, (d) => d.each(VIDEO, clearFlag(0x10))],
    [/^PTS_error no PTS/, (d) => d.each(VIDEO, unstamp)],
    [/^PID_error .* never comes/, (d) => d.drop([VIDEO, AUDIO, TELETEXT])],
    [/^EIT_error no section 0/, (d) => d.drop(EIT)],
    [/^Service_listing_error there is no SDT/, (d) => d.drop(SDT)],
    [/^Network_listing_error there is no NIT/, (d) => d.drop(NIT)],
    [/^Country_error no TOT/, (d) => d.drop(TIME)],
  ])("gives %s", (message, damage) => {
    expect(without(damage)).toContainEqual(expect.stringMatching(message));
  });
});

test("a TOT that stops is missed, and so is sound that stops shortly before the end", () => {
  const damaged = new Damage(good.long, STREAMS.long.rate, 6, 42);
  damaged.drop(TIME, (packet) => packet[5] === 0x73);
  damaged.each(AUDIO, blank, [39, 42]);
  const failed = checksOf(damaged.finish()).filter(({ status }) => status === "failed");
  expect(failed.map(({ indicator }) => indicator)).toEqual(["PTS_error", "SI_repetition_error"]);
});

test("tables that change one after the other are no fault", () => {
  const damaged = new Damage(good.long, STREAMS.long.rate, 10.1, 42);
  sdt(set(naming, { service_type: 0x19 }))(damaged);
  nit(set((table) => ownLoop(table)[0].services[0], { service_type: 0x19 }))(damaged);
  expect(checksOf(damaged.finish()).flatMap(({ faults }) => faults)).toEqual([]);
});

test("audio description may pause", () => {
  const damaged = new Damage(good.long, STREAMS.long.rate, 0, 42);
  pmt((table) =>
    Object.assign(
      named(table.stream_loop[1].element_info_descriptor_loop, "ISO_639_language_descriptor").languages[0],
      { audio_type: 3 },
    ),
  )(damaged);
  damaged.each(AUDIO, blank, [30, 42]);
  expect(checksOf(damaged.finish()).flatMap(({ faults }) => faults)).toEqual([]);
});
