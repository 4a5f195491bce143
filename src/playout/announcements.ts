import { type Condition, explain } from "../core/condition.js";
import { Conflict, DataError, NotFound } from "../core/errors.js";
import { Retry } from "../core/retry.js";
import { type Announcement, titleOfAnnouncement } from "./announcement.js";
import type { Surroundings } from "./background/host.js";
import { Resource } from "./background/resource.js";
import { Clip, findClip } from "./library/clip.js";
import type { PlaylistEntry } from "./library/playlist.js";
import type { Service } from "./services/service.js";
import { CHANGE_IGNORED, isSame } from "./services/track.js";
import type { Entry } from "./settings/multiplex-file.js";

/** So long is an announcement waited for, to tell whoever raised it that it cannot be shown. */
const READY_PATIENCE_MS = 5000;
const POLL_MS = 50;
/** A typed message is looped. Someone waits while it is encoded, and each further frame of HD takes long. */
const MESSAGE_SECONDS = 0.24;

/** The announcement that is raised, and the pictures and clips that the multiplex file offers for one. */
export class Announcements {
  current: Announcement | undefined;
  /** They are only named here. Each service makes its own ready. */
  offered: Clip[] = [];
  /** Goes up whenever one is raised or lifted. */
  revision = 0;
  /** What the current one is played as. */
  private entry: PlaylistEntry | undefined;
  private named: Entry[] = [];
  private isRedrawing = false;
  private readonly redrawing = new Retry(2, 60);
  private readonly condition: Condition;
  private lists: Resource<PlaylistEntry[]> | undefined;

  constructor(
    private readonly services: () => readonly Service[],
    private readonly cacheFolder: string,
    private readonly surroundings: Surroundings,
  ) {
    this.condition = surroundings.conditions.open("announcement", "its message");
  }

  /** Takes the multiplex file's entries, and tells any new services. */
  follow(named: Entry[] = []): void {
    if (!isSame(named, this.named)) this.watch(named);
    this.tellServices();
  }

  /** Brings back an earlier run's. */
  restore(announcement: Announcement): void {
    const title = titleOfAnnouncement(announcement);
    this.surroundings.warn(`the announcement "${title}" has not been lifted, so it goes on air again`);
    this.show(announcement, announcement.entry);
    this.redrawIfLost();
  }

  /** The offered picture or clip of that name, or else a service's. */
  find(name: string): PlaylistEntry {
    const played = (): Clip[] => this.services().flatMap(({ rundown }) => rundown.playable);
    const entry = (findClip(this.offered, name) ?? findClip(played(), name))?.entry;
    if (!entry) throw new NotFound(`the multiplex file names no picture or clip "${name}"; add it to announcements`);
    return entry;
  }

  /** Resolves when it is about to go on air, or is taking long to encode. Rejects if no service can show it. */
  async raise(announcement: Announcement): Promise<void> {
    const revision = ++this.revision;
    const entry = await this.entryOf(announcement);
    if (revision !== this.revision) throw new Conflict("the announcement was lifted or replaced meanwhile");
    const chosen = this.services().filter(({ plan }) => announcement.services?.includes(plan.id) ?? true);
    const announcers = chosen.map(({ announcer }) => announcer).filter((announcer) => announcer.canShow(entry));
    if (announcers.length === 0) throw new Conflict("a radio service cannot show a message or a picture; give a clip");
    const earlier = { announcement: this.current, entry: this.entry };
    this.show(announcement, entry);
    for (let waited = 0; waited < READY_PATIENCE_MS && announcers.some(({ isUrgent }) => isUrgent); waited += POLL_MS)
      await this.surroundings.host.pause(POLL_MS);
    if (this.current !== announcement || announcers.some(({ trouble }) => !trouble)) return;
    const why = announcers[0].trouble as string;
    this.show(earlier.announcement, earlier.entry);
    throw new DataError(why);
  }

  lift(): void {
    this.show(undefined, undefined);
  }

  tend(): void {
    this.lists?.tend();
    this.redrawIfLost();
  }

  reload(): void {
    this.lists?.reload();
  }

  close(): void {
    this.lists?.close();
  }

  /** A typed message's picture is in the cache, which anyone may empty. */
  private redrawIfLost(): void {
    const { current, redrawing, condition } = this;
    const { clock } = this.surroundings.host;
    if (current?.text === undefined || this.isRedrawing) return;
    const isLost = !this.entry || this.services().some(({ announcer }) => announcer.trouble);
    if (!isLost || (condition.failure && !redrawing.isDue(clock.monotonic()))) return;
    this.isRedrawing = true;
    this.entryOf(current)
      .then((entry) => {
        condition.recover();
        redrawing.reset();
        if (this.current !== current) return;
        this.entry = entry;
        this.tellServices();
      })
      .catch((error) => {
        redrawing.failed(clock.monotonic());
        if (this.current === current) condition.fail(`the announcement cannot be shown: ${explain(error)}`);
      })
      .finally(() => {
        this.isRedrawing = false;
      });
  }

  private async entryOf(announcement: Announcement): Promise<PlaylistEntry> {
    const { text = "", entry } = announcement;
    if (entry) return entry;
    const { host, warn } = this.surroundings;
    const file = await host.run("drawMessage", { text, cacheFolder: this.cacheFolder }, warn);
    return { file, title: titleOfAnnouncement(announcement), duration: MESSAGE_SECONDS };
  }

  private show(announcement: Announcement | undefined, entry: PlaylistEntry | undefined): void {
    this.revision++;
    this.current = announcement;
    this.entry = entry;
    this.condition.recover();
    this.tellServices();
  }

  private tellServices(): void {
    for (const { announcer, plan } of this.services()) {
      announcer.offer(this.offered.map(({ entry }) => entry));
      announcer.want((this.current?.services?.includes(plan.id) ?? true) ? this.entry : undefined);
    }
  }

  private watch(named: Entry[]): void {
    const { surroundings, cacheFolder } = this;
    const paths = named.map(({ file }) => file);
    this.named = named;
    this.lists?.close();
    this.lists = undefined;
    this.offered = [];
    if (named.length === 0 || !surroundings.isRealTime) return;
    this.lists = new Resource(
      {
        kind: "list",
        name: paths.join(", "),
        paths,
        load: (warn) => surroundings.host.run("loadEntries", { entries: named, options: { cacheFolder } }, warn),
        use: (entries) => {
          this.offered = entries.map((entry) => new Clip(entry));
          this.tellServices();
        },
        consequence: () => CHANGE_IGNORED,
      },
      surroundings,
    );
  }
}
