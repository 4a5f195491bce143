import { ContinuityChecker } from "../core/continuity.js";
import type { StreamKind } from "../psi/live/stream-kind.js";
import type { Service } from "../psi/live/stream-tables.js";
import type { PesStream } from "./pes-stream.js";
import type { PidWatch } from "./pid-watch.js";
import type { ProgrammeClock } from "./programme-clock.js";
import type { Series } from "./series.js";

/** What is known of one PID. */
export class PidState {
  packets = 0;
  scrambledPackets = 0;
  /** What its payload has been since the latest tick. A packet that holds a PCR alone has none. */
  fresh: "nothing" | "clear" | "scrambled" = "nothing";
  /** Whether its latest payload was. */
  isScrambled = false;
  /** `packets` at the latest tick. */
  chartedPackets = 0;
  rates: Series | undefined;
  readonly continuity = new ContinuityChecker();
  /** What the tables say that it carries. */
  role: (Partial<StreamKind> & { codec: string }) | undefined;
  /** The services whose PMT it carries, or that name it. */
  services: Service[] = [];
  /** Whether a PMT names it as its PCR_PID. */
  isClock = false;
  /** Set while the tables no longer name it. Its clock and stamps may then pause, and start afresh. */
  isRetired = false;
  /** The PID of its programme's clock. */
  clockPid: number | undefined;
  clock: ProgrammeClock | undefined;
  stream: PesStream | undefined;
  /** Set while a PMT names it as video, audio or the clock, which may not pause. */
  watch: PidWatch | undefined;
  /** Since when it has been sent with no table naming it; Infinity once that is reported. */
  straySince: number | undefined;

  constructor(readonly pid: number) {}
}
