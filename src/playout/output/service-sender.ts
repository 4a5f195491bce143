/** The work of the thread that sends single services as datagrams. */
import { now } from "../../io/timer.js";
import { ServiceSplitter, type ServiceStream } from "../../multiplexer/service-splitter.js";
import type { OutputJob, Post, ServiceRoute } from "./output-job.js";
import { PACKETS_PER_DATAGRAM } from "./packet-ring.js";
import { Receiver } from "./receiver.js";
import { playRing } from "./ring-player.js";

const INTERVAL_MS = 5;
const TEND_MS = 200;

export class ServiceSender {
  private readonly splitter = new ServiceSplitter();
  private readonly outputs = new Map<string, { receiver: Receiver; stream: ServiceStream }>();
  private nextTend = 0;

  constructor(private readonly post: Post) {}

  /** Disturbs only the routes that differ. */
  async follow(routes: readonly ServiceRoute[]): Promise<void> {
    const { outputs, splitter } = this;
    const wanted = new Map(routes.map((route) => [JSON.stringify(route), route]));
    const closings: Promise<void>[] = [];
    for (const [key, { receiver, stream }] of outputs) {
      if (wanted.has(key)) continue;
      splitter.close(stream);
      outputs.delete(key);
      closings.push(receiver.close());
    }
    const fresh: Receiver[] = [];
    for (const [key, { id, to }] of wanted) {
      if (outputs.has(key)) continue;
      const receiver = new Receiver(to, undefined, this.post);
      outputs.set(key, { receiver, stream: splitter.open(id, receiver, PACKETS_PER_DATAGRAM) });
      fresh.push(receiver);
    }
    await Promise.all([...closings, Receiver.openAll(fresh)]);
  }

  async run(job: OutputJob): Promise<void> {
    await playRing(job, {
      intervalMs: INTERVAL_MS,
      holdsClock: true,
      take: (packets) => this.splitter.push(packets),
      tend: () => this.tend(),
    });
    this.splitter.flush();
    await this.follow([]);
  }

  private tend(): void {
    if (now() < this.nextTend) return;
    this.nextTend = now() + TEND_MS;
    for (const { receiver } of this.outputs.values()) receiver.tend();
  }
}
