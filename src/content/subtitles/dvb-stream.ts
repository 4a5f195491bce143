/** DVB bitmap subtitles as transport packets at a constant rate, for a multiplexer that takes each input at its rate. */
import { STAMP_HZ } from "../../core/clock.js";
import { NULL_PACKET, PACKET_BITS, PACKET_SIZE } from "../../core/packet.js";
import { shiftStamps } from "../../core/pes.js";
import { PesPacketizer } from "../../core/pes-packetizer.js";
import type { Sink } from "../../core/stage.js";
import type { SubtitleDisplay } from "./dvb-display.js";
import type { DisplaySet } from "./dvb-screens.js";
import { DisplaySetSender, measured } from "./dvb-sender.js";

/** After the last cue, and for the blank that ends a stream which is cut short. */
const TAIL = 0.2 * STAMP_HZ;

export interface SubtitleStreamOptions {
  display: SubtitleDisplay;
  pid: number;
  /** The time stamp of the cues' time 0. */
  firstPts: number;
  /** How long before time 0 the stream starts. */
  leadMs: number;
  /** From time 0. By default the stream ends just after the last cue. */
  seconds: number | undefined;
}

export function writeSubtitleStream(sets: readonly DisplaySet[], options: SubtitleStreamOptions, sink: Sink): void {
  const { display, pid, firstPts, leadMs, seconds } = options;
  const packetTime = (PACKET_BITS * STAMP_HZ) / display.rate;
  const lead = (leadMs * STAMP_HZ) / 1000;
  const end = lead + (seconds === undefined ? (sets.at(-1)?.time ?? 0) + 2 * TAIL : seconds * STAMP_HZ);
  const total = Math.round(end / packetTime);
  const packetizer = new PesPacketizer(pid);
  let written = 0;
  const padTo = (count: number): void => {
    for (; written < count; written++) sink.write(NULL_PACKET);
  };
  const counting: Sink = {
    write(packets) {
      written += packets.length / PACKET_SIZE;
      sink.write(packets);
    },
  };
  const sender = new DisplaySetSender(display, 0, (pes, start) => {
    const first = Math.max(written, Math.floor(start / packetTime));
    if (first + PesPacketizer.packetsFor(pes.length) > total) return;
    padTo(first);
    shiftStamps(pes, 0, Math.round(firstPts - lead));
    packetizer.push(pes, counting);
  });
  sender.play(measured(sets, display), lead, lead, end - TAIL);
  // A stream that is cut short must not leave its last subtitle on screen.
  if (lead + (sets.at(-1)?.time ?? 0) > end - 2 * TAIL) sender.play([], 0, end - TAIL, end);
  sender.advance(0, end);
  padTo(total);
}
