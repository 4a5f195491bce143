import { cycleTime } from "../../content/dsmcc/cycle-file.js";
import { readFolder } from "../../content/dsmcc/folder.js";
import {
  ApplicationCarousel,
  applicationStreams,
  applicationTable,
  APPLICATION_DEFAULTS as DEFAULTS,
  MAX_APPLICATION_ID,
  needsOf,
} from "../../content/hbbtv/application.js";
import { numberEvents } from "../../content/hbbtv/event-firer.js";
import { EventFifo, readEventList } from "../../content/hbbtv/event-input.js";
import { ApplicationInserter } from "../../content/hbbtv/inserter.js";
import { PmtEditor } from "../../content/hbbtv/pmt-editor.js";
import { busiestRate, MAX_SURVEY_BYTES, StreamSurvey } from "../../content/hbbtv/survey.js";
import { DataError, UsageError } from "../../core/errors.js";
import { lookAhead } from "../../core/look-ahead.js";
import { PACKET_SIZE, PAYLOAD_SIZE } from "../../core/packet.js";
import { chain, pump, type Source } from "../../core/stage.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, flag, inputPath, integer, text } from "../../io/command-line/values.js";
import { openPackets } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { standardOutput } from "../../io/output.js";
import { withProgress } from "../../io/progress.js";
import { now } from "../../io/timer.js";
import { BUSY_FOLDER_SECONDS, FileWatch } from "../../io/watch.js";
import { RemuxSession } from "../../multiplexer/session.js";
import { encodeTable } from "../../psi/index.js";
import { strict } from "../arguments/flaws.js";

const POLL_MS = 500;
const SURVEY_SECONDS = { live: 2, file: 30 };
/** In bit/s: for the AIT, events and a longer PMT; and for a carousel of files, or of the event object alone. */
const SIGNALLING_RATE = 10_000;
const CAROUSEL_RATE = { least: 50_000, most: 1_000_000, eventsAlone: 10_000 };
/** Room beyond the busiest stretch that was seen: for the tables, and for what a pipe has yet to bring. */
const HEADROOM = { rate: 1.25, tables: 100_000 };

/** The carousel's rate. Fails, saying what would do, if the null packets are too few. */
function carouselRateIn(survey: StreamSurvey, stream: Source, isWhole: boolean, least: number, most: number): number {
  const spare = survey.spareRate();
  if (spare >= SIGNALLING_RATE + least) return Math.min(most, spare - SIGNALLING_RATE);
  const busiest = busiestRate(stream, isWhole ? Number.POSITIVE_INFINITY : SURVEY_SECONDS.live);
  const enough = Math.ceil((busiest * HEADROOM.rate + HEADROOM.tables + SIGNALLING_RATE + most) / 100_000) * 100_000;
  throw new DataError(
    `the stream has ${Math.round(spare)} bit/s of null packets, and the application needs ${SIGNALLING_RATE + least}; ` +
      `--rate ${enough} would make room, by re-multiplexing it at that constant rate`,
  );
}

