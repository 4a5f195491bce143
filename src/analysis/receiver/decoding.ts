/** Whether a set can decode each service: its PMT against its type and against what its streams really hold. */
import { NULL_PID } from "../../core/packet.js";
import type { AudioCodec } from "../../media/audio/header.js";
import { receiverFor, SERVICE_TYPES, VIDEO_RECEIVERS, whyVideoIsUnfit } from "../../media/receivers.js";
import type { VideoCodec } from "../../media/video/syntax.js";
import { findDescriptor } from "../../psi/index.js";
import { EIT_PID } from "../../psi/live/pids.js";
import { kindOf, type PmtStream } from "../../psi/live/stream-kind.js";
import { isRunning, type Pmt, type Service, serviceTypeIn } from "../../psi/live/stream-tables.js";
import { type Complaints, hex, type Reception } from "./complaint.js";

const TELEVISION_TYPES = VIDEO_RECEIVERS.map(({ serviceType }) => serviceType);
const RADIO_TYPES: number[] = [SERVICE_TYPES.radio, SERVICE_TYPES.advancedRadio];
const FIRST_PRIVATE_STREAM_TYPE = 0x80;
const NOT_IN_DVB = ["MPEG-4 video", "Opus"];

/** What a PMT may call each codec, in the words of `kindOf`. */
const ANNOUNCED_AS: Record<VideoCodec | AudioCodec, string[]> = {
  "MPEG-2": ["MPEG-2 video", "MPEG-1 video"],
  "H.264": ["H.264"],
  HEVC: ["HEVC"],
  MPEG: ["MPEG audio"],
  "AC-3": ["AC-3", "E-AC-3"],
  "E-AC-3": ["E-AC-3"],
  DTS: ["DTS", "DTS-HD"],
  "AAC ADTS": ["AAC"],
  "AAC LATM": ["AAC LATM", "AAC"],
};

export function isForViewers(type: number | undefined): boolean {
  return type !== undefined && (TELEVISION_TYPES.includes(type) || RADIO_TYPES.includes(type));
}

function streamsOf(pmt: Pmt, kind: string): PmtStream[] {
  return pmt.stream_loop.filter((stream) => kindOf(stream).kind === kind);
}

function checkStream(id: number, stream: PmtStream, reception: Reception, complaints: Complaints): void {
  const { elementary_PID: pid, stream_type } = stream;
  const { kind, codec } = kindOf(stream);
  const { video, audio } = reception.streamOn(pid);
  const found = video?.codec ?? audio?.codec;
  const complain = (message: string): void => complaints.judge("Format_error", pid, id)(message, "PMT");
  if (NOT_IN_DVB.includes(codec))
    complain(`its ${kind} is ${codec}, which DVB receivers do not decode: encode it again, as tscast does`);
  else if (kind === "audio" && stream_type >= FIRST_PRIVATE_STREAM_TYPE)
    complain(
      `its ${codec} has stream_type ${hex(stream_type)}, which is not DVB's: give it type 6 and its DVB descriptor, as ffmpeg's -mpegts_flags system_b does`,
    );
  else if (found && !ANNOUNCED_AS[found].includes(codec))
    complain(
      `the PMT announces ${codec}, but the stream is ${found === "MPEG" ? "MPEG audio" : found}: correct its stream_type`,
    );
}

function checkType(
  { id, pmtPid }: Service,
  pmt: Pmt,
  type: number,
  reception: Reception,
  complaints: Complaints,
): void {
  const complain = complaints.judge("Service_type_error", pmtPid, id);
  const [videos, audios] = [streamsOf(pmt, "video"), streamsOf(pmt, "audio")];
  const cure = "correct its service_type";
  if (TELEVISION_TYPES.includes(type) && videos.length === 0)
    complain(`it is a television service (type ${hex(type)}) with no video: ${cure}`, "PMT", "SDT");
  if (RADIO_TYPES.includes(type) && (audios.length === 0 || videos.length > 0))
    complain(
      `it is a radio service (type ${hex(type)}) with ${videos.length > 0 ? "video" : "no audio"}: ${cure}`,
      "PMT",
      "SDT",
    );
  if (type === SERVICE_TYPES.data && videos.length > 0 && audios.length > 0)
    complain(`it has video and audio, but is a data service, which sets do not list: ${cure}`, "PMT", "SDT");
  const video = videos.length > 0 ? reception.streamOn(videos[0].elementary_PID).video : undefined;
  const needed = video && receiverFor(video);
  // Type 1 is also the general one (EN 300 468, I.2.1), and networks whose sets all decode H.264 use it for that.
  if (!needed || (type === SERVICE_TYPES.television && video.codec !== "HEVC")) return;
  const why = whyVideoIsUnfit(video, type);
  if (why) complain(`it has type ${hex(type)}, but ${why}: give it type ${hex(needed.serviceType)}`, "PMT", "SDT");
}

function checkScrambling({ id, pmtPid, sdt }: Service, pmt: Pmt, reception: Reception, complaints: Complaints): void {
  const complain = complaints.judge("Scrambling_flag_error", pmtPid, id);
  const scrambled = pmt.stream_loop.filter(({ elementary_PID }) => reception.streamOn(elementary_PID).isScrambled);
  if (scrambled.length === 0) return;
  const lacksCa = ({ element_info_descriptor_loop: loop }: PmtStream): boolean =>
    !findDescriptor([...pmt.program_info_descriptor_loop, ...loop], "ca_descriptor");
  if (scrambled.some(lacksCa))
    complain("it is scrambled, but its PMT has no ca_descriptor: tscrypt --service adds one", "PMT");
  if (sdt && !sdt.free_CA_mode)
    complain("it is scrambled, but the SDT calls it free: set free_CA_mode, as tscrypt --service does", "SDT");
  const present = reception.nowNext
    .get(id)
    ?.find(({ section_number }) => section_number === 0)
    ?.event_loop.at(0);
  if (present && !present.free_CA_mode)
    complaints.judge(
      "Scrambling_flag_error",
      EIT_PID,
      id,
    )("it is scrambled, but its present event is called free: give xmltv2eit --scrambled", "EIT");
}

function checkTeletext({ id, pmtPid }: Service, pmt: Pmt, complaints: Complaints): void {
  const pids = pmt.stream_loop
    .filter((stream) => kindOf(stream).codec === "teletext")
    .map((each) => each.elementary_PID);
  if (pids.length === 0) return;
  const complain = complaints.judge("Teletext_error", pmtPid, id);
  if (pids.length > 1)
    complain(
      `it has teletext on PIDs ${pids.join(" and ")}, of which many receivers read one: send pages and subtitles on one PID, as tscast does`,
    );
}

export function checkDecoding(reception: Reception, complaints: Complaints): void {
  for (const service of reception.services) {
    const { id, pmt, pmtPid, sdt } = service;
    if (!pmt) continue;
    const type = sdt && isRunning(sdt) ? serviceTypeIn(sdt) : undefined;
    for (const stream of pmt.stream_loop) checkStream(id, stream, reception, complaints);
    if (pmt.PCR_PID === NULL_PID && streamsOf(pmt, "video").length > 0)
      complaints.judge("Format_error", pmtPid, id)("it has video, but its PMT names no clock: set PCR_PID");
    if (type !== undefined) checkType(service, pmt, type, reception, complaints);
    checkScrambling(service, pmt, reception, complaints);
    checkTeletext(service, pmt, complaints);
  }
}
