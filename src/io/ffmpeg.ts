/** Runs ffmpeg and ffprobe, and finds the reason in what they say when they fail. */
import { DataError, UsageError } from "../core/errors.js";
import { type ChildOptions, ChildProgram } from "./child-program.js";

/** ffmpeg, or its ffprobe, is not on the PATH. */
export class MissingFfmpeg extends UsageError {}

/** ffmpeg reports its progress twice a second. */
const SILENCE_SECONDS = 300;
const COMPLAINTS_KEPT = 2;
const COMPLAINT = /^(?:\[[^\]]* @ [^\]]*\] )*\[(?:error|fatal|panic)\] +(.*)/;
/** What ffmpeg says after any failure, whatever its cause. */
const AFTERMATH =
  /^(Conversion failed|Error (initializing|reinitializing|while (opening|processing|filtering)|opening (input|output) files|selecting an encoder|marking filters)|Failed to inject|Could not open encoder|Nothing was written|Task finished|Terminating thread|Last message repeated)/;

export type RunControl = Pick<ChildOptions, "signal" | "isBackground">;

export interface FfmpegRun extends RunControl {
  /** Is given each line of its log. */
  onLine?(line: string): void;
  /** Its standard input. */
  input?: string;
  /** Is given its standard output, in pieces. If this throws, the run ends with that error. */
  onOutput?(bytes: Buffer): void;
}

/** Keeps what explains a failure. */
export class Complaints {
  private lack: string | undefined;
  private latest: string[] = [];
  private aftermath: string | undefined;

  take(line: string): void {
    const said = COMPLAINT.exec(line)?.[1].trim();
    if (!said) return;
    const encoder = /Unknown encoder '(.+)'/.exec(said)?.[1];
    const filter = /No such filter: '(.+)'/.exec(said)?.[1];
    const decoder = /Decoder \(codec (.+)\) not found|no decoder found for: (.+)/.exec(said);
    if (encoder) this.lack ??= `this ffmpeg has no ${encoder} encoder; install one that has`;
    if (filter) this.lack ??= `this ffmpeg has no ${filter} filter; install one that has`;
    if (decoder) this.lack ??= `this ffmpeg has no decoder for ${decoder[1] ?? decoder[2]}`;
    const complaint = said.replace(/^file:.*: /, "").replace(/\.$/, "");
    if (AFTERMATH.test(complaint)) this.aftermath ??= complaint;
    else this.latest = [...this.latest.filter((each) => each !== complaint), complaint].slice(-COMPLAINTS_KEPT);
  }

  /** @param ending how the program ended. One that was killed had no say, and may only have been grumbling. */
  reasonFor(ending: string): string {
    const reason = this.lack ?? (this.latest.join("; ") || this.aftermath);
    return (/^it ended with \d+$/.test(ending) && reason) || ending;
  }
}

async function runProgram(name: string, words: readonly string[], run: FfmpegRun): Promise<void> {
  const { signal, isBackground, onLine, input, onOutput } = run;
  const complaints = new Complaints();
  const program = new ChildProgram(name, ["-hide_banner", ...words], {
    signal,
    isBackground,
    silenceSeconds: SILENCE_SECONDS,
    pipes: { input: input !== undefined, output: onOutput !== undefined },
    onLine(line) {
      complaints.take(line);
      onLine?.(line);
    },
  });
  let refusal: unknown;
  // If it ends without reading, its log says why.
  program.input?.on("error", () => {}).end(input);
  program.output?.on("data", (bytes: Buffer) => {
    try {
      if (!refusal) onOutput?.(bytes);
    } catch (error) {
      refusal = error;
      program.stop();
    }
  });
  const ending = await program.ended;
  if (refusal) throw refusal;
  if (ending.kind === "missing") throw new MissingFfmpeg(ending.why);
  if (ending.kind === "finished") return;
  throw new DataError(complaints.reasonFor(ending.why));
}

/** Throws a `DataError` with its reason alone, for the caller to say what was being done; or a `MissingFfmpeg`. */
export function runFfmpeg(words: readonly string[], run: FfmpegRun): Promise<void> {
  return runProgram("ffmpeg", ["-nostdin", "-loglevel", "level+info", "-y", ...words], run);
}

/** Collects a program's output as text. */
export class OutputText {
  private readonly pieces: Buffer[] = [];
  private size = 0;

  constructor(private readonly maxBytes: number) {}

  readonly take = (bytes: Buffer): void => {
    this.size += bytes.length;
    if (this.size > this.maxBytes) throw new DataError(`it gives more than the limit of ${this.maxBytes} bytes`);
    this.pieces.push(bytes);
  };

  get text(): string {
    return Buffer.concat(this.pieces).toString();
  }
}

const MAX_REPORT_BYTES = 1 << 20;

/** Its report, as JSON. It throws as `runFfmpeg` does. */
export async function runFfprobe(words: readonly string[], control: RunControl): Promise<unknown> {
  const report = new OutputText(MAX_REPORT_BYTES);
  try {
    await runProgram("ffprobe", ["-loglevel", "level+error", "-of", "json", ...words], {
      ...control,
      onOutput: report.take,
    });
  } catch (error) {
    // They come together, and ffmpeg is the name to install.
    if (error instanceof MissingFfmpeg) await runFfmpeg(["-version"], control);
    throw error;
  }
  try {
    return JSON.parse(report.text);
  } catch {
    throw new DataError("ffprobe's report cannot be read");
  }
}

/** The words that open a file. A playlist in disguise must not make ffmpeg fetch anything. */
export function inputWords(path: string): string[] {
  // Otherwise a picture called 50%d.png stands for a numbered series.
  const literally = /%.*\.(jpe?g|png|bmp|webp|tiff?)$/i.test(path) ? ["-f", "image2", "-pattern_type", "none"] : [];
  return ["-protocol_whitelist", "file", ...literally, "-i", `file:${path}`];
}

/** Text as the value of a filter's option, which is unescaped twice. */
export function filterText(text: string): string {
  return text.replace(/[\\':\s]/g, "\\$&").replace(/[\\'[\],;\s]/g, "\\$&");
}
