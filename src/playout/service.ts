import type { Warn } from "../core/errors.js";
import type { Stage } from "../core/stage.js";
import type { NumberPool } from "../multiplexer/number-pool.js";
import type { ServiceSignalling } from "../psi/live/multiplex-tables.js";
import { caDescriptors } from "../scrambling/ca-signalling.js";
import { Scrambler } from "../scrambling/scrambler.js";
import type { Playable } from "./library/playable.js";
import { Lineup, type Turn } from "./lineup.js";
import { isSame, type ServicePlan } from "./service-plan.js";
import { ApplicationPart } from "./services/application-part.js";
import { LiveFeed } from "./services/live-feed.js";
import type { Clock, Outlets } from "./services/part.js";
import { Programme } from "./services/programme.js";
import { SubtitleTrack } from "./services/subtitle-track.js";
import { TeletextPages } from "./services/teletext-pages.js";
import type { MultiplexSettings } from "./settings/multiplex-file.js";
import { programmeEntries, serviceTypeOf, TELETEXT_TYPES, teletextEntry } from "./stream-entries.js";

/** A service's PIDs, from its base. */
const PIDS = { pmt: 0, main: 1, audio: 2, teletext: 3, subtitles: 4, ait: 5, carousel: 6, events: 7 };
export const PIDS_PER_SERVICE = 16;
const TURNS_FORESEEN = 3;

export interface Studio {
  clock: Clock;
  outlets: Outlets;
  /** For the streams of live feeds. */
  feedPids: NumberPool;
  /** Has the tables made again before the next packet. */
  describeAgain(): void;
  /** Told what a service is playing, and will play next. */
  announce(service: Service, turns: Turn<Playable>[]): void;
  warn: Warn;
}

/** One service on air. `follow` moves it to a new plan, and restarts only the parts that differ. */
export class Service {
  feed: LiveFeed | undefined;
  scrambler: Stage | undefined;
  private readonly lineup: Lineup<Playable>;
  private programme: Programme | undefined;
  private subtitles: SubtitleTrack | undefined;
  private teletext: TeletextPages | undefined;
  private application: ApplicationPart | undefined;
  private scrambledPids = new Set<number>();

  constructor(
    public plan: ServicePlan,
    readonly basePid: number,
    private readonly studio: Studio,
  ) {
    this.lineup = new Lineup(plan.slots);
    this.startParts(undefined);
  }

  /** Whether filler is standing in for a clip or a feed. */
  get isFilling(): boolean {
    return this.programme?.isFilling ?? false;
  }

  follow(plan: ServicePlan): void {
    const earlier = this.plan;
    this.plan = plan;
    this.lineup.edit(plan.slots, this.studio.clock.unixAt(this.studio.clock.now()));
    this.startParts(earlier);
  }

  /** Opens the feed, if there is one and it is not open yet. */
  async connect(): Promise<void> {
    const { feed } = this.plan.settings;
    const { feedPids, clock, describeAgain, warn } = this.studio;
    if (feed && !this.feed)
      this.feed = await LiveFeed.open({ ...feed, pool: feedPids, clock, onChange: describeAgain, warn });
  }

  advance(until: number): void {
    this.feed?.advance(until);
    if (this.feed?.isOnAir) this.stopProgramme();
    else (this.programme ?? this.startProgramme()).advance(until);
    this.teletext?.advance(until);
    this.application?.advance(until);
  }

  /** Picks up the files that have changed. Call it about twice a second. */
  poll(): void {
    this.teletext?.poll();
    this.application?.poll();
  }

  close(): void {
    this.stopProgramme();
    this.feed?.close();
    this.application?.close();
  }

