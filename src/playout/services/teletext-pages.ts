import { FIELDS_PER_SECOND, PageCarousel } from "../../content/teletext/carousel.js";
import type { PageFiles } from "../../content/teletext/page-files.js";
import { TeletextPesWriter } from "../../content/teletext/pes.js";
import { PCR_HZ, TICKS_PER_STAMP } from "../../core/clock.js";
import type { Clock, Outlet, Part } from "./part.js";

/** Two transport packets a field. */
const LINES = 7;
const FIELD = PCR_HZ / FIELDS_PER_SECOND;
const FIELD_STAMPS = FIELD / TICKS_PER_STAMP;

export const TELETEXT_RATE: number = new TeletextPesWriter(LINES, 0, FIELD_STAMPS).rate;

/** Sends teletext pages round, with the time in their header. */
export class TeletextPages implements Part {
  private readonly writer: TeletextPesWriter;
  private time: number;

  constructor(
    readonly files: PageFiles,
    private readonly carousel: PageCarousel,
    private readonly outlet: Outlet,
    private readonly clock: Clock,
  ) {
    const stamp = Math.ceil(clock.now() / TICKS_PER_STAMP);
    this.time = stamp * TICKS_PER_STAMP;
    this.writer = new TeletextPesWriter(LINES, stamp + 2 * FIELD_STAMPS, FIELD_STAMPS);
  }

  static carouselOf(files: PageFiles, title: string): PageCarousel {
    return new PageCarousel(files.read(), { lines: LINES, title });
  }

  /** Picks up edited pages. */
  poll(): void {
    const pages = this.files.readChanges();
    if (pages) this.carousel.setPages(pages);
  }

  advance(until: number): void {
    for (; this.time < until; this.time += FIELD) {
      const units = this.carousel.nextField(new Date(1000 * this.clock.unixAt(this.time)));
      this.writer.push(units, { write: (pes) => this.outlet.sendPes(pes, this.time, FIELD) });
    }
  }
}
