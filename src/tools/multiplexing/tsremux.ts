import { statSync } from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";
import { localityOf } from "../../content/epg/locality.js";
import { UsageError } from "../../core/errors.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, choice, integer, text, value } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { openLiveSource } from "../../io/live-source.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { withProgress } from "../../io/progress.js";
import { parseStreamAddress } from "../../io/stream-address.js";
import { now } from "../../io/timer.js";
import { RemuxSession, type SessionInput } from "../../multiplexer/session.js";
import { highestChannelNumber } from "../../psi/live/channel-numbers.js";
import { TEXT_ENCODINGS } from "../../psi/text/text.js";
import { receiversCountry, zoneName } from "../arguments/guide.js";
import { SOURCE_ADDRESSES } from "../arguments/operands.js";

/** Live output runs this far ahead of real time, so that the tool that paces it next never runs dry. */
const HEAD_START_MS = 200;

const id = integer(0, 0xffff);
const serviceId = integer(1, 0xffff);

const selection = value("take only these services of the Nth input, each under its own id or a new one", (word) => {
  const [, input, own, wish] = /^(\d+):(\w+)(?:=(\w+))?$/.exec(word) ?? [];
  if (!input) throw new UsageError(`"${word}" is not N:ID or N:ID=NEW_ID`);
  return {
    input: Number(input),
    own: serviceId.parse(own, word),
    wish: wish ? serviceId.parse(wish, word) : undefined,
  };
});

const naming = value("rename a service, by its id in the output", (word): [number, string] => {
  const [, service, name] = /^(\w+)=(.{1,100})$/.exec(word) ?? [];
  if (!name) throw new UsageError(`"${word}" is not ID=NAME, with a name of at most 100 characters`);
  return [serviceId.parse(service, word), name];
});

const numbering = value("give a service a channel number, by its id in the output", (word): [number, number] => {
  const [, service, number] = /^(\w+)=(\w+)$/.exec(word) ?? [];
  if (!number) throw new UsageError(`"${word}" is not ID=NUMBER`);
  return [serviceId.parse(service, word), serviceId.parse(number, word)];
});

function checkNumbers(numbers: ReadonlyMap<number, number>, highest: number): void {
  const given = [...numbers.values()];
  if (given.some((number) => number > highest)) throw new UsageError(`--number: sets read numbers up to ${highest}`);
  if (new Set(given).size < given.length) throw new UsageError("--number: two services are given the same number");
}

function openInput(address: string, index: number): SessionInput {
  const { kind, name } = parseStreamAddress(address, "in");
  const path = name === "-" ? "/dev/stdin" : name;
  const isRecording = kind === "path" && statSync(path, { throwIfNoEntry: false })?.isFile();
  if (!isRecording) return { name, address, open: openLiveSource };
  const reader = openPackets(name);
  return { name, recording: index === 0 ? withProgress(reader, reader.input) : reader };
}

export default defineTool({
  summary: "Join the services of files and live feeds into one constant-rate multiplex",
  usage: "--rate N INPUT... [OPTIONS]",
  details: `Packets are scheduled by each programme's own clock, and PCRs corrected. Clashing PIDs and service
ids move to the next free number, and the PAT, PMTs, SDT, NIT, CAT and EIT are rebuilt to match. With
files alone it runs at full speed and ends with them. Otherwise it runs in real time for ever: a dead
input becomes null packets, and rejoins by itself.`,
  arguments: {
    inputs: text.about(`a file, FIFO, DVR device, -, ${SOURCE_ADDRESSES}`).called("INPUT").many(),
  },
  options: {
    rate: bitRate.called("N"),
    service: selection.called("N:ID[=NEW_ID]").many().default([]),
    name: naming.called("ID=NAME").many().default([]),
    number: numbering.called("ID=NUMBER").many().default([]),
    tsid: id.about("transport_stream_id (default: the first input's)").called("N").optional(),
    onid: id
      .about("original_network_id and network_id (default: the country's, or the first input's)")
      .called("N")
      .optional(),
    nid: id.about("network_id, apart from --onid").called("N").optional(),
    country: receiversCountry
      .about("signal as this country's sets expect, such as GBR: network id, channel numbers, names and TOT")
      .optional(),
    specifier: integer(1, 0xffffffff)
      .about("the private_data_specifier of channel numbers (default: the country's, or the input's, or 0x28)")
      .called("N")
      .optional(),
    encoding: choice(...TEXT_ENCODINGS)
      .about("the character table to prefer for --name")
      .called("NAME")
      .optional(),
    timezone: zoneName.about("with --country, the TOT's time zone (default: the country's)"),
    region: integer(0, 60).about("with --country, the TOT's country_region_id").called("N").optional(),
    delay: integer(150, 5000)
      .about("milliseconds for which live inputs are buffered against jitter")
      .called("MS")
      .default(500),
  },
  example: "tsremux --rate 13271000 film.ts udp://127.0.0.1:7002 --service 2:1=20 --name 20=News > muxed.ts",
  async run({ inputs, rate, service, name, number, tsid, onid, nid, delay, ...national }) {
    const { country, specifier, encoding, timezone, region } = national;
    if (country === undefined && (timezone !== undefined || region !== undefined))
      throw new UsageError("--timezone and --region describe the TOT that --country makes; give that too");
    const stray = service.find(({ input }) => input < 1 || input > inputs.length);
    if (stray)
      throw new UsageError(`--service: there is no input ${stray.input}; they count from 1 to ${inputs.length}`);
    const wishes = service.flatMap(({ wish }) => wish ?? []);
    if (new Set(wishes).size < wishes.length) throw new UsageError("--service: two services are given the same new id");
    const locality = localityOf({ country, channelNumberSpecifier: specifier, encoding, timeZone: timezone });
    const numbers = new Map(number);
    checkNumbers(numbers, highestChannelNumber(locality.channelNumberSpecifier));
    const session = new RemuxSession({
      inputs: inputs.map((input, index) => {
        const chosen = service.filter(({ input }) => input === index + 1).map(({ own, wish }) => [own, wish] as const);
        return { ...openInput(input, index), services: chosen.length > 0 ? new Map(chosen) : undefined };
      }),
      rate,
      transportStreamId: tsid,
      originalNetworkId: onid,
      networkId: nid,
      locality,
      keepsSpecifier: country === undefined && specifier === undefined,
      region,
      names: new Map(name),
      numbers,
      delaySeconds: delay / 1000,
      warn,
    });
    await session.connect();

    const start = now() - HEAD_START_MS;
    for (let batch = session.read(); batch; batch = session.read()) {
      standardOutput.write(batch);
      if (!session.isLive) continue;
      const wait = start + 1000 * session.seconds - now();
      await (wait > 0 ? setTimeout(wait) : setImmediate());
    }
  },
});
