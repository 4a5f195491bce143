import { setImmediate, setTimeout } from "node:timers/promises";
import { PacketCursor } from "../../core/feed.js";
import { PACKET_SIZE } from "../../core/packet.js";
import { BATCH_PACKETS, type Sink } from "../../core/stage.js";
import type { LiveInput } from "../../io/live-input.js";
import { report } from "../../io/messages.js";
import { receiveUdp } from "../../io/net/udp-receiver.js";

export interface Control {
  mode: number;
}

/** Listens for datagrams whose first byte is an ASCII digit below `modes`. */
export async function listenForMode(host: string, port: number, modes: number, mode: number): Promise<Control> {
  const control = { mode };
  await receiveUdp({ host, port }, ([byte]) => {
    const digit = byte - "0".charCodeAt(0);
    if (!(digit >= 0 && digit < modes)) return;
    control.mode = digit;
    report(`received ${digit}`);
  });
  return control;
}

/** Gives commands their turn. Inputs are polled, so that commands are heard while one is stalled. */
function yieldToCommands(busy: boolean): Promise<void> {
  return busy ? setImmediate() : setTimeout(1);
}

/** Even modes pass the first input, odd ones the second. Modes 0 and 1 discard a packet of the other for each. */
export async function switchInputs(inputs: readonly LiveInput[], control: Control, sink: Sink): Promise<void> {
  const cursors = inputs.map((input) => new PacketCursor(input));
  // A stalled standby must not stall the output, so its discards are owed until it has packets or the mode changes.
  let owed = 0;
  for (let mode = control.mode; ; mode = control.mode) {
    const [selected, other] = [cursors[mode % 2], cursors[1 - (mode % 2)]];
    const busy = selected.ready();
    if (!busy && inputs[mode % 2].atEnd) return;
    if (busy) {
      const packets = selected.take(BATCH_PACKETS);
      sink.write(packets);
      if (mode < 2) owed += packets.length / PACKET_SIZE;
    }
    for (let reads = 0; reads < 8 && owed > 0 && other.ready(); reads++) owed -= other.take(owed).length / PACKET_SIZE;
    await yieldToCommands(busy);
    if (control.mode !== mode) owed = 0;
  }
}

/** Mode 0 writes to the first output, 1 to the second, and 2 to both. */
export async function switchOutputs(input: LiveInput, control: Control, outputs: readonly Sink[]): Promise<void> {
  for (let batch = input.read(); !input.atEnd; batch = input.read()) {
    if (control.mode !== 1) outputs[0].write(batch);
    if (control.mode !== 0) outputs[1].write(batch);
    await yieldToCommands(batch.length > 0);
  }
}
