/** What `/health`, `/live` and `/metrics` say. All of it is read from the station's conditions. */
import type { Failure } from "../../core/condition.js";
import { printable } from "../../io/messages.js";
import type { MetricFamily, Monitored } from "../../io/net/metrics-server.js";
import type { Broadcast } from "../broadcast.js";
import type { Station } from "../station.js";

/** Of each kind, so many are named, and the rest are counted. */
const MAX_NAMED = 50;
const FIRST_KINDS = ["service", "settings"];

function byKind(failures: readonly Failure[]): Map<string, Failure[]> {
  const groups = new Map<string, Failure[]>(FIRST_KINDS.map((kind) => [kind, []]));
  for (const failure of failures) {
    const group = groups.get(failure.kind) ?? [];
    group.push(failure);
    groups.set(failure.kind, group);
  }
  return groups;
}

function single(name: string, help: string, value: number): MetricFamily {
  return { name: `tscast_${name}`, help, samples: [{ value }] };
}

export class Health implements Monitored {
  constructor(
    private readonly station: Station,
    private readonly broadcast: Broadcast,
  ) {}

  isAlive(): boolean {
    return !this.station.isOnAir || this.broadcast.isAlive;
  }

  problems(): string[] {
    const lines = [...byKind(this.station.conditions.failures())].flatMap(([kind, failures]) => {
      const named = failures
        .slice(0, MAX_NAMED)
        .map(({ why }) => (kind === "settings" ? `an edit was refused: ${why}` : why));
      return failures.length > MAX_NAMED
        ? [...named, `and ${failures.length - MAX_NAMED} more of the kind "${kind}"`]
        : named;
    });
    const state = this.station.isOnAir ? [] : ["not on air yet"];
    return [...state, ...new Set(lines)].map((line) => printable(line.replaceAll("\n", " ")));
  }

  metrics(): MetricFamily[] {
    const { station, broadcast } = this;
    const { services } = station.multiplex;
    const failures = [...byKind(station.conditions.failures())];
    const perService = (value: (service: (typeof services)[number]) => number): MetricFamily["samples"] =>
      services.map((service) => ({
        labels: { id: service.plan.id, name: service.plan.settings.name },
        value: value(service),
      }));
    const failingSince = failures.flatMap(([kind, group]) => {
      const oldestByName = new Map(
        group
          .slice(0, MAX_NAMED)
          .reverse()
          .map(({ name, since }) => [name, since]),
      );
      return [...oldestByName].map(([name, value]) => ({ labels: { kind, name }, value }));
    });
    return [
      single("healthy", "1 while nothing is wrong", Number(this.problems().length === 0)),
      single("rate_bits_per_second", "The multiplex's rate", station.rate),
      single("packets_total", "Packets sent", broadcast.packets),
      single("reloads_total", "Edits put on air", station.counts.reloads),
      single("refused_reloads_total", "Edits that were reported and ignored", station.counts.refusedReloads),
      single("stalls_total", "Times that the stream fell behind real time", broadcast.stalls),
      single("resident_memory_bytes", "The memory in use", process.memoryUsage.rss()),
      single("heap_bytes", "The JavaScript heap in use by the stream's thread", process.memoryUsage().heapUsed),
      {
        name: "tscast_failures",
        help: "How many things of each kind are failing",
        samples: failures.map(([kind, group]) => ({ labels: { kind }, value: group.length })),
      },
      {
        name: "tscast_failing_since_seconds",
        help: "The Unix time since which each thing has been failing",
        samples: failingSince,
      },
      {
        name: "tscast_service_filler",
        help: "1 while filler stands in for a clip or feed",
        samples: perService(({ isStandingIn }) => Number(isStandingIn)),
      },
      {
        name: "tscast_service_pending_clips",
        help: "Clips that are waiting to be surveyed or encoded",
        samples: perService(({ rundown }) => rundown.clips.pendingCount),
      },
      {
        name: "tscast_service_dropped_packets_total",
        help: "Packets of the service that there was no room for",
        samples: perService(({ groups }) => groups.reduce((sum, { droppedPackets }) => sum + droppedPackets, 0)),
      },
      {
        name: "tscast_output_dropped_packets_total",
        help: "Packets that an output was down for, or too slow for",
        samples: broadcast.outputs.all.map(({ name, droppedPackets }) => ({ labels: { name }, value: droppedPackets })),
      },
    ];
  }
}
