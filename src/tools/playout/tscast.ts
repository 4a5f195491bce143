import { UsageError } from "../../core/errors.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, decimal, flag, port, text, value } from "../../io/command-line/values.js";
import { accessFor, readPassword } from "../../io/http/access.js";
import { warn } from "../../io/messages.js";
import { serveMetrics } from "../../io/net/metrics-server.js";
import { isTerminal, print } from "../../io/output.js";
import { Broadcast } from "../../playout/broadcast.js";
import { ConsoleLink } from "../../playout/console/console-link.js";
import { Health } from "../../playout/control/health.js";
import { Log } from "../../playout/control/log.js";
import { leave, obeySignals, prepareProcess } from "../../playout/control/signals.js";
import { listingOf } from "../../playout/listing.js";
import { isRadio, parseDestination } from "../../playout/output/destination.js";
import { clearForAir, findSlip, openStation, planRun, watchForSlip } from "../../playout/run.js";
import { budgetTable } from "../../playout/settings/budget.js";
import type { MultiplexSettings } from "../../playout/settings/multiplex-file.js";
import { parseIsoTime } from "../../psi/time.js";
import { strict } from "../arguments/flaws.js";
import { metricsAddress } from "../arguments/operands.js";
import { hostNames, passwordFile } from "../arguments/site.js";

const LOG_PATIENCE_MS = 500;

const destination = value("a file, -, udp://ADDRESS:PORT, rtp, tcp, srt or rist, cf32:FILE, hackrf or dektec", (word) =>
  parseDestination(word, "."),
);

export default defineTool({
  summary: "Put a whole multiplex on air, from media files or one YAML file",
  usage: "(MEDIA... | MULTIPLEX.yaml) [OPTIONS]",
  details: `Media files, folders and .m3u lists are looped as one service. A YAML file describes several, with
a guide, teletext, subtitles, HbbTV and more, and edits to it go on air at once: tscaster init writes
an example. Clips that are not fit for air are encoded once, by ffmpeg, into a cache.`,
  arguments: { files: text.about("media files, or one multiplex file").many() },
  options: {
    to: destination.called("OUTPUT").many().default([]),
    rate: bitRate
      .about("bit/s, in place of the file's; by default a little more than is needed")
      .called("N")
      .optional(),
    duration: decimal(0.001, 1e9)
      .about("stop after this much stream; to a file, it is made at full speed")
      .called("SECONDS")
      .optional(),
    name: text.about("the service's name, for media files (default: tscaster)").optional(),
    hd: flag("encode media files as H.264 at 1920x1080, not MPEG-2 at 720x576"),
    radio: flag("broadcast only the sound of media files"),
    plan: flag("print the rate budget, and stop"),
    listing: flag("print seven days of what the slots and playlists will play, warn of missing files, and stop"),
    strict,
    now: value("start the stream's clock at this ISO 8601 time, not the system's", parseIsoTime)
      .called("TIME")
      .optional(),
    metrics: port
      .about("serve /health, /live, and Prometheus metrics at /metrics, on this port")
      .called("PORT")
      .optional(),
    serve: port
      .about("serve the services by HTTP and HLS on this port, with /playlist.m3u and /guide.xml")
      .called("PORT")
      .optional(),
    console: port
      .about("serve a page and an API that show and steer what is on air, on this port")
      .called("PORT")
      .optional(),
    bind: metricsAddress.about("the address that --console, --serve and --metrics listen on"),
    passwordFile: passwordFile.about("a file whose first line is the console's password, in place of $TSCAST_PASSWORD"),
    host: hostNames.about("a host name that browsers reach the console by, such as a proxy's"),
  },
  example: `tscast film1.mp4 film2.mkv --name "Hotel TV" --to udp://127.0.0.1:7001\ntscast multiplex.yaml`,
  async run({ files, to, rate, duration, name, hd, radio, plan, listing, strict, now, metrics, serve, bind, ...site }) {
    const described = files.some((file) => /\.(ya?ml|json)$/i.test(file));
    if (described && (files.length > 1 || name || hd || radio)) {
      throw new UsageError("a multiplex file stands alone: give its clips, names and formats inside it");
    }
    const isDryRun = plan || listing;
    const consoleAddress =
      site.console === undefined
        ? undefined
        : {
            host: bind,
            port: site.console,
            access: accessFor(
              bind,
              site.host,
              readPassword(site.passwordFile, "TSCAST_PASSWORD"),
              "the console, so it needs --password-file or $TSCAST_PASSWORD",
            ),
          };
    function adjust(settings: MultiplexSettings): MultiplexSettings {
      const outputs = to.length > 0 ? to : settings.to;
      const hasRadio = outputs.some(isRadio);
      const hasOutput = outputs.length > 0 || serve !== undefined || settings.services.some((each) => each.to?.length);
      if (rate && hasRadio) throw new UsageError("a radio's rate is set by its modulation, not by --rate");
      if (!hasOutput && isTerminal(1) && !isDryRun)
        throw new UsageError("say where to send it, as in --to udp://127.0.0.1:7001 or --to out.ts");
      return {
        ...settings,
        rate: rate ?? settings.rate,
        to: hasOutput ? outputs : [{ kind: "file", path: "-" }],
      };
    }
    const service = { name: name ?? "tscaster", number: 1, playlist: files, radio, video: hd ? "hd" : undefined };
    const source = described ? { file: files[0] } : { value: { name, services: service }, folder: "." };

    const hasConsole = consoleAddress !== undefined;

    prepareProcess();
    const run = planRun(
      {
        source,
        adjust,
        duration,
        startTime: now,
        isDryRun,
        isStrict: strict,
        isServed: serve !== undefined,
        hasConsole,
      },
      warn,
    );
    const log = run.isRealTime ? new Log("tscast") : undefined;
    const station = await openStation(run, log?.warn ?? warn);
    const say = station.warn;
    let link: ConsoleLink | undefined;
    try {
      if (listing) print(await listingOf(station));
      if (listing && !plan) return;
      if (plan) {
        if (station.multiplex.failure) throw station.multiplex.failure;
        print(budgetTable(station.budget, station.rate));
        return station.checkFit();
      }
      const broadcast = new Broadcast(station, {
        duration,
        serve: serve === undefined ? undefined : { host: bind, port: serve },
        isSteered: hasConsole,
      });
      if (metrics) await serveMetrics(bind, metrics, new Health(station, broadcast));
      await clearForAir(station);
      const slip = !described && findSlip(station);
      if (slip) throw slip;
      link = consoleAddress && new ConsoleLink(consoleAddress, station, broadcast);
      if (link) say(`the console is at ${await link.open()}`);
      obeySignals(station, broadcast, say);
      const count = station.multiplex.services.length;
      await broadcast.run(() => {
        say(`on air at ${Math.round(station.rate)} bit/s: ${count} service${count > 1 ? "s" : ""}`);
        if (!described) watchForSlip(station).catch((error) => broadcast.abort(error));
      });
    } finally {
      await log?.drain(LOG_PATIENCE_MS);
      await leave(Promise.all([link?.close(), station.close()]));
    }
  },
});
