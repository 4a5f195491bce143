import { readFileSync } from "node:fs";
import { join } from "node:path";
import { percentile, scratch, shell, timeOnce } from "./harness.js";

export const GAP_PORT = 47001;

export interface Gaps {
  /** The error of the gap between datagrams, in microseconds: over the whole run, and from its first datagram for 5 s. */
  median: number;
  p99: number;
  earlyP99: number;
  ratePpm: number;
  cpuPercent: number;
}

/** Runs a sender that aims at 127.0.0.1:GAP_PORT, and judges it by the kernel's receive times. */
function measureGaps(sender: string, rate: number): Gaps {
  shell("test -x udp-arrivals || cc -O2 -o udp-arrivals $ROOT/bench/udp-arrivals.c");
  shell(`rm -f arrived; (./udp-arrivals ${GAP_PORT} > arrivals; touch arrived) > /dev/null 2>&1 & sleep 0.2`);
  const { seconds, cpuSeconds } = timeOnce(sender);
  shell("until test -e arrived; do sleep 0.1; done");
  const rows = readFileSync(join(scratch, "arrivals"), "utf8").trim().split("\n");
  const arrivals = rows.map((row) => row.split(" ").map(Number));
  if (arrivals.length < 1000) throw new Error(`${sender} sent only ${rows.length} datagrams`);

  const errors = arrivals.slice(1).map(([time], i) => time - arrivals[i][0] - (arrivals[i][1] * 8e9) / rate);
  let sum = 0;
  const lateness = errors.map((error) => {
    sum += error;
    return sum;
  });
  const tenth = Math.floor(errors.length / 10);
  const drift = percentile(lateness.slice(-tenth), 0.5) - percentile(lateness.slice(0, tenth), 0.5);
  const sizes = errors.map((error) => Math.abs(error) / 1000);
  return {
    median: percentile(sizes, 0.5),
    p99: percentile(sizes, 0.99),
    earlyP99: percentile(sizes.slice(0, Math.ceil((5 * rate) / 8 / 1316)), 0.99),
    ratePpm: Math.abs((1e6 * drift) / (arrivals[arrivals.length - tenth][0] - arrivals[0][0])),
    cpuPercent: (100 * cpuSeconds) / seconds,
  };
}

/** The median of each figure of each sender, over rounds in which they take turns. */
export function raceGaps(senders: readonly string[], rate: number, rounds = 3): Gaps[] {
  const runs = Array.from({ length: rounds }, () => senders.map((sender) => measureGaps(sender, rate)));
  return senders.map((_, index) => {
    const middle = (key: keyof Gaps): number =>
      percentile(
        runs.map((round) => round[index][key]),
        0.5,
      );
    return {
      median: middle("median"),
      p99: middle("p99"),
      earlyP99: middle("earlyP99"),
      ratePpm: middle("ratePpm"),
      cpuPercent: middle("cpuPercent"),
    };
  });
}
