import { timeDateSection } from "../content/epg/eit/time-tables.js";
import { PCR_HZ } from "../core/clock.js";
import { decodeSectionAs, encodeSection } from "../psi/index.js";
import type { ServiceTriplet } from "../stages/filters/eit.js";

/** Now and next are due every 2 s, and the time every 30 s (TR 101 290, 5.2.3). An input's own are waited for. */
const NOW_NEXT = { patience: 1.2 * PCR_HZ, turn: 0.5 * PCR_HZ };
const TIME = { patience: 28 * PCR_HZ, period: 10 * PCR_HZ };
/** Unlikely to be that of an input's first real section, which receivers would then ignore. */
const EMPTY_VERSION = 31;

/** The tables that DVB requires and encoders such as ffmpeg leave out: an empty now and next, and the time. */
export class StandInTables {
  /** By service id: which of its two sections is next, and when; never, once it has sent its own. */
  private readonly turns = new Map<number, { section_number: number; due: number }>();
  private timeDue = TIME.patience;

  /** @param unixAtZero the time at the stream's start, in seconds, until an input tells its own */
  constructor(private unixAtZero: number) {}

  noteNowNext(id: number): void {
    this.turns.set(id, { section_number: 0, due: Number.POSITIVE_INFINITY });
  }

  noteTime(section: Uint8Array, time: number): void {
    const given = decodeSectionAs("time_date_section", section)?.UTC_time;
    if (!given) return;
    this.unixAtZero = given.getTime() / 1000 - time / PCR_HZ;
    this.timeDue = time + TIME.patience;
  }

  /** @param services those whose SDT promises no now and next */
  nowNext(services: readonly ServiceTriplet[], time: number): Uint8Array[] {
    return services.flatMap(([original_network_id, transport_stream_id, service_id]) => {
      const turn = this.turns.get(service_id) ?? { section_number: 0, due: time + NOW_NEXT.patience };
      const { section_number, due } = turn;
      this.turns.set(service_id, time < due ? turn : { section_number: 1 - section_number, due: time + NOW_NEXT.turn });
      if (time < due) return [];
      return encodeSection({
        table: "event_information_section",
        ...{ original_network_id, transport_stream_id, service_id },
        ...{ version_number: EMPTY_VERSION, section_number, last_section_number: 1, segment_last_section_number: 1 },
      });
    });
  }

  tdt(time: number): Uint8Array | undefined {
    if (time < this.timeDue) return undefined;
    this.timeDue = time + TIME.period;
    return timeDateSection(this.unixAtZero + time / PCR_HZ);
  }
}