  describe(multiplex: MultiplexSettings): ServiceSignalling {
    const { id, settings, profile, key } = this.plan;
    const { name, number, provider = multiplex.name, language = multiplex.language, teletext, subtitles } = settings;
    const own = {
      PCR_PID: this.pid("main"),
      stream_loop: programmeEntries(profile, this.pid("main"), this.pid("audio"), language),
    };
    const programme: ServiceSignalling["pmt"] = this.feed?.pmt ?? own;
    const media = programme.stream_loop ?? [];
    this.scrambledPids = new Set(
      [own, programme].flatMap(({ stream_loop = [] }) =>
        stream_loop.flatMap((entry) => ("elementary_PID" in entry ? entry.elementary_PID : [])),
      ),
    );
    const type = serviceTypeOf(profile);
    return {
      id,
      type,
      pmtPid: this.pid("pmt"),
      channelNumber: number,
      pmt: {
        PCR_PID: programme.PCR_PID,
        program_info_descriptor_loop: [
          ...(programme.program_info_descriptor_loop ?? []),
          ...(key ? caDescriptors(key) : []),
        ],
        stream_loop: [
          ...media,
          ...(teletext ? [teletextEntry(this.pid("teletext"), language, TELETEXT_TYPES.initialPage, 0x100)] : []),
          ...(subtitles ? [teletextEntry(this.pid("subtitles"), language, TELETEXT_TYPES.subtitles, subtitles)] : []),
          ...(this.application?.streams ?? []),
        ],
      },
      sdt: {
        EIT_schedule_flag: multiplex.guide !== undefined,
        EIT_present_following_flag: true,
        free_CA_mode: key !== undefined,
        service_descriptor_loop: [
          { descriptor: "service_descriptor", service_type: type, service_provider_name: provider, service_name: name },
        ],
      },
    };
  }

  private pid(role: keyof typeof PIDS): number {
    return this.basePid + PIDS[role];
  }

  private startParts(earlier: ServicePlan | undefined): void {
    const { plan } = this;
    const { outlets, clock, warn } = this.studio;
    const { feed, subtitles } = plan.settings;
    if (!isSame([feed?.from, feed?.service], [earlier?.settings.feed?.from, earlier?.settings.feed?.service])) {
      this.feed?.close();
      this.feed = undefined;
    }
    if (plan.profile !== earlier?.profile) this.stopProgramme();
    if (subtitles !== earlier?.settings.subtitles) {
      this.subtitles = subtitles
        ? new SubtitleTrack(outlets.open(this.pid("subtitles")), subtitles, withoutRepeats(warn))
        : undefined;
    }
    if (plan.teletext !== earlier?.teletext) {
      this.teletext =
        plan.teletext &&
        new TeletextPages(plan.teletext.files, plan.teletext.carousel, outlets.open(this.pid("teletext")), clock);
    }
    if (plan.application !== earlier?.application) {
      const [ait, carousel, events] = (["ait", "carousel", "events"] as const).map((role) =>
        outlets.open(this.pid(role)),
      );
      this.application?.close();
      this.application =
        plan.application && new ApplicationPart(plan.application, { ait, carousel, events }, clock.now(), warn);
    }
    if (!isSame(plan.key, earlier?.key))
      this.scrambler = plan.key && new Scrambler(plan.key, (pid) => this.scrambledPids.has(pid));
    this.equipProgramme();
  }

  private startProgramme(): Programme {
    const { lineup, plan } = this;
    const { outlets, clock, announce, warn } = this.studio;
    this.programme = new Programme({
      profile: plan.profile,
      lineup,
      clock,
      main: outlets.open(this.pid("main")),
      audio: outlets.open(this.pid("audio")),
      onTurn: (turn) => {
        const coming = lineup.foresee(turn.end, TURNS_FORESEEN);
        // If it has been replaced, it is made ready before its turn.
        coming.at(0)?.item?.current();
        announce(this, [turn, ...coming]);
      },
      warn: (message) => warn(`${plan.settings.name}: ${message}`),
    });
    this.equipProgramme();
    return this.programme;
  }

  private equipProgramme(): void {
    if (this.programme) Object.assign(this.programme, { filler: this.plan.filler, subtitles: this.subtitles });
  }

  private stopProgramme(): void {
    if (!this.programme) return;
    this.programme.close();
    this.programme = undefined;
    for (const role of ["main", "audio"] as const) this.studio.outlets.open(this.pid(role));
  }
}

/** Passes each message on once. */
function withoutRepeats(warn: Warn): Warn {
  const said = new Set<string>();
  return (message) => {
    if (said.size > 1000) said.clear();
    if (!said.has(message)) warn(message);
    said.add(message);
  };
}
