/** The phrases that the terminal report and the page share. */
import type { Check, PidReport, Report } from "../report.js";
import { servicesText } from "./service-names.js";

export type Light = Check["status"] | "not checked";

export function rateText(rate: number | null): string {
  if (rate === null) return "";
  return rate >= 1e6 ? `${(rate / 1e6).toFixed(3)} Mbit/s` : `${(rate / 1e3).toFixed(1)} kbit/s`;
}

export function overview({ packets, packetSize, seconds, rate, isVariableRate }: Report): string {
  const timing =
    seconds === null ? "no clock" : `${seconds.toFixed(1)} s at ${rate} bit/s${isVariableRate ? " on average" : ""}`;
  return `${timing}, ${packets} packets of ${packetSize} bytes`;
}

export function remarks({ pcr, scrambled, bufferPeakPercent, packets }: PidReport): string {
  const accuracy = pcr && pcr.maxErrorNs !== null ? ` ±${pcr.maxErrorNs} ns` : "";
  return [
    packets === 0 && "absent",
    scrambled && "scrambled",
    bufferPeakPercent !== undefined && `buffer ${bufferPeakPercent}%`,
    pcr && `PCR ${pcr.maxIntervalMs} ms${accuracy}`,
  ]
    .filter(Boolean)
    .join(", ");
}

export function placeOf({ pid, services, count, firstPacket, firstSeconds }: Check["faults"][number]): string {
  const place = `packet ${firstPacket}${firstSeconds === null ? "" : ` (${firstSeconds.toFixed(2)} s)`}`;
  const when = `${count === 1 ? "once, at" : `${count} times, first at`} ${place}`;
  return [servicesText(services), pid === null ? "" : `PID ${pid}`, when].filter(Boolean).join(", ");
}

export function titleOf({ priority, clause, indicator }: Check): string {
  return priority === 0 ? indicator : `${clause} ${indicator}`;
}

/** Gives a function that leaves a cure out of a message when an earlier message has had it. */
export function curesOnce(): (message: string) => string {
  const given = new Set<string>();
  return (message) => {
    const colon = message.indexOf(": ");
    const cure = message.slice(colon);
    if (colon < 0) return message;
    if (given.has(cure)) return message.slice(0, colon);
    given.add(cure);
    return message;
  };
}

/** What passed only in part is not shown as passed. */
export function lightOf({ status, isComplete }: Check): Light {
  return status === "failed" || isComplete ? status : "not checked";
}

/** The checks whose faults and notes are spelt out. */
export function explainedChecks({ checks, receiver }: Report): Check[] {
  return receiver.counts ? [...checks, ...receiver.checks] : checks;
}

/** Each reason why something was not checked, with the checks that it affects. */
export function uncheckedLines(checks: readonly Check[]): string[] {
  const labels = new Map<string, string[]>();
  for (const { label, notes } of checks)
    for (const note of notes) labels.set(note, [...(labels.get(note) ?? []), label]);
  return [...labels].map(([note, affected]) => `Not checked (${affected.join(", ")}): ${note}`);
}

function tally(checks: readonly Check[]): string {
  const count = (light: Light): number => checks.filter((check) => lightOf(check) === light).length;
  const unchecked = count("not checked") > 0 ? `, ${count("not checked")} not checked` : "";
  return `${count("passed")} passed, ${count("failed")} failed, ${count("not applicable")} not applicable${unchecked}`;
}

export function receiverVerdict({ receiver: { verdict, checks, counts } }: Report): string {
  const opening = { fit: "fit", unfit: "not fit", unknown: "cannot tell" }[verdict];
  if (counts) return `Receiver's view, ${opening}: ${tally(checks)}`;
  return `Receiver's view, ${opening}, and not counted${verdict === "fit" ? "" : "; --receiver says why"}`;
}

export function verdict(report: Report): string {
  const hasFaults = report.checks.some(({ status }) => status === "failed");
  const opening = {
    fit: hasFaults ? "Fit for air, with priority 3 faults" : "Fit for air",
    unfit: "Not fit for air",
    unknown: "Cannot tell",
  }[report.verdict];
  return `${opening}: ${tally(explainedChecks(report))}`;
}
