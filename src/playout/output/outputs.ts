import { setTimeout } from "node:timers/promises";
import { UsageError } from "../../core/errors.js";
import { ReaderGone } from "../../io/output.js";
import type { Plan } from "../settings/plan.js";
import { ByteOutput } from "./byte-output.js";
import { type Destination, isPaced, isRadio, type Paced } from "./destination.js";
import type { Output, OutputSettings } from "./output.js";
import type { OutputTask } from "./output-job.js";
import { ServiceOutputs } from "./service-outputs.js";
import { ThreadOutput } from "./thread-output.js";

/** An output that has not opened by then, such as a TCP receiver that does not answer, joins later. */
const OPEN_PATIENCE_MS = 700;

export interface ServerAddress {
  host: string;
  port: number;
}

function serverTask({ host, port }: ServerAddress, { services }: Plan): OutputTask {
  const listed = services.map(({ id, settings: { name, number, radio } }) => ({ id, name, number, isRadio: radio }));
  return { kind: "server", host, port, services: listed };
}

function outputTo(to: Exclude<Destination, Paced>, settings: OutputSettings): Output {
  if (!isRadio(to)) return ByteOutput.to(to, settings);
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
  all: Output[];
  /** The one that paces datagrams, if there is one. */
  readonly sender: ThreadOutput | undefined;
  /** The first that has a clock of its own. */
  readonly radio: ThreadOutput | undefined;
  /** Those that take the whole multiplex. */
  private readonly whole: Output[];
  private readonly server: { address: ServerAddress; output: ThreadOutput } | undefined;
  private readonly ofServices: ServiceOutputs;
  private readonly reported = new WeakSet<Output>();

  constructor(
    plan: Plan,
    serve: ServerAddress | undefined,
    private readonly settings: OutputSettings,
  ) {
    const destinations = plan.settings.to;
    const datagrams = destinations.filter(isPaced);
    this.sender =
      datagrams.length > 0 ? new ThreadOutput({ kind: "datagrams", destinations: datagrams }, settings) : undefined;
    const others = destinations.flatMap((to) => (isPaced(to) ? [] : outputTo(to, settings)));
    this.server = serve && { address: serve, output: new ThreadOutput(serverTask(serve, plan), settings) };
    this.whole = [this.sender, ...others, this.server?.output].filter((output) => output !== undefined);
    this.ofServices = new ServiceOutputs(settings);
    this.ofServices.follow(plan);
    this.all = [...this.whole, ...this.ofServices.all];
    this.radio = others.find(
      (output): output is ThreadOutput =>
        output instanceof ThreadOutput && output.task.kind === "radio" && output.task.radio.kind !== "iq",
    );
  }

  /** The output that the stream must wait for just now. In real time, that is none that another could be held up by. */
  get blocker(): Output | undefined {
    if (!this.settings.isRealTime) return this.all.find(({ isFull }) => isFull);
    const [first] = this.all;
    if (!first) return undefined;
    const setsPace = first === this.sender || (this.all.length === 1 && first.pushesBack);
    return setsPace && first.isFull ? first : undefined;
  }

  /** Throws if none can be opened, since then there is nothing to stay on air for. */
  async open(): Promise<void> {
    const opening = Promise.all(this.all.map((output) => output.open()));
    await (this.settings.isRealTime
      ? Promise.race([opening, setTimeout(OPEN_PATIENCE_MS, undefined, { ref: false })])
      : opening);
    // A port that is taken is as likely to be another tscast's, which players would then show in place of this one.
    await this.server?.output.started;
    if (this.server?.output.failure) throw new UsageError(this.server.output.failure.message);
    if (this.all.every(({ failure }) => failure)) throw this.all[0].failure;
    this.checkLosses();
  }

  /** After an edit. */
  follow(plan: Plan): void {
    this.server?.output.follow(serverTask(this.server.address, plan));
    for (const output of this.ofServices.follow(plan)) void output.open();
    this.all = [...this.whole, ...this.ofServices.all];
  }

  write(packets: Uint8Array): void {
    for (const output of this.whole) output.write(packets);
    this.ofServices.write(packets);
  }

  /** Throws if the stream has nowhere left to go, or if a file that must be whole cannot be. */
  tend(): void {
    this.ofServices.flush();
    for (const output of this.all) output.tend();
    this.checkLosses();
  }

  /** @param drains whether what waits should be sent first */
  async close(drains: boolean): Promise<void> {
    this.ofServices.flush();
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
