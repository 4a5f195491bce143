/** The sizes of the BCH and LDPC codes. EN 302 307-1, tables 5a and 5b; EN 302 755 takes some of the same. */

/** In the order of their MODCODs. */
export const BLOCK_CODE_RATES = ["1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10"] as const;

export interface CodeChoice {
  system: "DVB-S2" | "DVB-T2";
  codeRate: (typeof BLOCK_CODE_RATES)[number];
  shortFrames: boolean;
}

export interface CodeSizes {
  /** K_bch: the bits of a baseband frame. */
  messageBits: number;
  /** K_ldpc: those, and their BCH parity. */
  protectedBits: number;
  /** N_ldpc. */
  codedBits: number;
  /** The bits of the transport stream in a baseband frame. */
  dataBits: number;
}

export const HEADER_SIZE = 10;

/** K_bch and K_ldpc, by code rate. There is no short code of rate 9/10. */
const NORMAL_MESSAGES = [16008, 21408, 25728, 32208, 38688, 43040, 48408, 51648, 53840, 57472, 58192];
const NORMAL_PROTECTED = [16200, 21600, 25920, 32400, 38880, 43200, 48600, 51840, 54000, 57600, 58320];
const SHORT_MESSAGES = [3072, 5232, 6312, 7032, 9552, 10632, 11712, 12432, 13152, 14232];
const SHORT_PROTECTED = [3240, 5400, 6480, 7200, 9720, 10800, 11880, 12600, 13320, 14400];

export function codeSizes({ codeRate, shortFrames }: CodeChoice): CodeSizes {
  const index = BLOCK_CODE_RATES.indexOf(codeRate);
  const messageBits = (shortFrames ? SHORT_MESSAGES : NORMAL_MESSAGES)[index];
  return {
    messageBits,
    protectedBits: (shortFrames ? SHORT_PROTECTED : NORMAL_PROTECTED)[index],
    codedBits: shortFrames ? 16200 : 64800,
    dataBits: messageBits - 8 * HEADER_SIZE,
  };
}
