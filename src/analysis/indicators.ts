/** The checks, in the order of ETSI TR 101 290, 5.2. */
export const INDICATORS = {
  TS_sync_loss: { clause: "1.1", label: "sync" },
  Sync_byte_error: { clause: "1.2", label: "sync byte" },
  PAT_error: { clause: "1.3", label: "PAT" },
  Continuity_count_error: { clause: "1.4", label: "continuity" },
  PMT_error: { clause: "1.5", label: "PMT" },
  PID_error: { clause: "1.6", label: "PIDs present" },
  Transport_error: { clause: "2.1", label: "transport" },
  CRC_error: { clause: "2.2", label: "CRC" },
  PCR_repetition_error: { clause: "2.3a", label: "PCR interval" },
  PCR_discontinuity_indicator_error: { clause: "2.3b", label: "PCR jumps" },
  PCR_accuracy_error: { clause: "2.4", label: "PCR accuracy" },
  PTS_error: { clause: "2.5", label: "PTS" },
  CAT_error: { clause: "2.6", label: "CAT" },
  NIT_error: { clause: "3.1", label: "NIT" },
  SI_repetition_error: { clause: "3.2", label: "other SI" },
  Transport_buffer_error: { clause: "3.3", label: "transport buffer" },
  Buffer_overflow_error: { clause: "3.3", label: "overflow" },
  Late_access_unit_error: { clause: "3.3", label: "late frames" },
  Unreferenced_PID: { clause: "3.4", label: "stray PIDs" },
  SDT_error: { clause: "3.5", label: "SDT" },
  EIT_error: { clause: "3.6", label: "EIT" },
  RST_error: { clause: "3.7", label: "RST" },
  TDT_error: { clause: "3.8", label: "TDT" },
  Empty_buffer_error: { clause: "3.9", label: "buffer empties" },
  Data_delay_error: { clause: "3.10", label: "data delay" },
  /** Not in the standard. */
  PTS_drift_error: { clause: "3", label: "PTS drift" },
} as const;

/** The receiver's view: whether a television would find, number, name and decode each service. */
export const RECEIVER_INDICATORS = {
  Service_listing_error: { clause: "TR 101 211, 4.1.3", label: "services" },
  Network_listing_error: { clause: "TR 101 211, 4.1.1", label: "network" },
  Service_name_error: { clause: "TR 101 211, 4.2.3.11", label: "names" },
  Channel_number_error: { clause: "IEC 62216", label: "numbers" },
  Guide_error: { clause: "TR 101 211, 4.1.4", label: "guide" },
  Descriptor_error: { clause: "TR 101 211, 4.2", label: "descriptors" },
  Version_error: { clause: "TR 101 211, 4.1.10", label: "versions" },
  Service_type_error: { clause: "EN 300 468, annex I", label: "service types" },
  Format_error: { clause: "TS 101 154", label: "formats" },
  Random_access_error: { clause: "TS 101 154, 4.1.5.1", label: "key frames" },
  Scrambling_flag_error: { clause: "EN 300 468, 5.2.3", label: "scrambling" },
  Teletext_error: { clause: "EN 300 472", label: "teletext" },
  Country_error: { clause: "national", label: "country" },
} as const;

export type TransportIndicator = keyof typeof INDICATORS;
export type ReceiverIndicator = keyof typeof RECEIVER_INDICATORS;
export type Indicator = TransportIndicator | ReceiverIndicator;

export const BUFFER_INDICATORS: readonly Indicator[] = [
  "Transport_buffer_error",
  "Buffer_overflow_error",
  "Late_access_unit_error",
  "Empty_buffer_error",
  "Data_delay_error",
];
