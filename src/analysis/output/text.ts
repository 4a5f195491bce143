import { printable } from "../../io/messages.js";
import type { Check, PidReport, Report } from "../report.js";
import {
  curesOnce,
  explainedChecks,
  type Light,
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

const WIDTH = 80;
const MAX_FAULTS_SHOWN = 3;
const LIGHTS: Record<Light, [mark: string, colour: number]> = {
  passed: ["✓", 32],
  failed: ["✗", 31],
  "not applicable": ["-", 2],
  "not checked": ["?", 33],
};
const VERDICT_COLOURS = { fit: 32, unfit: 31, unknown: 33 };

/** Joins pieces into lines that fit, indenting all but the first. */
function flow(
  opening: string,
  pieces: string[],
  gap: string,
  indent: number = opening.length,
  show = (piece: string): string => piece,
): string[] {
  const lines = [{ text: opening, width: opening.length, isFresh: true }];
  for (const piece of pieces) {
    let line = lines[lines.length - 1];
    if (!line.isFresh && line.width + gap.length + piece.length > WIDTH) {
      line = { text: " ".repeat(indent), width: indent, isFresh: true };
      lines.push(line);
    }
    const before = line.isFresh ? "" : gap;
    Object.assign(line, {
      text: line.text + before + show(piece),
      width: line.width + before.length + piece.length,
      isFresh: false,
    });
  }
  return lines.map(({ text }) => text);
}

function pidLine(pid: PidReport): string {
  const figures = `${rateText(pid.rate).padStart(13)} ${(100 * pid.share).toFixed(1).padStart(5)}%`;
  return `  ${String(pid.pid).padStart(4)} ${pid.content.padEnd(19)} ${figures} ${remarks(pid)}`.trimEnd();
}

function contents(report: Report): string[] {
  const byPid = new Map(report.pids.map((pid) => [pid.pid, pid]));
  const listed = new Set([...report.services.flatMap(({ pids }) => pids), ...report.tables.map(({ pid }) => pid)]);
  const others = report.pids.filter(({ pid, packets }) => !listed.has(pid) && packets > 0);
  const tables = report.tables.map(
    ({ name, pid, maxIntervalMs }) =>
      `${name}${name === "PMT" ? ` ${pid}` : ""}${maxIntervalMs === null ? "" : `: ${maxIntervalMs} ms`}`,
  );
  return [
    ...report.services.flatMap(({ id, name, pids }) => [
      `Service ${id}${name === null ? "" : ` "${printable(name)}"`}`,
      ...pids.flatMap((pid) => byPid.get(pid) ?? []).map(pidLine),
    ]),
    ...(others.length > 0 ? ["Other PIDs", ...others.map(pidLine)] : []),
    ...(tables.length > 0 ? flow("Tables      ", tables, "   ") : []),
  ];
}

/** The report for a terminal, 80 columns wide. */
export function textReport(report: Report, colour: boolean): string {
  const paint = (text: string, code: number): string => (colour ? `\x1b[${code}m${text}\x1b[0m` : text);
  const paintLight = (light: string): string =>
    paint(light, Object.values(LIGHTS).find(([mark]) => light[0] === mark)?.[1] ?? 0);
  const row = (opening: string, checks: readonly Check[]): string[] => {
    const lights = checks.map((check) => `${LIGHTS[lightOf(check)][0]} ${check.label}`);
    return flow(opening, lights, "  ", undefined, paintLight);
  };
  const lights = [
    ...[1, 2, 3].flatMap((level) =>
      row(
        `Priority ${level}  `,
        report.checks.filter(({ priority }) => priority === level),
      ),
    ),
    ...row("Receiver    ", report.receiver.checks),
  ];
  const shorten = curesOnce();
  const faults = explainedChecks(report).flatMap((check) => {
    const title = titleOf(check);
    const more = check.faults.length - MAX_FAULTS_SHOWN;
    const shown = check.faults.slice(0, MAX_FAULTS_SHOWN).flatMap((fault) => {
      const [first, ...rest] = flow(`${title}: `, placeOf(fault).split(/(?<=,) /), " ", 8);
      return [
        paint(title, 31) + first.slice(title.length),
        ...rest,
        ...flow("    ", shorten(fault.message).split(" "), " "),
      ];
    });
    return more > 0 ? [...shown, `    and ${more} more, which --json lists`] : shown;
  });
  const unchecked = uncheckedLines(explainedChecks(report)).flatMap((line) => flow("", line.split(" "), " ", 4));
  const lines = [
    `${printable(report.input)}: ${overview(report)}`,
    ...contents(report),
    "",
    ...lights,
    "",
    ...faults,
    ...unchecked,
  ];
  return `${[...lines, receiverVerdict(report), paint(verdict(report), VERDICT_COLOURS[report.verdict])].join("\n")}\n`;
}
