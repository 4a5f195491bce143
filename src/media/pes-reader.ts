import type { Warn } from "../core/errors.js";
import { isAudioStreamId, isVideoStreamId, PRIVATE_STREAM_1, pesLengthOf, streamIdOf } from "../core/pes.js";
import type { Sink, Stage } from "../core/stage.js";
import {
  bareAudioOf,
  bareVideoOf,
  containerOf,
  describeStreamId,
  HEAD_SIZE,
  mismatch,
  WrongContent,
} from "./identify.js";
import { MAX_PES_SIZE, PesSplitter } from "./pes-splitter.js";

/** The PES packets that a job is about. */
export interface Selection {
  name: string;
  includes(streamId: number): boolean;
}

/** Blu-ray discs carry VC-1 video and their audio under it. */
const EXTENDED_STREAM_ID = 0xfd;

export const ANY_STREAM: Selection = { name: "packets", includes: () => true };
export const VIDEO_STREAMS: Selection = {
  name: "video",
  includes: (id) => isVideoStreamId(id) || id === EXTENDED_STREAM_ID,
};
export const AUDIO_STREAMS: Selection = {
  name: "audio",
  includes: (id) => isAudioStreamId(id) || id === PRIVATE_STREAM_1 || id === EXTENDED_STREAM_ID,
};

export function streamWithId(wanted: number): Selection {
  return { name: `packets with stream id ${wanted}`, includes: (id) => id === wanted };
}

/** Cuts one PES file into the selected packets, one to each write. If there are none, it says what the file is. */
export class PesReader implements Stage {
  private readonly splitter = new PesSplitter();
  private readonly otherIds = new Set<number>();
  private head: Uint8Array = new Uint8Array(0);
  private searched = 0;
  private found = false;

  constructor(
    private readonly name: string,
    private readonly selection: Selection,
    private readonly warn: Warn,
  ) {}

  push(bytes: Uint8Array, sink: Sink): void {
    if (!this.found && this.head.length < HEAD_SIZE) {
      this.head = Buffer.concat([this.head, bytes.subarray(0, HEAD_SIZE)]);
      if (containerOf(this.head) ?? bareVideoOf(this.head) ?? bareAudioOf(this.head)) this.refuse();
    }
    this.splitter.push(bytes, { write: (pes) => this.select(pes, sink) });
    this.searched += bytes.length;
    if (!this.found && this.searched > 2 * MAX_PES_SIZE) this.refuse();
  }

  end(sink: Sink): void {
    this.splitter.end({ write: (pes) => this.select(pes, sink) });
    if (!this.found) this.refuse();
  }

  private select(pes: Uint8Array, sink: Sink): void {
    if (!this.selection.includes(streamIdOf(pes, 0))) {
      this.otherIds.add(streamIdOf(pes, 0));
      return;
    }
    const missing = 6 + pesLengthOf(pes, 0) - pes.length;
    if (missing > 0) this.warn(`${this.name} is cut off: its last PES packet lacks ${missing} bytes`);
    this.found = true;
    sink.write(pes);
  }

  private refuse(): never {
    if (this.otherIds.size === 0) throw new WrongContent(mismatch(this.name, "a PES file", this.head));
    const others = [...this.otherIds].slice(0, 4).map(describeStreamId).join(", ");
    throw new WrongContent(`${this.name} holds no ${this.selection.name}, only ${others}`);
  }
}
