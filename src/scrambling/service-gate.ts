import { ByteQueue } from "../core/bytes.js";
import { DataError } from "../core/errors.js";
import { PACKET_SIZE, pidOf } from "../core/packet.js";
import type { Sink, Stage } from "../core/stage.js";
import type { StreamTables } from "../psi/live/stream-tables.js";

/** Over a second of a 100 Mbit/s stream, in which a PMT must come twice. */
const MAX_HELD_BYTES = 16 << 20;

/** Holds the start of a stream until `tables` has the PMTs of some services, so that none of their packets slips by. */
export class ServiceGate implements Stage {
  private held: ByteQueue | undefined = new ByteQueue();

  constructor(
    private readonly ids: readonly number[],
    private readonly tables: StreamTables,
  ) {}

  push(batch: Uint8Array, sink: Sink): void {
    if (this.held) this.hold(batch, this.held, sink);
    else sink.write(batch);
  }

  end(): void {
    if (this.held) this.fail("the input");
  }

  private hold(batch: Uint8Array, held: ByteQueue, sink: Sink): void {
    held.append(batch);
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      if (!this.tables.pushPacket(batch, at, pidOf(batch, at)) || this.missing() !== undefined) continue;
      this.held = undefined;
      sink.write(held.bytes);
      return;
    }
    if (held.length > MAX_HELD_BYTES) this.fail("the first 16 MiB of the input");
  }

  private missing(): number | undefined {
    const { services } = this.tables;
    return this.ids.find((wanted) => !services.some(({ id, pmt }) => id === wanted && pmt));
  }

  private fail(where: string): never {
    const listed = this.tables.services.map(({ id }) => id).join(", ");
    const found = listed ? `its PAT lists ${listed}` : "it has no PAT that lists a service";
    throw new DataError(`no PMT of service ${this.missing()} in ${where}; ${found}`);
  }
}
