/** The work of the thread that does nothing but pace datagrams, so that no reload or clip can unsettle their gaps. */
import { setImmediate } from "node:timers/promises";
import { Pacer, type Timer } from "../../core/pacer.js";
import { now, preciseTimer } from "../../io/timer.js";
import { AirClock, MAX_CATCH_UP_MS } from "./air-clock.js";
import type { Paced } from "./destination.js";
import type { OutputJob, Post } from "./output-job.js";
import { PACKETS_PER_DATAGRAM, PacketRing } from "./packet-ring.js";
import { Receiver } from "./receiver.js";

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

export async function sendDatagrams(job: OutputJob, destinations: Paced[], post: Post): Promise<void> {
  const receivers = destinations.map((to) => new Receiver(to, job.rate, post));
  await Receiver.openAll(receivers);
  post({ kind: "ready" });
  const ring = new PacketRing(job.ring);
  const clock = new AirClock(job.clock);
  const timer = new StreamTimer(clock);
  const pacer = new Pacer(job.rate, PACKETS_PER_DATAGRAM, timer, 1000 * job.start);
  const all = {
    write(datagram: Uint8Array): void {
      for (const receiver of receivers) receiver.write(datagram);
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
  await Promise.all(receivers.map((receiver) => receiver.close()));
}
