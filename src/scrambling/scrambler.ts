/** Scrambling at the level of packets. ISO/IEC 13818-1, 2.4.3.3; ETR 289 gives the two bits their meaning. */
import { isScrambled, NULL_PID, PACKET_SIZE, payloadStart, pidOf } from "../core/packet.js";
import type { Sink, Stage } from "../core/stage.js";
import { FIRST_FREE_PID } from "../psi/live/pids.js";
import type { Cipher } from "./cipher.js";
import { Cissa } from "./cissa.js";
import { Csa } from "./csa.js";
import type { Key } from "./keys.js";

/** Is shown every packet in order, and says whether it is to be worked on. */
export type Choice = (pid: number, batch: Uint8Array, at: number) => boolean;

/** transport_scrambling_control, in its place in the header's last byte. */
const CONTROL = 0xc0;
const EVEN = 0x80;
const ODD = 0xc0;

function cipherFor({ cipher }: Key, word: Uint8Array): Cipher {
  return cipher === "CSA" ? new Csa(word) : new Cissa(word);
}

/** Scrambles the chosen packets with the even word, but never the fixed tables or null packets. It holds nothing back. */
export class Scrambler implements Stage {
  private readonly cipher: Cipher;

  constructor(
    key: Key,
    private readonly chooses: Choice,
  ) {
    this.cipher = cipherFor(key, key.even);
  }

  push(batch: Uint8Array, sink: Sink): void {
    const starts: number[] = [];
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      const pid = pidOf(batch, at);
      if (!this.chooses(pid, batch, at) || pid < FIRST_FREE_PID || pid === NULL_PID || isScrambled(batch, at)) continue;
      const start = payloadStart(batch, at);
      if (start === at + PACKET_SIZE) continue;
      batch[at + 3] |= EVEN;
      starts.push(start);
    }
    this.cipher.scramble(batch, starts);
    sink.write(batch);
  }
}

/** Descrambles the chosen packets, each with the word that its header names. */
export class Descrambler implements Stage {
  private readonly even: Cipher;
  private readonly odd: Cipher;

  constructor(
    key: Key,
    private readonly chooses: Choice,
  ) {
    this.even = cipherFor(key, key.even);
    this.odd = cipherFor(key, key.odd);
  }

  push(batch: Uint8Array, sink: Sink): void {
    const [even, odd]: number[][] = [[], []];
    for (let at = 0; at < batch.length; at += PACKET_SIZE) {
      const control = batch[at + 3] & CONTROL;
      if (!this.chooses(pidOf(batch, at), batch, at) || control < EVEN) continue;
      batch[at + 3] &= ~CONTROL;
      const start = payloadStart(batch, at);
      if (start < at + PACKET_SIZE) (control === ODD ? odd : even).push(start);
    }
    this.even.descramble(batch, even);
    this.odd.descramble(batch, odd);
    sink.write(batch);
  }
}
