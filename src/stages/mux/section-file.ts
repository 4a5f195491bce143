import { SectionSplitter } from "../../core/section.js";
import { SectionPacketizer } from "../../core/section-packetizer.js";
import { type Sink, type Stage, through } from "../../core/stage.js";

/** Turns a section file into packets. Before it fails on a bad section, it completes the ones before. */
export class SectionFilePacketizer implements Stage {
  private readonly splitter: SectionSplitter;
  private readonly packetizer: SectionPacketizer;
  private empty = true;

  constructor(name: string, pid: number, options: { aligned?: boolean } = {}) {
    this.splitter = new SectionSplitter(name);
    this.packetizer = new SectionPacketizer(pid, options);
  }

  push(bytes: Uint8Array, sink: Sink): void {
    this.empty = false;
    try {
      this.splitter.push(bytes, through(this.packetizer, sink));
    } catch (error) {
      this.packetizer.end(sink);
      throw error;
    }
  }

  end(sink: Sink): void {
    // A packet of stuffing alone keeps a muxer that loops the file fed.
    if (this.empty) this.packetizer.push(new Uint8Array(0), sink);
    this.packetizer.end(sink);
    this.splitter.end();
  }
}
