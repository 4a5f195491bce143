import { readFileSync } from "node:fs";
import { packageFile } from "../../io/package-file.js";
import type { Analyser } from "../analyser.js";
import type { PidState } from "../pid-state.js";
import type { Check, Report } from "../report.js";
import type { Series } from "../series.js";
import {
  curesOnce,
  explainedChecks,
  lightOf,
  overview,
  placeOf,
  rateText,
  receiverVerdict,
  remarks,
  titleOf,
  uncheckedLines,
  verdict,
} from "./wording.js";

const MAX_LINES = 12;
// biome-ignore format: a table
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6b6b6b", "#8c6d31", "#393b79", "#7b4173", "#637939", "#ad494a"];
/** Hues this far apart, in degrees, never repeat. */
const GOLDEN_ANGLE = 137.5;
const VERDICT_CLASSES = { fit: "passed", unfit: "failed", unknown: "not-checked" };

export interface Chart {
  title: string;
  unit: string;
  seconds: number[];
  lines: { label: string; colour: string; values: (number | null)[] }[];
  /** Levels to draw as limits. */
  limits: number[];
}

/** Markup that is safe to insert as it stands. */
class Markup {
  constructor(readonly text: string) {}
}

/** A template in which everything inserted is text, unless it is itself such a template. */
function html(parts: TemplateStringsArray, ...values: unknown[]): Markup {
  const render = (value: unknown): string => {
    if (Array.isArray(value)) return value.map(render).join("");
    return value instanceof Markup
      ? value.text
      : String(value).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  };
  return new Markup(parts.reduce((text, part, index) => text + render(values[index - 1]) + part));
}

function chartsOf(analyser: Analyser): Chart[] {
  const { pids, findings } = analyser;
  const colours = new Map<number, string>();
  const colourOf = (pid: number): string => {
    const colour = colours.get(pid) ?? COLOURS[colours.size] ?? `hsl(${(colours.size * GOLDEN_ANGLE) % 360} 60% 40%)`;
    colours.set(pid, colour);
    return colour;
  };
  const labelOf = (pid: number): string => {
    const [service, other] = analyser.servicesOf({ pid });
    return service
      ? `${service.name ?? `Service ${service.id}`}${other ? " and others" : ""}, PID ${pid}`
      : `PID ${pid}`;
  };
  const busiest = pids.toSorted((a, b) => b.packets - a.packets);
  const chart = (
    title: string,
    unit: string,
    limits: number[],
    scale: number,
    seriesOf: (state: PidState) => Series | undefined,
  ): Chart => {
    const samples = busiest
      .flatMap((state) => {
        const sample = seriesOf(state)?.sample(findings.time);
        return sample?.values.some((value) => value !== null && state.packets > 0) ? { ...sample, pid: state.pid } : [];
      })
      .slice(0, MAX_LINES);
    const lines = samples.map(({ pid, values }) => ({
      label: labelOf(pid),
      colour: colourOf(pid),
      values: values.map((value) => value && Number((value * scale).toPrecision(4))),
    }));
    return { title, unit, limits, seconds: samples.at(0)?.seconds ?? [], lines };
  };
  return [
    chart("Rate per PID", "Mbit/s", [], 1e-6, ({ rates }) => rates),
    chart("PCR accuracy", "ns", [-500, 500], 1, ({ clock }) => clock?.errors),
    chart("Buffer fullness", "%", [0, 100], 1, ({ stream }) => stream?.buffer?.fullness),
  ];
}

/** One page that needs nothing from elsewhere. */
export function htmlReport(report: Report, analyser: Analyser): string {
  const asset = (name: string): Markup => new Markup(readFileSync(packageFile(`dist/assets/${name}`), "utf8"));
  const light = (check: Check): Markup =>
    html`<li class="${lightOf(check).replace(" ", "-")}" title="${check.clause} ${check.indicator}: ${lightOf(check)}">${check.label}${check.count > 0 ? ` (${check.count})` : ""}</li>`;
  const row = (name: string, checks: readonly Check[]): Markup =>
    html`<div class="lights ${name.split(" ")[0].toLowerCase()}"><h3>${name}</h3><ul>${checks.map(light)}</ul></div>`;
  const lights = [
    ...[1, 2, 3].map((level) =>
      row(
        `Priority ${level}`,
        report.checks.filter(({ priority }) => priority === level),
      ),
    ),
    row("Receiver", report.receiver.checks),
  ];
  const shorten = curesOnce();
  const faults = explainedChecks(report).flatMap((check) =>
    check.faults.map(
      (fault) => html`<p class="fault"><b>${titleOf(check)}</b> ${placeOf(fault)}<br>${shorten(fault.message)}</p>`,
    ),
  );
  const servicesOn = (pid: number): string =>
    report.services
      .filter(({ pids, pmtPid }) => pids.includes(pid) || pmtPid === pid)
      .map(({ id, name }) => name ?? `Service ${id}`)
      .join(", ");
  const repetition = (pid: number): string =>
    report.tables
      .filter((table) => table.pid === pid && table.maxIntervalMs !== null)
      .map(({ name, maxIntervalMs }) => `${name} every ${maxIntervalMs} ms`)
      .join(", ");
  const rows = report.pids.map(
    (pid) =>
      html`<tr><td class="number">${pid.pid}<td>${servicesOn(pid.pid)}<td>${pid.content}<td class="number">${rateText(pid.rate)}<td class="number">${(100 * pid.share).toFixed(1)}%<td>${remarks(pid) || repetition(pid.pid)}</tr>`,
  );
  const data = new Markup(JSON.stringify(chartsOf(analyser)).replaceAll("<", "\\u003c"));
  return html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>tscheck: ${report.input}</title><style>${asset("report.css")}</style>
<h1>${report.input}</h1><p>${overview(report)}</p>
<p class="verdict ${VERDICT_CLASSES[report.verdict]}">${verdict(report)}</p>
${lights}<p class="note">${receiverVerdict(report)}</p>${faults}${uncheckedLines(explainedChecks(report)).map((line) => html`<p class="note">${line}</p>`)}
<div id="charts"></div>
<table><tr><th class="number">PID<th>Service<th>Content<th class="number">Rate<th class="number">Share<th>Remarks</tr>${rows}</table>
<script type="application/json" id="chart-data">${data}</script><script>${asset("report.js")}</script></html>
`.text;
}
