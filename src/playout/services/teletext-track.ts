import { FIELDS_PER_SECOND, PageCarousel } from "../../content/teletext/carousel.js";
import { TeletextPesWriter } from "../../content/teletext/pes.js";
import type { PageSet } from "../../content/teletext/read-pages.js";
import { PCR_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import { Resource } from "../background/resource.js";
import { pidOfRole, type ServicePlan } from "../settings/plan.js";
import { PesTrack } from "./pes-track.js";
import { TELETEXT_TYPES, teletextEntry } from "./stream-entries.js";
import { type Air, CHANGE_IGNORED, type ClaimQueue, isSame, type StreamEntry, type Track } from "./track.js";

/** Two transport packets a field. */
const LINES = 7;
const FIELD = PCR_HZ / FIELDS_PER_SECOND;
const FIELD_STAMPS = FIELD / TICKS_PER_STAMP;
const FIRST_PAGE = 0x100;

/** Sends teletext pages round, with the time in their header. */
export class TeletextTrack implements Track<ServicePlan> {
  private readonly output: PesTrack;
  private resource: Resource<PageSet>;
  private pages: PageSet | undefined;
  private carousel: PageCarousel | undefined;
  /** Present from the first field on. */
  private sending: { writer: TeletextPesWriter; time: number } | undefined;

  constructor(
    private plan: ServicePlan,
    claim: ClaimQueue,
    private readonly air: Air,
  ) {
    this.output = new PesTrack(claim(pidOfRole(plan, "teletext")), air.end);
    this.resource = this.open();
  }

  get isTried(): boolean {
    return this.resource.isTried;
  }

  get failure(): unknown {
    return this.resource.failure;
  }

  follow(plan: ServicePlan): void {
    const earlier = this.plan;
    this.plan = plan;
    if (plan.settings.name !== earlier.settings.name && this.pages) this.startCarousel(this.pages);
    if (isSame([plan.settings.teletext, plan.language], [earlier.settings.teletext, earlier.language])) return;
    this.resource.close();
    this.resource = this.open();
  }

  advance(until: number): boolean {
    const { air, carousel } = this;
    if (!carousel) return true;
    const stamp = Math.ceil(air.now() / TICKS_PER_STAMP);
    this.sending ??= {
      writer: new TeletextPesWriter(LINES, stamp + 2 * FIELD_STAMPS, FIELD_STAMPS),
      time: stamp * TICKS_PER_STAMP,
    };
    const { sending } = this;
    for (; sending.time < until; sending.time += FIELD) {
      const unix = air.unixAt(sending.time);
      const units = carousel.nextField(new Date(1000 * unix), air.zone.offsetAt(unix));
      sending.writer.push(units, { write: (pes) => this.output.send(pes, sending.time, FIELD) });
    }
    return true;
  }

  streams(): StreamEntry[] {
    const { plan } = this;
    return this.carousel
      ? [teletextEntry(pidOfRole(plan, "teletext"), plan.language, TELETEXT_TYPES.initialPage, FIRST_PAGE)]
      : [];
  }

  tend(): void {
    this.resource.tend();
  }

  reload(): void {
    this.resource.reload();
  }

  close(): void {
    this.resource.close();
  }

  private startCarousel({ pages }: PageSet): void {
    this.carousel = new PageCarousel(pages, { lines: LINES, title: this.plan.settings.name });
    this.air.describeAgain();
  }

  private open(): Resource<PageSet> {
    const { air } = this;
    const paths = this.plan.settings.teletext ?? [];
    return new Resource(
      {
        kind: "pages",
        name: paths.join(", "),
        paths,
        isDeep: true,
        isBusy: true,
        load: (warn) => air.host.run("loadPages", { paths, previous: this.pages }, warn),
        use: (pages) => {
          if (this.carousel) this.carousel.setPages(pages.pages);
          else this.startCarousel(pages);
          this.pages = pages;
          if (this.resource.failure) air.noteEdit("accepted");
        },
        consequence: () =>
          this.pages
            ? `${CHANGE_IGNORED}, and the last good version stays on air`
            : "the service goes on without teletext",
      },
      air,
    );
  }
}
