import { FIELDS_PER_SECOND, PageCarousel } from "../../content/teletext/carousel.js";
import { formatPageNumber } from "../../content/teletext/packets.js";
import type { Page } from "../../content/teletext/page.js";
import { TeletextPesWriter } from "../../content/teletext/pes.js";
import type { PageSet } from "../../content/teletext/read-pages.js";
import { fillerHeader, screenPackets } from "../../content/teletext/subtitles.js";
import { PCR_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import { TELETEXT_TYPES } from "../../psi/live/components.js";
import { Resource } from "../background/resource.js";
import { teletextLines } from "../settings/budget.js";
import { pidOfRole, type ServicePlan } from "../settings/plan.js";
import type { Caption, Captions } from "./captions.js";
import { PesTrack } from "./pes-track.js";
import { teletextEntry } from "./stream-entries.js";
import { type Air, CHANGE_IGNORED, type ClaimQueue, isSame, type StreamEntry, type Track } from "./track.js";

const FIELD = PCR_HZ / FIELDS_PER_SECOND;
const FIELD_STAMPS = FIELD / TICKS_PER_STAMP;
/** EN 300 472 lets data wait 40 ms. */
const LEAD_FIELDS = 2;
/** With no pages, a header this often tells decoders that the service is there. */
const KEEP_ALIVE_FIELDS = 20;

/**
 * A service's teletext: its pages, with the time in their header, and its subtitles. They share a PID, because many
 * receivers read only one.
 */
export class TeletextTrack implements Track<ServicePlan> {
  private readonly output: PesTrack;
  private resource: Resource<PageSet> | undefined;
  private pages: PageSet | undefined;
  private carousel: PageCarousel;
  private writer: TeletextPesWriter | undefined;
  /** Of the next field, from the first on. */
  private time: number | undefined;
  private fields = 0;

  constructor(
    private plan: ServicePlan,
    private readonly captions: Captions,
    claim: ClaimQueue,
    private readonly air: Air,
  ) {
    this.output = new PesTrack(claim(pidOfRole(plan, "teletext")), air.end);
    this.carousel = this.makeCarousel();
    this.open();
  }

  get isTried(): boolean {
    return this.resource?.isTried ?? true;
  }

  get failure(): unknown {
    return this.resource?.failure;
  }

  follow(plan: ServicePlan): void {
    const earlier = this.plan;
    this.plan = plan;
    if (!plan.settings.teletext) this.pages = undefined;
    const outline = ({ settings }: ServicePlan): unknown => [
      settings.name,
      settings.subtitles,
      teletextLines(settings),
    ];
    if (!isSame(outline(plan), outline(earlier))) {
      this.carousel = this.makeCarousel();
      this.writer = undefined;
    }
    if (!isSame([plan.settings.teletext, plan.language], [earlier.settings.teletext, earlier.language])) this.open();
  }

  advance(until: number): boolean {
    const { air, carousel } = this;
    if (!this.isOnAir) {
      this.time = undefined;
      this.writer = undefined;
      return true;
    }
    this.time ??= Math.ceil(air.now() / TICKS_PER_STAMP) * TICKS_PER_STAMP;
    for (; this.time < until; this.time += FIELD) {
      const { time } = this;
      const stamp = time / TICKS_PER_STAMP + LEAD_FIELDS * FIELD_STAMPS;
      const unix = air.unixAt(time);
      this.startSubtitle(stamp);
      const units = carousel.nextField(new Date(1000 * unix), air.zone.offsetAt(unix));
      this.writer ??= new TeletextPesWriter(carousel.lines, stamp, FIELD_STAMPS);
      this.writer.push(units, { write: (pes) => this.output.send(pes, time, FIELD) });
      this.fields++;
    }
    return true;
  }

  streams(): StreamEntry[] {
    const { plan } = this;
    const { initialPage } = this.carousel;
    const { subtitles } = plan.settings;
    const pages = [
      ...(initialPage === undefined ? [] : [{ type: TELETEXT_TYPES.initialPage, number: initialPage }]),
      ...(subtitles === undefined ? [] : [{ type: TELETEXT_TYPES.subtitles, number: subtitles }]),
    ];
    return this.isOnAir ? [teletextEntry(pidOfRole(plan, "teletext"), plan.language, pages)] : [];
  }

  tend(): void {
    this.resource?.tend();
  }

  reload(): void {
    this.resource?.reload();
  }

  close(): void {
    this.resource?.close();
  }

  private get isOnAir(): boolean {
    return this.pages !== undefined || this.plan.settings.subtitles !== undefined;
  }

  /** A subtitle starts early enough for its last packet to be in the field nearest its time. @param stamp this field's */
  private startSubtitle(stamp: number): void {
    const { carousel } = this;
    const page = this.plan.settings.subtitles;
    if (page === undefined || carousel.isInterjecting) return;
    const isDue = ({ time, screen }: Caption): boolean =>
      time <= stamp + (Math.ceil((screen.rows.length + 1) / carousel.lines) + 0.5) * FIELD_STAMPS;
    const caption = this.captions.take(isDue);
    if (caption) carousel.interject(page, screenPackets(caption.screen, page, caption.characterSet));
    else if (!this.pages && this.fields % KEEP_ALIVE_FIELDS === 0) carousel.interject(page, [fillerHeader(page, 0)]);
  }

  /** The subtitles' page is theirs alone. */
  private get shownPages(): Page[] {
    const { name, subtitles } = this.plan.settings;
    const pages = this.pages?.pages ?? [];
    const shown = pages.filter(({ number }) => number !== subtitles);
    if (subtitles !== undefined && shown.length < pages.length)
      this.air.conditions.say(
        "pages",
        `${name}: page ${formatPageNumber(subtitles)} is left out, because the subtitles have its number`,
      );
    return shown;
  }

  private makeCarousel(): PageCarousel {
    const { settings } = this.plan;
    return new PageCarousel(this.shownPages, { lines: teletextLines(settings), title: settings.name });
  }

  private open(): void {
    const { air } = this;
    const paths = this.plan.settings.teletext;
    this.resource?.close();
    this.resource =
      paths &&
      new Resource(
        {
          kind: "pages",
          name: paths.join(", "),
          paths,
          isDeep: true,
          isBusy: true,
          load: (warn) =>
            air.host.run(
              "loadPages",
              { paths, previous: this.pages, strict: air.isStrict, languageHint: this.plan.language },
              warn,
            ),
          use: (pages) => this.takePages(pages),
          consequence: () =>
            this.pages
              ? `${CHANGE_IGNORED}, and the last good version stays on air`
              : "the service goes on without teletext",
        },
        air,
      );
  }

  private takePages(pages: PageSet): void {
    const { air, carousel } = this;
    const earlier = carousel.initialPage;
    this.pages = pages;
    carousel.setPages(this.shownPages);
    if (earlier === undefined || earlier !== carousel.initialPage) air.describeAgain();
    if (this.resource?.failure) air.noteEdit("accepted");
  }
}
