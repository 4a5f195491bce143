import type { MetricFamily } from "../../io/net/metrics-server.js";
import type { Report } from "../report.js";
import { explainedChecks } from "./wording.js";

export function reportMetrics(report: Report): MetricFamily[] {
  const { pids, verdict, rate } = report;
  const checks = explainedChecks(report);
  const ofPids = (value: (pid: Report["pids"][number]) => number | null | undefined): MetricFamily["samples"] =>
    pids.flatMap((pid) => {
      const found = value(pid) ?? undefined;
      return found === undefined ? [] : { labels: { pid: pid.pid }, value: found };
    });
  const ofChecks = (value: (check: Report["checks"][number]) => number): MetricFamily["samples"] =>
    checks.map((check) => ({ labels: { indicator: check.indicator, priority: check.priority }, value: value(check) }));
  return [
    {
      name: "tscheck_fit",
      help: "1 while no fault has made the stream unfit for air",
      samples: [{ value: Number(verdict !== "unfit") }],
    },
    { name: "tscheck_faults_total", help: "Faults, by indicator", samples: ofChecks(({ count }) => count) },
    {
      name: "tscheck_check_applies",
      help: "0 while a check has had nothing to judge",
      samples: ofChecks(({ status }) => Number(status !== "not applicable")),
    },
    {
      name: "tscheck_check_complete",
      help: "0 while a check has had something that it could not judge",
      samples: ofChecks(({ isComplete }) => Number(isComplete)),
    },
    {
      name: "tscheck_rate_bits_per_second",
      help: "The mean rate so far",
      samples: rate === null ? [] : [{ value: rate }],
    },
    { name: "tscheck_packets_total", help: "Packets, by PID", samples: ofPids(({ packets }) => packets) },
    {
      name: "tscheck_pcr_max_error_nanoseconds",
      help: "The worst PCR so far",
      samples: ofPids(({ pcr }) => pcr?.maxErrorNs),
    },
    {
      name: "tscheck_buffer_peak_percent",
      help: "The fullest that a decoder's buffer has been",
      samples: ofPids(({ bufferPeakPercent }) => bufferPeakPercent),
    },
  ];
}
