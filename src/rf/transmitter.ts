/** A modulator and its output, as one sink for packets. */
import { UsageError } from "../core/errors.js";
import type { Sink } from "../core/stage.js";
import { openOutput } from "../io/output.js";
import { DTPLAY, modulationWords } from "./dtplay.js";
import { HACKRF_TRANSFER, type HackrfSettings, hackrfSamplesPerSymbol, hackrfWords } from "./hackrf.js";
import { type Modulation, sampleRate } from "./modulation.js";
import { type IqFormat, MAX_SAMPLES_PER_SYMBOL, Modulator, type SampleOptions } from "./modulator.js";
import { type ClosingSink, feedProgram } from "./program.js";

export type RadioOutput =
  | { kind: "iq"; path: string; format: IqFormat }
  | ({ kind: "hackrf" } & HackrfSettings)
  /** `frequency` is in Hz; `words` are more flags for DtPlay. */
  | { kind: "dektec"; frequency: number; words?: readonly string[] };

export interface TransmitterOptions {
  samplesPerSymbol?: number;
  /** Not for DekTec cards, which take `-msi` among their words. */
  invertSpectrum?: boolean;
  /** Is shown the samples too. */
  monitor?: Sink;
}

/** The samples that an output gets. */
export function sampleOptions(
  modulation: Modulation,
  output: RadioOutput,
  options: TransmitterOptions = {},
): SampleOptions {
  const { samplesPerSymbol = output.kind === "hackrf" ? hackrfSamplesPerSymbol(modulation) : 2, invertSpectrum } =
    options;
  if (samplesPerSymbol % 2 !== 0 || samplesPerSymbol < 2 || samplesPerSymbol > MAX_SAMPLES_PER_SYMBOL) {
    throw new UsageError(
      `samples per symbol must be even, from 2 to ${MAX_SAMPLES_PER_SYMBOL}, not ${samplesPerSymbol}`,
    );
  }
  return { format: output.kind === "iq" ? output.format : "cs8", samplesPerSymbol, invertSpectrum };
}

function openSampleFile(path: string): ClosingSink {
  const file = openOutput(path);
  return { write: file.write, close: async () => file.close() };
}

/** Write packets at `transportRate(modulation)`. A radio sets the pace by blocking; a file takes them at full speed. */
export async function openTransmitter(
  modulation: Modulation,
  output: RadioOutput,
  options: TransmitterOptions = {},
): Promise<ClosingSink> {
  if (output.kind === "dektec") {
    return feedProgram(DTPLAY, (fifo) => [
      fifo,
      ...modulationWords(modulation, output.frequency),
      ...(output.words ?? []),
    ]);
  }
  const samples = sampleOptions(modulation, output, options);
  const modulator = new Modulator(modulation, samples);
  const device =
    output.kind === "iq"
      ? openSampleFile(output.path)
      : await feedProgram(
          HACKRF_TRANSFER,
          hackrfWords(modulation, sampleRate(modulation, samples.samplesPerSymbol), output),
        );
  const sink: Sink = {
    write(bytes) {
      options.monitor?.write(bytes);
      device.write(bytes);
    },
  };
  return {
    write: (packets) => modulator.push(packets, sink),
    async close() {
      try {
        modulator.end(sink);
      } finally {
        await device.close();
      }
    },
  };
}
