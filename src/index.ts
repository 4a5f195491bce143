/** The `tscaster` library. Every name here is a promise to users: add one only when they need it. */

export { type CheckOptions, checkStream } from "./analysis/check-stream.js";
export type { Report as CheckReport } from "./analysis/report.js";
export { buildCarousel, type CarouselOptions } from "./content/dsmcc/build-carousel.js";
export { type EitDescription, makeEit } from "./content/epg/make-eit.js";
export {
  leadOf,
  PCR_HZ,
  PCR_RANGE,
  pcrDifference,
  STAMP_HZ,
  STAMP_RANGE,
  StreamClock,
  stampDifference,
} from "./core/clock.js";
export { type Continuity, ContinuityChecker } from "./core/continuity.js";
export { crc32, writeCrc } from "./core/crc.js";
export { DataError, UsageError, UserError, type Warn } from "./core/errors.js";
export { type Feed, MemoryFeed } from "./core/feed.js";
export { PacketFramer } from "./core/framer.js";
export { Pacer, type Timer } from "./core/pacer.js";
export {
  counterOf,
  hasDiscontinuity,
  hasPayload,
  hasPcr,
  isScrambled,
  NULL_PID,
  PACKET_SIZE,
  payloadStart,
  pcrOf,
  pidOf,
  startsUnit,
  writeCounter,
  writeNullPacket,
  writePcr,
  writePid,
} from "./core/packet.js";
export { decodeTimeOf, findStampedPes, shiftStamps } from "./core/pes.js";
export { PesPacketizer } from "./core/pes-packetizer.js";
export { CbrSchedule } from "./core/schedule.js";
export { SectionSplitter } from "./core/section.js";
export { crcFilter, SectionAssembler } from "./core/section-assembler.js";
export { packetizeSections, SectionPacketizer } from "./core/section-packetizer.js";
export { chain, MemorySink, pump, type Sink, type Source, type Stage } from "./core/stage.js";
export { openPackets } from "./io/input.js";
export { LoopedFile } from "./io/looped-file.js";
export { type Output, openOutput, ReaderGone, replaceFile, standardOutput } from "./io/output.js";
export { preciseTimer } from "./io/timer.js";
export { PesSplitter } from "./media/pes-splitter.js";
export type { MultiplexStatus, ServiceStatus } from "./playout/control/status-types.js";
export { type MultiplexOptions, type RunningMultiplex, startMultiplex } from "./playout/embedded.js";
export type { MultiplexDescription } from "./playout/settings/description.js";
export { LoopStamper } from "./stages/mux/loop-stamper.js";
export { CbrMultiplexer, type MultiplexerInput } from "./stages/mux/multiplexer.js";
export { type ClockRestart, PcrRestamper } from "./stages/mux/pcr-restamper.js";
export { PcrStamper } from "./stages/mux/pcr-stamper.js";
export { TimeTableStamper } from "./stages/mux/time-stamper.js";
