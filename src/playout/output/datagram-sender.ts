/** The work of the thread that does nothing but pace datagrams, so that no reload or clip can unsettle their gaps. */
import { setImmediate } from "node:timers/promises";
import { explain } from "../../core/condition.js";
import { Pacer, type Timer } from "../../core/pacer.js";
import type { NetworkSink } from "../../io/net/paced-send.js";
import { openRtpSender } from "../../io/net/rtp-sender.js";
import { UdpSender } from "../../io/net/udp-sender.js";
import { now, preciseTimer } from "../../io/timer.js";
import { AirClock } from "./air-clock.js";
import type { Datagrams } from "./destination.js";
import { RETRY_SECONDS } from "./output.js";
import type { OutputJob, OutputNews } from "./output-job.js";
import { PACKETS_PER_DATAGRAM, PacketRing } from "./packet-ring.js";

/** Time lost up to this is made up at once. More would be a burst that switches and receivers drop. */
const MAX_CATCH_UP_MS = 100;
const REPORT_MS = 1000;

/** One address, opened again until it works. */
class Receiver {
  sink: NetworkSink | undefined;
  private retryAt = Number.POSITIVE_INFINITY;
  private reportAt = 0;

  constructor(
    private readonly to: Datagrams,
    private readonly part: number,
    private readonly rate: number,
    private readonly post: (news: OutputNews) => void,
  ) {}

  async open(): Promise<void> {
    const { to, part, post } = this;
    const options = { ...to, warn() {}, onFailure: (why: string) => this.report(why) };
    this.retryAt = Number.POSITIVE_INFINITY;
    try {
      this.sink = await (to.kind === "rtp" ? openRtpSender(options, this.rate, to.fec) : UdpSender.open(options));
      post({ kind: "opened", part });
    } catch (error) {
      this.retryAt = now() + 1000 * RETRY_SECONDS;
      post({ kind: "unopened", part, why: explain(error) });
    }
  }

  tend(): void {
    if (now() >= this.retryAt) void this.open();
  }

  private report(why: string): void {
    if (now() < this.reportAt) return;
    this.reportAt = now() + REPORT_MS;
    this.post({ kind: "unsent", part: this.part, why });
  }
}

/** Its times are milliseconds of the stream. */
class StreamTimer implements Timer {
  private readonly timer = preciseTimer();
  private origin = 0;

  constructor(private readonly clock: AirClock) {}

  /** Reading the shared clock allocates, so it is done only now and then. */
  follow(): void {
    this.origin = this.clock.origin;
  }

  now(): number {
    return now() - this.origin;
  }

  waitUntil(time: number): void {
    if (this.now() - time > MAX_CATCH_UP_MS) {
      this.clock.holdAt(time / 1000);
      this.follow();
    }
    this.timer.waitUntil(this.origin + time);
  }
}

export async function sendDatagrams(
  job: OutputJob,
  destinations: Datagrams[],
  post: (news: OutputNews) => void,
): Promise<void> {
  const receivers = destinations.map((to, part) => new Receiver(to, part, job.rate, post));
  // A name that is slow to look up holds up no other address.
  const openings = receivers.map((receiver) => receiver.open());
  await Promise.race([Promise.all(openings), new Promise((resolve) => setTimeout(resolve, 500).unref())]);
  post({ kind: "ready" });
  const ring = new PacketRing(job.ring);
  const clock = new AirClock(job.clock);
  const timer = new StreamTimer(clock);
  const pacer = new Pacer(job.rate, PACKETS_PER_DATAGRAM, timer, 1000 * job.start);
  const all = {
    write(datagram: Uint8Array): void {
      for (const { sink } of receivers) sink?.write(datagram);
    },
  };
  clock.waitForStart();
  for (let batch = ring.read(); batch; batch = ring.read()) {
    timer.follow();
    pacer.push(batch, all);
    for (const receiver of receivers) receiver.tend();
    await setImmediate();
  }
  pacer.end(all);
  await Promise.all(receivers.map(({ sink }) => sink?.close()));
}
