/** The PIDs that the standards fix. ISO/IEC 13818-1, table 2-3; EN 300 468, table 1. */
export const PAT_PID = 0x00;
export const CAT_PID = 0x01;
export const NIT_PID = 0x10;
export const SDT_PID = 0x11;
export const EIT_PID = 0x12;
export const RST_PID = 0x13;
export const TIME_PID = 0x14;
export const FIRST_FREE_PID = 0x20;
