import { rateOfSections } from "../../content/epg/eit/repetition.js";
import { PCR_HZ } from "../../core/clock.js";
import { EIT_PRESENT_FOLLOWING } from "../../psi/live/eit-bytes.js";
import type { Feed } from "./feed.js";
import type { Air } from "./track.js";

/** The most of a feed's rate that its guide may have. */
const FEED_SHARE = 0.1;
/**
 * A schedule comes a section at a time. If each made a new version, the 32 would be used up before a receiver had read
 * one. So it stays for a share of the time since the feed came, which lets a new feed's be seen soon.
 */
const REST = { share: 0.25, mostTicks: 10 * PCR_HZ };

/** A feed's guide, as it is on air. */
export class RelayedGuide {
  /** In bit/s. */
  rate = 0;
  private nowNextRevision = -1;
  private schedule = { sections: [] as Uint8Array[], revision: -1, restsUntil: 0 };
  private readonly since: number;

  constructor(
    readonly feed: Feed,
    private readonly air: Air,
  ) {
    this.since = air.now();
  }

  /** All the sections to send, if they may differ from the last that it gave. */
  takeChange(): Uint8Array[] | undefined {
    const { guide } = this.feed;
    const now = this.air.now();
    const isScheduleDue = guide.revision !== this.schedule.revision && now >= this.schedule.restsUntil;
    if (guide.revision === this.nowNextRevision && !isScheduleDue) return undefined;
    const { sections, revision } = guide;
    this.nowNextRevision = revision;
    if (isScheduleDue) {
      const restsUntil = now + Math.min(REST.mostTicks, REST.share * (now - this.since));
      this.schedule = {
        sections: sections.filter(([tableId]) => tableId !== EIT_PRESENT_FOLLOWING),
        revision,
        restsUntil,
      };
    }
    const sent = [...sections.filter(([tableId]) => tableId === EIT_PRESENT_FOLLOWING), ...this.schedule.sections];
    this.rate = Math.min(rateOfSections(sent, this.air.unixAt(now)), FEED_SHARE * this.feed.rate);
    return sent;
  }
}