export default defineTool({
  summary: "Add an HbbTV application, and its stream events, to a stream",
  usage: "INPUT (--url URL | --dir FOLDER) [OPTIONS]",
  details: `Writes the AIT, the carousel and the PMT entries, on free PIDs and in place of null packets.
An events file has lines of TIME NAME [TEXT], with times from the start of the stream, and of
"live NAME" for events that only come through the FIFO, as lines of NAME [TEXT]. Applications
find the events in the carousel's object "events".`,
  arguments: { input: inputPath },
  options: {
    url: text.about("where terminals fetch the application").optional(),
    dir: text.about("broadcast this folder in a carousel").called("FOLDER").optional(),
    entry: text.about("the folder's first page").called("PATH").default(DEFAULTS.entry),
    watch: flag("rebuild the carousel when the folder changes"),
    events: text.about("fire the stream events that this file lists").called("FILE").optional(),
    fifo: text.about("fire an event for each line written to this FIFO").optional(),
    strict,
    service: integer(1, 0xffff).about("service_id (default: the first with video)").called("N").optional(),
    rate: bitRate.about("first re-multiplex the stream at this constant rate").called("N").optional(),
    carouselRate: bitRate.about("the carousel's rate (default: the null packets, up to 1M)").called("N").optional(),
    carouselVersion: integer(0, 255).about("the first version of its modules").called("N").default(0),
    name: text.about("the application's name").default(DEFAULTS.name),
    language: text.about("the name's language").called("CODE").default(DEFAULTS.language),
    orgId: integer(1, 0xffffff).about("organisation_id").called("N").default(DEFAULTS.organisationId),
    appId: integer(1, MAX_APPLICATION_ID).about("application_id").called("N").default(DEFAULTS.applicationId),
    noAutostart: flag("list the application without starting it"),
  },
  example: `tshbbtv muxed.ts --url https://example.com/app/index.html > hbbtv.ts
tshbbtv film.ts --dir app --events quiz.txt --rate 6M > hbbtv.ts`,
  run({ input, url, dir, rate, ...options }) {
    if ((url === undefined) === (dir === undefined)) throw new UsageError("give either --url URL or --dir FOLDER");
    if (options.watch && dir === undefined) throw new UsageError("--watch needs --dir");
    if (options.fifo && !options.events)
      throw new UsageError('--fifo needs --events, with a line "live NAME" for each event');
    const events =
      options.events === undefined
        ? undefined
        : readEventList(options.events, warn, { strict: options.strict, language: options.language });
    const fifo = options.fifo && events ? new EventFifo(options.fifo, events.names, warn) : undefined;
    const { entry, name, language, orgId: organisationId, appId: applicationId } = options;
    const application = {
      url,
      entry,
      name,
      language,
      organisationId,
      applicationId,
      autostart: !options.noAutostart,
      eventIds: events && numberEvents(events.names),
    };
    const watching = { consequence: "the old carousel stays on air", patience: BUSY_FOLDER_SECONDS, warn };
    const watcher = options.watch && dir !== undefined ? new FileWatch([dir], watching) : undefined;
    const folder = dir === undefined ? undefined : readFolder(dir, warn);

    const reader = openPackets(input);
    let stream: Source = withProgress(reader, reader.input);
    if (rate)
      stream = new RemuxSession({
        inputs: [{ name: reader.input.name, recording: stream }],
        rate,
        delaySeconds: 0,
        warn,
      });
    const survey = new StreamSurvey(reader.input.name, SURVEY_SECONDS[reader.mayWait ? "live" : "file"]);
    const source = lookAhead(stream, MAX_SURVEY_BYTES, (batch) => survey.look(batch));
    const service = survey.service(options.service);
    const placement = survey.place(service);
    const ait = encodeTable(applicationTable(application, placement));
    const hasCarousel = needsOf(application).carousel;
    const wanted = hasCarousel ? (options.carouselRate ?? (folder ? undefined : CAROUSEL_RATE.eventsAlone)) : 0;
    const carouselRate = carouselRateIn(
      survey,
      source,
      !reader.mayWait,
      wanted ?? CAROUSEL_RATE.least,
      wanted ?? CAROUSEL_RATE.most,
    );
    const sending = { version: options.carouselVersion, rate: carouselRate };
    const carousel = hasCarousel ? new ApplicationCarousel(application, placement, sending) : undefined;
    const cycle = carousel?.build(folder);
    const inserter = new ApplicationInserter({
      placement,
      ait,
      carousel: cycle && { cycle, rate: carouselRate },
      events,
      warn,
    });
    warn(
      `service ${service.id}: AIT on PID ${placement.aitPid}${events ? `, events on PID ${placement.eventPid}` : ""}`,
    );
    if (cycle)
      warn(
        `carousel on PID ${placement.carouselPid}: ${cycleTime((cycle.length * PACKET_SIZE) / PAYLOAD_SIZE, carouselRate)}`,
      );

    let nextLook = 0;
    function read(): Uint8Array | undefined {
      const batch = source.read();
      for (const event of fifo?.poll() ?? []) inserter.fire(event);
      if (!watcher || !carousel || dir === undefined || now() < nextLook) return batch;
      watcher.poll(() => inserter.replaceCarousel(carousel.build(readFolder(dir, warn))));
      nextLook = now() + POLL_MS;
      return batch;
    }
    pump(
      { read },
      chain(new PmtEditor(service, applicationStreams(application, placement), warn), inserter),
      standardOutput,
    );
  },
});
