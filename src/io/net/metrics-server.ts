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
}

/** Serves Prometheus metrics at /metrics, and at /health answers 200 or 503. */
export async function serveMetrics(host: string, port: number, monitored: Monitored): Promise<void> {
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

  const server = process.getBuiltinModule("node:http").createServer(async (request, response) => {
    const path = request.url?.split("?")[0];
    const problems = path === "/health" ? monitored.problems() : [];
    const body =
      path === "/metrics" ? await exposition() : path === "/health" ? `${problems.join("\n") || "ok"}\n` : undefined;
    const headers = { "Content-Type": Registry.PROMETHEUS_CONTENT_TYPE, "X-Content-Type-Options": "nosniff" };
    response
      .writeHead(body === undefined ? 404 : problems.length > 0 ? 503 : 200, headers)
      .end(body ?? "try /metrics or /health\n");
  });
  await nextEvent(server.listen(port, host), "listening").catch((error) => {
    throw new UsageError(`cannot serve metrics on ${host} port ${port}: ${reasonOf(error)}`, { cause: error });
  });
}
