import { explain } from "../../core/condition.js";
import type { NetworkSink } from "../../io/net/paced-send.js";
import { openRtpSender } from "../../io/net/rtp-sender.js";
import { UdpSender } from "../../io/net/udp-sender.js";
import { RelaySender } from "../../io/relay/relay-sender.js";
import { isRelayed, type RelayedAddress } from "../../io/stream-address.js";
import { now } from "../../io/timer.js";
import { type Paced, placeOf } from "./destination.js";
import { RETRY_SECONDS } from "./output.js";
import type { Post } from "./output-job.js";

const REPORT_MS = 1000;
/** A name that is slow to look up holds up no other address for longer than this. */
const OPEN_PATIENCE_MS = 500;
/** A listener whose caller has gone is soon there for the next. */
const RELISTEN_MS = 200;

/** One address of an output's thread, opened again until it works. */
export class Receiver {
  private sink: NetworkSink | undefined;
  private retryAt = Number.POSITIVE_INFINITY;
  private reportAt = 0;
  private isClosed = false;
  private readonly part: string;

  /** @param rate the stream's, if that is constant */
  constructor(
    private readonly to: Paced,
    private readonly rate: number | undefined,
    private readonly post: Post,
  ) {
    this.part = placeOf(to);
  }

  static async openAll(receivers: readonly Receiver[]): Promise<void> {
    const patience = new Promise((resolve) => setTimeout(resolve, OPEN_PATIENCE_MS).unref());
    await Promise.race([Promise.all(receivers.map((receiver) => receiver.open())), patience]);
  }

  write(datagram: Uint8Array): void {
    this.sink?.write(datagram);
  }

  tend(): void {
    if (now() >= this.retryAt) void this.open();
  }

  async close(): Promise<void> {
    const { sink } = this;
    this.isClosed = true;
    this.sink = undefined;
    await sink?.close();
  }

  private async open(): Promise<void> {
    const { to, part, post } = this;
    this.retryAt = Number.POSITIVE_INFINITY;
    if (isRelayed(to)) return this.openRelay(to);
    const options = { ...to, warn() {}, onFailure: (why: string) => this.report(why) };
    try {
      this.sink = await (to.kind === "rtp" ? openRtpSender(options, this.rate, to.fec) : UdpSender.open(options));
      if (this.isClosed) await this.close();
      else post({ kind: "opened", part });
    } catch (error) {
      this.retryAt = now() + 1000 * RETRY_SECONDS;
      post({ kind: "unopened", part, why: explain(error) });
    }
  }

  private openRelay(to: RelayedAddress): void {
    const { part, post } = this;
    let hadPeer = false;
    this.sink = new RelaySender(to, {
      connected() {
        hadPeer = true;
        post({ kind: "opened", part });
      },
      ended: (why) => {
        this.sink = undefined;
        // A listener's callers may come and go as they please.
        const isRoutine = to.listens && hadPeer;
        this.retryAt = now() + (isRoutine ? RELISTEN_MS : 1000 * RETRY_SECONDS);
        if (!isRoutine) post({ kind: "disconnected", part, why: `${to.name}: ${why}` });
      },
    });
  }

  private report(why: string): void {
    if (now() < this.reportAt) return;
    this.reportAt = now() + REPORT_MS;
    this.post({ kind: "unsent", part: this.part, why });
  }
}
