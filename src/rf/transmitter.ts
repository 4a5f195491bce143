/** A modulator and its output, as one sink for packets. */
import { UsageError } from "../core/errors.js";
import type { Sink } from "../core/stage.js";
import { cardModulates, DTPLAY, DTPLAY_FULL_SCALE, modulationWords, sampleWords } from "./dtplay.js";
import { HACKRF_TRANSFER, type HackrfSettings, hackrfOversampling, hackrfWords } from "./hackrf.js";
import { isOfdm, type Modulation } from "./modulation.js";
import { type IqFormat, MAX_SAMPLES_PER_SYMBOL, Modulator, type SampleOptions } from "./modulator.js";
import { type ClosingSink, feedProgram } from "./program.js";
import { sampleRate } from "./rates.js";
import { openSampleFile } from "./sample-file.js";

export type RadioOutput =
  /** With `atomic`, a file appears only once it is whole. With `live`, the samples go to a radio. */
  | { kind: "iq"; path: string; format: IqFormat; atomic?: boolean; live?: boolean }
  | ({ kind: "hackrf" } & HackrfSettings)
  /** `frequency` is in Hz; `words` are more flags for DtPlay. */
  | { kind: "dektec"; frequency: number; words?: readonly string[] };

export interface TransmitterOptions {
  /** For a single carrier. */
  samplesPerSymbol?: number;
  /** For OFDM: a multiple of its own sample rate. */
  oversample?: number;
  /** Not for DekTec cards, which take `-msi` among their words. */
  invertSpectrum?: boolean;
  /** Is shown the samples too. */
  monitor?: Sink;
}

function oversamplingFor(modulation: Modulation, output: RadioOutput, options: TransmitterOptions): number {
  const usual = isOfdm(modulation) ? 1 : 2;
  const given = isOfdm(modulation) ? options.oversample : options.samplesPerSymbol;
  if (options.oversample && !isOfdm(modulation)) {
    throw new UsageError(`--oversample is for DVB-T and DVB-T2: give ${modulation.system} --samples-per-symbol`);
  }
  if (given === undefined) return output.kind === "hackrf" ? hackrfOversampling(modulation) : usual;
  if (given !== 1 && (given % 2 !== 0 || given < 2 || given > MAX_SAMPLES_PER_SYMBOL)) {
    throw new UsageError(`samples per symbol must be even, from 2 to ${MAX_SAMPLES_PER_SYMBOL}, or 1; not ${given}`);
  }
  if (given < usual && output.kind !== "iq") {
    throw new UsageError("unshaped symbols would spill into other channels: a radio needs 2 or more samples for each");
  }
  return given;
}

/** The samples that an output gets, or `undefined` for a card that makes its own. */
export function sampleOptions(
  modulation: Modulation,
  output: RadioOutput,
  options: TransmitterOptions = {},
): SampleOptions | undefined {
  if (output.kind === "dektec" && cardModulates(modulation)) return undefined;
  const oversampling = oversamplingFor(modulation, output, options);
  const isRadio = output.kind !== "iq" || output.live === true;
  const filter = isOfdm(modulation) && (oversampling > 1 || (modulation.filter ?? isRadio));
  if (output.kind === "dektec") return { format: "cs16", fullScale: DTPLAY_FULL_SCALE, oversampling, filter };
  return {
    format: output.kind === "iq" ? output.format : "cs8",
    oversampling,
    filter,
    invertSpectrum: options.invertSpectrum,
  };
}

async function openDevice(
  modulation: Modulation,
  output: RadioOutput,
  samples: SampleOptions | undefined,
): Promise<ClosingSink> {
  if (output.kind === "iq") return openSampleFile(output.path, output.atomic ?? false);
  const rate = sampleRate(modulation, samples?.oversampling ?? 1);
  if (output.kind === "hackrf") return feedProgram(HACKRF_TRANSFER, hackrfWords(modulation, rate, output));
  const words = samples ? sampleWords(rate, output.frequency) : modulationWords(modulation, output.frequency);
  return feedProgram(DTPLAY, (fifo) => [fifo, ...words, ...(output.words ?? [])]);
}

/** Write packets at `transportRate(modulation)`. A radio sets the pace by blocking; a file takes them at full speed. */
export async function openTransmitter(
  modulation: Modulation,
  output: RadioOutput,
  options: TransmitterOptions = {},
): Promise<ClosingSink> {
  const samples = sampleOptions(modulation, output, options);
  const modulator = samples && new Modulator(modulation, samples);
  const device = await openDevice(modulation, output, samples);
  if (!modulator) return device;
  const sink: Sink = {
    write(bytes) {
      options.monitor?.write(bytes);
      device.write(bytes);
    },
  };
  return {
    write: (packets) => modulator.push(packets, sink),
    abandon: device.abandon,
    async close() {
      try {
        modulator.end(sink);
      } catch (error) {
        await (device.abandon ?? device.close)();
        throw error;
      }
      await device.close();
    },
  };
}
