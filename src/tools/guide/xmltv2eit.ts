import { existsSync, realpathSync } from "node:fs";
import { readEditions, writeEditions } from "../../content/epg/editions-file.js";
import { makeCycle } from "../../content/epg/eit/cycle.js";
import { EitEngine, MAX_DAYS } from "../../content/epg/eit/engine.js";
import { neededRate } from "../../content/epg/eit/repetition.js";
import { followGuide } from "../../content/epg/follow.js";
import { FollowedGuide } from "../../content/epg/followed-guide.js";
import { parseLocalTime } from "../../content/epg/iso-time.js";
import { listChannels } from "../../content/epg/listing.js";
import { loadGuide } from "../../content/epg/load.js";
import { TimeZone } from "../../content/epg/time-zone.js";
import { UsageError } from "../../core/errors.js";
import type { Sink } from "../../core/stage.js";
import { VersionKeeper } from "../../core/versions.js";
import { BufferedSink } from "../../io/buffering.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, choice, flag, integer, text } from "../../io/command-line/values.js";
import { GarbageLimit } from "../../io/garbage.js";
import { warn } from "../../io/messages.js";
import { print, replaceFile, standardOutput } from "../../io/output.js";
import { TEXT_ENCODINGS } from "../../psi/text/text.js";
import { strict } from "../arguments/flaws.js";
import * as kinds from "../arguments/guide.js";

export default defineTool({
  summary: "Turn an XMLTV guide or an epg-web database into EIT, once or kept current",
  usage: "GUIDE --service CHANNEL_ID=SERVICE_ID... [OPTIONS]",
  details: `It writes one cycle on PID 18, for tscbrmuxer to loop, and says what rate that needs. With
--follow it runs for ever, moves now/next along, reloads the guide when it changes, and sends
TDT and TOT on PID 20. A database needs no --service: its services have their ids.`,
  arguments: {
    guide: text.about("an XMLTV file, gzipped or not, - for standard input, or an epg-web database"),
    moreServices: kinds.assignment.about("as --service, which need not be repeated").many().default([]),
  },
  options: {
    service: kinds.assignment.many().default([]),
    scrambled: kinds.streamId
      .about("mark the events of this service as scrambled")
      .called("SERVICE_ID")
      .many()
      .default([]),
    tsid: kinds.streamId.about("this stream's transport_stream_id").default(1),
    onid: kinds.streamId.about("its original_network_id").default(1),
    now: text.about("the time to take for the present, such as 2027-03-01T20:30").called("TIME").optional(),
    timezone: kinds.zoneName,
    list: flag("show the guide's channels, and stop"),
    tables: kinds.eitKinds.optional(),
    days: integer(1, MAX_DAYS).about("days of schedule, from the last midnight UTC").called("N").default(MAX_DAYS),
    network: choice("terrestrial", "cable", "satellite")
      .about("terrestrial, cable or satellite: sets how often tables repeat")
      .called("KIND")
      .default("terrestrial"),
    language: kinds.language.default("und"),
    country: kinds.country.optional(),
    encoding: choice(...TEXT_ENCODINGS)
      .about("the character table to prefer, such as ISO-8859-2 or UTF-8")
      .called("NAME")
      .optional(),
    output: text
      .about("replace this file in one step, in place of standard output")
      .short("o")
      .called("FILE")
      .optional(),
    state: text.about("keep the tables' versions here, from one cycle to the next").called("FILE").optional(),
    follow: flag("run for ever, as a constant-rate stream"),
    rate: bitRate.about("with --follow, the rate in bit/s; give tscbrmuxer the same").called("N").optional(),
    pace: choice("clock", "reader")
      .about("with --follow: clock, or reader if a modulator's clock drives the chain")
      .called("BY")
      .default("clock"),
    strict,
    skipTime: flag("with --follow, leave out TDT and TOT"),
  },
  example: `xmltv2eit guide.xml --service one.example=1 --state eit.state -o eit.ts
xmltv2eit guide.xml --service one.example=1 --timezone Europe/Rome --follow --rate 100k > eit.fifo`,
  run({
    guide,
    service,
    moreServices,
    scrambled,
    tsid,
    onid,
    now,
    timezone: timeZone,
    list,
    tables,
    output,
    state,
    follow,
    rate,
    pace,
    skipTime,
    strict,
    ...settings
  }) {
    const zone = new TimeZone(timeZone);
    if (list)
      return print(listChannels(loadGuide(guide, { timeZone, warn, strict, language: settings.language }), zone));
    const start = now === undefined ? undefined : parseLocalTime(now, zone);
    if (Number.isNaN(start)) throw new UsageError(`--now: "${now}" is not a time, such as 2027-03-01T20:30`);
    if (follow && (output || state)) throw new UsageError("--output and --state are for one cycle, not for --follow");
    if (!follow && rate) throw new UsageError("--rate is for --follow; one cycle says what rate it needs");
    if (output && isSameFile(output, guide)) throw new UsageError(`--output ${output} is the guide too`);

    const versions = state ? readEditions(state) : new VersionKeeper();
    const engine = new EitEngine({
      ...settings,
      transportStreamId: tsid,
      originalNetworkId: onid,
      timeZone,
      kinds: tables,
      versions,
      warn,
    });
    for (const id of scrambled) engine.setScrambled(id, true);
    const garbage = follow ? new GarbageLimit() : undefined;
    const feed = new FollowedGuide(guide, [...service, ...moreServices], engine, warn, strict, () =>
      garbage?.enforce(),
    );
    const time = start ?? Date.now() / 1000;
    if (follow && !rate)
      throw new UsageError(`--follow needs --rate; this guide needs ${neededRate(engine, time)} or more`);
    if (rate) followGuide(feed, engine, { rate, pace, start, timeTables: !skipTime, warn }, standardOutput);

    const cycle = makeCycle(engine, time);
    if (cycle.rate === 0)
      throw new UsageError("there is nothing to send: no service has an id, or --tables leaves them all out");
    if (feed.end <= time) warn("the guide has no present or future events");
    const write = (sink: Sink): void => {
      const buffered = new BufferedSink(sink);
      cycle.write(buffered);
      buffered.flush();
    };
    // Saved first: a version that is skipped does no harm, but one that is used twice does.
    if (state) writeEditions(state, versions);
    if (output) replaceFile(output, write);
    else write(standardOutput);
    warn(`this cycle needs ${cycle.rate} bit/s: give tscbrmuxer b:${cycle.rate}`);
  },
});

function isSameFile(a: string, b: string): boolean {
  return existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b);
}
