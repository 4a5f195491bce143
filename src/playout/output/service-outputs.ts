import { BATCH_PACKETS } from "../../core/stage.js";
import { ServiceSplitter, type ServiceStream } from "../../multiplexer/service-splitter.js";
import type { Plan } from "../settings/plan.js";
import { ByteOutput } from "./byte-output.js";
import { type Bytes, isPaced } from "./destination.js";
import type { Output, OutputSettings } from "./output.js";
import type { ServiceRoute } from "./output-job.js";
import { ThreadOutput } from "./thread-output.js";

/** The outputs that services have of their own. Unlike the multiplex's, they follow edits. */
export class ServiceOutputs {
  all: Output[] = [];
  private sender: ThreadOutput | undefined;
  /** Files, pipes and TCP are split off in this thread, since they take the stream as fast as it is made. */
  private readonly splitter = new ServiceSplitter();
  private readonly ofBytes = new Map<string, { output: ByteOutput; stream: ServiceStream }>();

  constructor(private readonly settings: OutputSettings) {}

  /** Returns the new outputs, for the caller to open. */
  follow({ services }: Plan): Output[] {
    const earlier = this.all;
    const routes = services.flatMap(({ id, settings }) => (settings.to ?? []).map((to) => ({ id, to })));
    const paced = routes.filter((route): route is ServiceRoute => isPaced(route.to));
    const task = { kind: "services", routes: paced } as const;
    if (this.sender) this.sender.follow(task);
    else if (paced.length > 0) this.sender = new ThreadOutput(task, this.settings);
    this.followBytes(routes.filter((route): route is { id: number; to: Bytes } => !isPaced(route.to)));
    this.all = [...(this.sender ? [this.sender] : []), ...[...this.ofBytes.values()].map(({ output }) => output)];
    return this.all.filter((output) => !earlier.includes(output));
  }

  write(packets: Uint8Array): void {
    this.sender?.write(packets);
    if (this.ofBytes.size > 0) this.splitter.push(packets);
  }

  flush(): void {
    this.splitter.flush();
  }

  private followBytes(routes: readonly { id: number; to: Bytes }[]): void {
    const { ofBytes, splitter } = this;
    const wanted = new Map(routes.map((route) => [JSON.stringify(route), route]));
    for (const [key, { output, stream }] of ofBytes) {
      if (wanted.has(key)) continue;
      splitter.close(stream);
      ofBytes.delete(key);
      output.close("stop").catch(() => {});
    }
    for (const [key, { id, to }] of wanted) {
      if (ofBytes.has(key)) continue;
      const output = ByteOutput.to(to, this.settings);
      ofBytes.set(key, { output, stream: splitter.open(id, output, BATCH_PACKETS) });
    }
  }
}
