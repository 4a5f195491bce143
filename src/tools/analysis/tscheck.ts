import { Analyser } from "../../analysis/analyser.js";
import { faultLog, watchNetwork } from "../../analysis/live.js";
import { htmlReport } from "../../analysis/output/html.js";
import { reportMetrics } from "../../analysis/output/metrics.js";
import { textReport } from "../../analysis/output/text.js";
import { exitCodeOf, makeReport, type Report } from "../../analysis/report.js";
import { UsageError } from "../../core/errors.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, decimal, flag, port, text } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { warn, report as writeLog } from "../../io/messages.js";
import { serveMetrics } from "../../io/net/metrics-server.js";
import { isTerminal, print, replaceFile } from "../../io/output.js";
import { followPipe } from "../../io/pipe-reader.js";
import { withProgress } from "../../io/progress.js";
import { parseStreamAddress } from "../../io/stream-address.js";
import { now } from "../../io/timer.js";
import { receiversCountry } from "../arguments/guide.js";
import { metricsAddress, SOURCE_ADDRESSES } from "../arguments/operands.js";

const READ_SIZE = 188 * 192 * 8;
const CLEAR_SCREEN = "\x1b[H\x1b[2J";

export default defineTool({
  summary: "Tell whether a stream is fit for air by ETSI TR 101 290, and if not, why not",
  details: `The exit code is 0 if no fault of priority 1 or 2 is found, 1 if one is, and 2 if it could not run.
It also shows whether a television would find, number, name and decode each service. On live input
it refreshes in a terminal, and otherwise logs faults as lines; Ctrl-C gives the final report.`,
  arguments: { input: text.about(`a file, a FIFO, -, ${SOURCE_ADDRESSES}`) },
  options: {
    rate: bitRate.about("the constant rate that it should have (default: found from the PCRs)").called("N").optional(),
    strict: flag("count priority 3 in the exit code, and fail a stream that cannot be timed"),
    receiver: flag("count the receiver's view in the exit code, and explain its faults"),
    country: receiversCountry.about("as --receiver, with the rules of this country's sets, such as GBR").optional(),
    json: flag("print the report as JSON"),
    html: text.about("also write a page with charts; on live input, every 10 s").called("FILE").optional(),
    metrics: port.about("serve Prometheus metrics at /metrics on this port").called("PORT").optional(),
    bind: metricsAddress,
    duration: decimal(0.1, 2e6).about("stop after this long").called("SECONDS").optional(),
  },
  example:
    "tscheck recording.ts --html report.html\ntscheck recording.ts --strict --receiver --country GBR\ntscheck udp://127.0.0.1:7001 --metrics 9101",
  async run({ input, rate, strict, receiver, country, json, html, metrics, bind, duration }) {
    const given = parseStreamAddress(input, "in");
    const address = given.kind === "path" ? undefined : given;
    const file = address ? undefined : new Input(input, new Uint8Array(READ_SIZE));
    if (html && file?.isFileAt(html)) throw new UsageError(`--html ${html} is the input too`);
    const isLive = file?.size === undefined;
    const refreshes = isLive && !json && isTerminal(1);
    const colour = isTerminal(1) && !process.env.NO_COLOR;
    const onFault = isLive && !refreshes ? faultLog(json ? writeLog : (line) => print(`${line}\n`)) : undefined;
    const analyser = new Analyser({
      name: file?.name ?? given.name,
      rate,
      receiver: receiver || country !== undefined,
      country,
      onFault,
      warn,
      wallSeconds: given.kind === "udp" || given.kind === "rtp" ? () => now() / 1000 : undefined,
    });
    const current = (): Report => makeReport(analyser, strict);
    if (metrics) {
      const problems = (): string[] => (current().verdict === "unfit" ? ["the stream has had a fault"] : []);
      await serveMetrics(bind, metrics, { metrics: () => reportMetrics(current()), problems });
    }

    if (file && !isLive) {
      const source = withProgress(file, file);
      for (let bytes = source.read(); bytes && analyser.findings.time < (duration ?? Infinity); bytes = source.read())
        analyser.push(bytes);
    } else {
      if (refreshes) setInterval(() => print(CLEAR_SCREEN + textReport(current(), colour)), 1000);
      if (html) setInterval(() => replaceFile(html, htmlReport(current(), analyser)), 10_000);
      const stopped = new Promise((stop) => {
        process.once("SIGINT", stop).once("SIGTERM", stop);
        if (duration) setTimeout(stop, 1000 * duration);
      });
      await Promise.race([
        stopped,
        address ? watchNetwork(address, analyser, warn) : followPipe(file as Input, (bytes) => analyser.push(bytes)),
      ]);
    }
    analyser.end();

    const report = current();
    if (html) replaceFile(html, htmlReport(report, analyser));
    // JSON leaves these control codes raw, and a terminal would obey them.
    const asJson = (): string =>
      JSON.stringify(report, null, 2).replace(/[\x7f-\x9f]/g, (code) => `\\u00${code.charCodeAt(0).toString(16)}`);
    print(json ? `${asJson()}\n` : (refreshes ? CLEAR_SCREEN : "") + textReport(report, colour));
    return exitCodeOf(report, strict);
  },
});
