import { SYNC_BYTE } from "../../core/packet.js";
import { isRtcp, seemsRtp } from "./rtp.js";

/** So many datagrams in a row of the other kind mean that another sender has taken over. */
const DATAGRAMS_TO_CHANGE = 8;
/** What comes after a silence this long is a new stream. */
const NEW_STREAM_MS = 1000;

/** Decides once for a stream, not for each datagram, whether it is RTP or bare. */
export class DatagramFormat {
  private isRtp = false;
  private heardAt = Number.NEGATIVE_INFINITY;
  private others = 0;

  /** @param isStated whether the user has said that it is RTP, which then only a sync byte, never RTP's first, denies */
  constructor(private readonly isStated: boolean) {}

  /** Whether this datagram belongs to an RTP stream. @param time in milliseconds */
  follow(datagram: Buffer, time: number): boolean {
    const isNew = time - this.heardAt > NEW_STREAM_MS;
    // A sender's report may come before its stream, and decides nothing.
    if (isNew && isRtcp(datagram)) return true;
    const seems = this.isStated && (isNew || this.isRtp) ? datagram[0] !== SYNC_BYTE : seemsRtp(datagram);
    this.heardAt = time;
    this.others = seems === this.isRtp ? 0 : this.others + 1;
    if (isNew || this.others >= DATAGRAMS_TO_CHANGE) {
      this.isRtp = seems;
      this.others = 0;
    }
    return this.isRtp;
  }
}
