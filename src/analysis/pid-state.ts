import { ContinuityChecker } from "../core/continuity.js";
import type { StreamKind } from "../psi/live/stream-kind.js";
import type { Recurrence } from "./findings.js";
import type { PesStream } from "./pes-stream.js";
import type { ProgrammeClock } from "./programme-clock.js";
import type { Series } from "./series.js";

/** What is known of one PID. */
export class PidState {
  packets = 0;
  scrambledPackets = 0;
  /** `packets` at the latest tick. */
  chartedPackets = 0;
  rates: Series | undefined;
  readonly continuity = new ContinuityChecker();
  /** What the tables say that it carries. */
  role: (Partial<StreamKind> & { codec: string }) | undefined;
  /** Set while the tables no longer name it. Its clock and stamps may then pause, and start afresh. */
  isRetired = false;
  /** The PID of its programme's clock. */
  clockPid: number | undefined;
  clock: ProgrammeClock | undefined;
  stream: PesStream | undefined;
  /** Set while a PMT names it as video, audio or the clock, which may not pause. */
  presence: Recurrence | undefined;
  /** Since when it has been sent with no table naming it; Infinity once that is reported. */
  straySince: number | undefined;

  constructor(readonly pid: number) {}
}
