import { setTimeout } from "node:timers/promises";
import { UsageError } from "../../core/errors.js";
import { ReaderGone } from "../../io/output.js";
import { ByteOutput } from "./byte-output.js";
import type { Datagrams, Destination } from "./destination.js";
import type { Output, OutputSettings } from "./output.js";
import { ThreadOutput } from "./thread-output.js";

/** An output that has not opened by then, such as a TCP receiver that does not answer, joins later. */
const OPEN_PATIENCE_MS = 700;

function isDatagrams(to: Destination): to is Datagrams {
  return to.kind === "udp" || to.kind === "rtp";
}

function outputTo(to: Exclude<Destination, Datagrams>, settings: OutputSettings): Output {
  if (to.kind === "tcp") return ByteOutput.toTcp(to.host, to.port, settings);
  if (to.kind === "file") return ByteOutput.toFile(to.path, settings);
  if (!settings.modulation) throw new UsageError("a radio output needs a multiplex file with a modulation");
  const { settings: modulation, frequency, gain } = settings.modulation;
  return new ThreadOutput(
    {
      kind: "radio",
      modulation,
      radio: to.kind === "iq" ? { ...to, atomic: settings.isBounded } : { kind: to.kind, frequency, gain },
    },
    settings,
  );
}

/** All the outputs of a multiplex. Each fails alone. */
export class Outputs {
  readonly all: Output[];
  /** The one that paces datagrams, if there is one. */
  readonly sender: ThreadOutput | undefined;
  /** The first that has a clock of its own. */
  readonly radio: ThreadOutput | undefined;
  private readonly reported = new Set<Output>();

  constructor(
    destinations: readonly Destination[],
    private readonly settings: OutputSettings,
  ) {
    const datagrams = destinations.filter(isDatagrams);
    this.sender =
      datagrams.length > 0 ? new ThreadOutput({ kind: "datagrams", destinations: datagrams }, settings) : undefined;
    const others = destinations.flatMap((to) => (isDatagrams(to) ? [] : outputTo(to, settings)));
    this.all = this.sender ? [this.sender, ...others] : others;
    this.radio = others.find(
      (output): output is ThreadOutput =>
        output instanceof ThreadOutput && output.task.kind === "radio" && output.task.radio.kind !== "iq",
    );
  }

  /** The output that the stream must wait for just now. In real time, that is none that another could be held up by. */
  get blocker(): Output | undefined {
    if (!this.settings.isRealTime) return this.all.find(({ isFull }) => isFull);
    const [first] = this.all;
    const setsPace = first === this.sender || (this.all.length === 1 && first.pushesBack);
    return setsPace && first.isFull ? first : undefined;
  }

  /** Throws if none can be opened, since then there is nothing to stay on air for. */
  async open(): Promise<void> {
    const opening = Promise.all(this.all.map((output) => output.open()));
    await (this.settings.isRealTime
      ? Promise.race([opening, setTimeout(OPEN_PATIENCE_MS, undefined, { ref: false })])
      : opening);
    if (this.all.every(({ failure }) => failure)) throw this.all[0].failure;
    this.checkLosses();
  }

  write(packets: Uint8Array): void {
    for (const output of this.all) output.write(packets);
  }

  /** Throws if the stream has nowhere left to go, or if a file that must be whole cannot be. */
  tend(): void {
    for (const output of this.all) output.tend();
    this.checkLosses();
  }

  /** @param drains whether what waits should be sent first */
  async close(drains: boolean): Promise<void> {
    await Promise.all(this.all.map((output) => output.close(drains ? "drain" : "stop")));
    if (drains) this.checkLosses();
  }

  /** After a failure: no file is put in place. */
  async abandon(): Promise<void> {
    await Promise.all(this.all.map((output) => output.close("abandon")));
  }

  private checkLosses(): void {
    const { isBounded, conditions } = this.settings;
    for (const output of this.all) {
      const { isLost, failure, name } = output;
      if (!isLost || this.reported.has(output)) continue;
      if (this.all.every((each) => each.isLost) || (isBounded && !(failure instanceof ReaderGone))) throw failure;
      this.reported.add(output);
      conditions.open("output", name).fail(`${failure?.message}; the other outputs carry on`);
    }
  }
}
