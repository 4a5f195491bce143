/** A multiplex that runs inside another program. It sets nothing for the whole process, and handles no signal. */

import { Conflict, checkWhole, UsageError } from "../core/errors.js";
import { accessFor } from "../io/http/access.js";
import { Broadcast } from "./broadcast.js";
import { ConsoleLink } from "./console/console-link.js";
import { Controls } from "./control/controls.js";
import { StatusReader } from "./control/status.js";
import type {
  AnnouncementRequest,
  MultiplexStatus,
  PlayRequest,
  ServiceChoices,
  StreamEventRequest,
} from "./control/status-types.js";
import { clearForAir, openStation, planRun } from "./run.js";
import type { MultiplexDescription } from "./settings/description.js";
import { type MultiplexSettings, outputsOf } from "./settings/multiplex-file.js";

export interface MultiplexOptions {
  /** What the description's paths are relative to; by default the working folder. */
  folder?: string;
  /** Seconds of stream after which it ends. To files alone, it is then made at full speed. */
  duration?: number;
  /** The stream's time at its start, in place of the system's. */
  now?: Date;
  /** Is given each line that tscast would log. */
  log?(line: string): void;
  /** Serves tscast's console. With port 0, any free one is taken. Any address but loopback needs a password. */
  console?: { port: number; bind?: string; password?: string };
}

/** A request that cannot be met throws a `UserError`, and changes nothing. Services are named by their ids. */
export interface RunningMultiplex {
  readonly consoleUrl: string | undefined;
  /** Settles when it has ended and let go of everything. It rejects if the stream had nowhere left to go. */
  readonly finished: Promise<void>;
  status(): MultiplexStatus;
  choices(service: number, search?: string): ServiceChoices;
  skip(service: number): void;
  play(service: number, request: PlayRequest): void;
  resume(service: number): void;
  announce(request: AnnouncementRequest): Promise<void>;
  liftAnnouncement(): void;
  fire(service: number, event: StreamEventRequest): void;
  /** Takes it off air. It never rejects. */
  close(): Promise<void>;
}

function needingOutput(settings: MultiplexSettings): MultiplexSettings {
  if (outputsOf(settings).length === 0) throw new UsageError("say where to send it, as in to: udp://127.0.0.1:7001");
  return settings;
}

/**
 * Resolves when it is on air.
 * @param description what a multiplex file would hold; or the path of one, whose edits then go on air
 */
export async function startMultiplex(
  description: MultiplexDescription | string,
  options: MultiplexOptions = {},
): Promise<RunningMultiplex> {
  const { folder = ".", duration, now, log = () => {}, console: site } = options;
  const startTime = now && new Date(now).getTime() / 1000;
  if (duration !== undefined && !(duration > 0)) throw new UsageError("duration must be a number of seconds above 0");
  if (Number.isNaN(startTime)) throw new UsageError("now is not a valid date");
  if (site) checkWhole("the console's port", site.port, 0, 0xffff);
  const host = site?.bind ?? "127.0.0.1";
  const address = site && {
    host,
    port: site.port,
    access: accessFor(host, [], site.password, "the console, so it needs a password"),
  };
  const isFile = typeof description === "string";
  const source = isFile ? { file: description } : { value: description, folder };
  const run = planRun({ source, adjust: needingOutput, duration, startTime, hasConsole: site !== undefined }, log);
  // An object has no name to find its state by, so it remembers only if it says where.
  const station = await openStation(
    { ...run, statePath: isFile || run.loaded.settings.state ? run.statePath : undefined },
    log,
  );
  const broadcast = new Broadcast(station, { duration, isSteered: true });
  const link = address && new ConsoleLink(address, station, broadcast);
  let consoleUrl: string | undefined;
  let onAir = (): void => {};
  const started = new Promise<void>((resolve) => {
    onAir = resolve;
  });
  async function live(): Promise<void> {
    try {
      await clearForAir(station);
      consoleUrl = await link?.open();
      await broadcast.run(onAir);
    } finally {
      await Promise.all([link?.close(), station.close()]);
    }
  }
  const finished = live();
  await Promise.race([started, finished]);

  const reader = new StatusReader(station, broadcast);
  const over = finished.catch(() => {});
  function checkOnAir(): void {
    if (!station.isOnAir) throw new Conflict("the multiplex is off air");
  }
  const controls = (): Controls => {
    checkOnAir();
    return new Controls(station);
  };
  return {
    consoleUrl,
    finished,
    status: () => reader.read(),
    choices: (service, search) => controls().choices(service, search),
    skip: (service) => controls().skip(service),
    play: (service, request) => controls().play(service, request),
    resume: (service) => controls().resume(service),
    async announce(request) {
      // The background's jobs are never answered once it has been closed.
      await Promise.race([controls().announce(request), over]);
      checkOnAir();
    },
    liftAnnouncement: () => controls().liftAnnouncement(),
    fire: (service, event) => controls().fire(service, event),
    close() {
      broadcast.stop();
      return over;
    },
  };
}
