import { UsageError } from "../../core/errors.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, choice, flag, integer, outputPath, text } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { print, replaceFile } from "../../io/output.js";
import { chooseOutput, OUTPUT_CHOICES } from "../../rf/choose-output.js";
import { DtPlayFlags, frequencyOf, isLeftToDtPlay, modulationOf, playWithDtPlay } from "../../rf/dtplay.js";
import { describeModulation, formatRate, sampleRate, transportRate } from "../../rf/modulation.js";
import { MAX_SAMPLES_PER_SYMBOL } from "../../rf/modulator.js";
import { replayed } from "../../rf/playback.js";
import { Plotter } from "../../rf/plot.js";
import { send } from "../../rf/send.js";
import { openTransmitter, type RadioOutput, sampleOptions } from "../../rf/transmitter.js";

export default defineTool({
  summary: "Modulate a stream as DVB-T, DVB-C or DVB-S, for a software radio or a DekTec card",
  usage: "FILE [FLAGS] [OPTIONS]",
  details: `FLAGS are those of DekTec's DtPlay, and their letter case matters:
  -mt TYPE     DVBT or OFDM (the default); DVBS or QPSK; QAM16, QAM32, QAM64, QAM128 or QAM256
  -mC NAME     DVB-T constellation: QPSK, QAM16 or QAM64 (the default)
  -mc RATE     code rate: 1/2, 2/3, 3/4 (the default), 5/6 or 7/8
  -mG GUARD    guard interval: 1/4 (the default), 1/8, 1/16 or 1/32
  -mT MODE     2k or 8k (the default)
  -mB MHZ      bandwidth: 5, 6, 7 or 8 (the default)
  -mf MHZ      carrier: 578 by default, or 1915 for DVB-S
  -r RATE      the input's rate in bit/s; for DVB-C and DVB-S it sets the symbol rate
  -mS ON       pad and restamp a slower input
  -l N         play a file N times, or for ever if N is 0
  -msi, -s     invert the spectrum; do not print the rates
With --device dektec, DtPlay's other flags and types are passed on to it.

Nothing is sent until an output is chosen:
${OUTPUT_CHOICES}
Radiating needs a licence. Without one, use a cable.`,
  keepsUnknownOptions: true,
  arguments: {
    words: text.about("a file or FIFO, or - for standard input; and FLAGS").called("FILE").many().default([]),
  },
  options: {
    iq: outputPath.about("write samples to a file or FIFO, or - for standard output").called("FILE").optional(),
    iqFormat: choice("cf32", "cs16", "cs8").about("cf32 (the default), cs16 or cs8").called("FORMAT").optional(),
    live: flag("--iq feeds a radio: send null packets while the input is dry, as --device does"),
    device: choice("hackrf", "dektec").optional(),
    symbolRate: bitRate.about("symbol/s (default: 6.9M for DVB-C, 27.5M for DVB-S)").called("RATE").optional(),
    samplesPerSymbol: integer(2, MAX_SAMPLES_PER_SYMBOL)
      .about("for DVB-C and DVB-S, an even number (default: 2, or what suits a HackRF)")
      .called("N")
      .optional(),
    gain: integer(0, 47).about("a HackRF's transmit gain, from 0 to 47").called("DB").default(0),
    amplifier: flag("switch a HackRF's amplifier on"),
    serial: text.about("which HackRF, by serial number").optional(),
    plot: text.about("draw the spectrum and constellation in an SVG file").called("FILE").optional(),
    printRate: flag("print only the mode's transport rate in bit/s, and send nothing"),
  },
  example: `tsrfsend stamped.ts -mt OFDM -mC QAM16 -mG 1/4 -mc 2/3 -mf 578 --device hackrf
tsrfsend stamped.ts -mt QAM256 --symbol-rate 6.9M -mS ON --iq cable.cs16 --iq-format cs16`,
  async run({ words, symbolRate, samplesPerSymbol, gain, amplifier, serial, plot, printRate, live, ...outputOptions }) {
    const flags = new DtPlayFlags(words);
    const { device, iq, iqFormat = "cf32" } = chooseOutput(outputOptions, process.env.TSRFSEND_OUTPUT);
    if (device !== "dektec") flags.checkForSoftware(warn);
    if (printRate) return print(`${formatRate(transportRate(modulationOf(flags, symbolRate)))}\n`);
    const { file } = flags;
    if (file === undefined) throw new UsageError("FILE is missing\nusage: tsrfsend FILE [FLAGS] [OPTIONS]");
    if (plot && device === "dektec") throw new UsageError("a DekTec card makes its own samples: use --plot without it");
    if (plot && /\.(png|jpe?g|pdf|gif)$/i.test(plot)) throw new UsageError(`--plot writes SVG: rename ${plot} to suit`);
    if (device === "dektec" && isLeftToDtPlay(flags, symbolRate)) return playWithDtPlay(file, flags.words());

    const modulation = modulationOf(flags, symbolRate);
    const [rate, frequency] = [transportRate(modulation), frequencyOf(flags)];
    const devices = {
      hackrf: { kind: "hackrf", frequency, gain, amplifier, serial },
      dektec: { kind: "dektec", frequency, words: flags.cardWords() },
    } as const;
    const output: RadioOutput = device ? devices[device] : { kind: "iq", path: iq ?? "/dev/null", format: iqFormat };
    const samples = sampleOptions(modulation, output, { samplesPerSymbol, invertSpectrum: flags.has("msi") });
    if (!flags.has("s")) {
      const sampling =
        device === "dektec" ? "" : `, ${formatRate(sampleRate(modulation, samples.samplesPerSymbol))} samples/s`;
      warn(`${describeModulation(modulation)}: ${formatRate(rate)} bit/s${sampling}`);
    }
    if (!device && !iq && !plot)
      throw new UsageError(`no output is chosen, so nothing is sent. The choices:\n${OUTPUT_CHOICES}`);

    const padding = flags.read("mS", choice("ON", "OFF")) === "ON";
    const sending = { rate, statedRate: flags.read("r", bitRate), padding, onAir: live || device !== undefined };
    const input = new Input(file);
    for (const path of [iq, plot]) {
      if (path && input.isFileAt(path))
        throw new UsageError(`${path} is the input: choose another name for the output`);
    }
    const packets = replayed(input, file, flags.read("l", integer(0)) ?? 1);
    const plotter = plot ? new Plotter(modulation, samples, (svg) => replaceFile(plot, svg)) : undefined;
    const wanted = { read: () => (plotter?.done && !device && !iq ? undefined : packets.read()) };
    const transmitter = await openTransmitter(modulation, output, { ...samples, monitor: plotter });
    try {
      await send(input, wanted, transmitter, sending);
    } finally {
      await transmitter.close();
    }
    plotter?.end();
  },
});
