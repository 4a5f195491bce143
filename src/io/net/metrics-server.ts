import { once as nextEvent } from "node:events";
import { UsageError } from "../../core/errors.js";
import { reasonOf } from "../system-error.js";

export interface MetricFamily {
  /** A name that ends in `_total` is a counter; any other is a gauge. */
  name: string;
  help: string;
  samples: { labels?: Record<string, string | number>; value: number }[];
}

export interface Monitored {
  metrics(): MetricFamily[];
  /** What is wrong just now; nothing, if healthy. */
  problems(): string[];
  /** Whether it is working at all, so that a restart would not help. By default it is. */
  isAlive?(): boolean;
}

/** Serves Prometheus metrics at /metrics, and answers 200 or 503 at /health and /live. Returns how to stop. */
export async function serveMetrics(host: string, port: number, monitored: Monitored): Promise<() => void> {
  const { Counter, Gauge, Registry } = await import("prom-client");
  function exposition(): Promise<string> {
    const registry = new Registry();
    for (const { name, help, samples } of monitored.metrics()) {
      const settings = { name, help, labelNames: Object.keys(samples.at(0)?.labels ?? {}), registers: [registry] };
      if (samples.length === 0) continue;
      const metric = name.endsWith("_total") ? new Counter(settings) : new Gauge(settings);
      for (const { labels = {}, value } of samples) metric.inc(labels, value);
    }
    return registry.metrics();
  }

  const verdict = (problems: string[]): [number, string] =>
    problems.length > 0 ? [503, `${problems.join("\n")}\n`] : [200, "ok\n"];
  async function answer(path: string | undefined): Promise<[status: number, body: string]> {
    if (path === "/metrics") return [200, await exposition()];
    if (path === "/health") return verdict(monitored.problems());
    if (path === "/live") return verdict(monitored.isAlive?.() === false ? ["the stream has stopped"] : []);
    return [404, "try /metrics, /health or /live\n"];
  }

  const server = process.getBuiltinModule("node:http").createServer(async (request, response) => {
    const [status, body] = await answer(request.url?.split("?")[0]);
    const headers = { "Content-Type": Registry.PROMETHEUS_CONTENT_TYPE, "X-Content-Type-Options": "nosniff" };
    response.writeHead(status, headers).end(body);
  });
  await nextEvent(server.listen(port, host), "listening").catch((error) => {
    throw new UsageError(`cannot serve metrics on ${host} port ${port}: ${reasonOf(error)}`, { cause: error });
  });
  return () => server.close().closeAllConnections();
}
