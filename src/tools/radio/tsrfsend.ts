import { UsageError } from "../../core/errors.js";
import { defineTool } from "../../io/command-line/define-tool.js";
import { bitRate, choice, flag, integer, outputPath, text, type Value, value } from "../../io/command-line/values.js";
import { Input } from "../../io/input.js";
import { warn } from "../../io/messages.js";
import { print, replaceFile } from "../../io/output.js";
import { chooseOutput, OUTPUT_CHOICES } from "../../rf/choose-output.js";
import { bitsIn } from "../../rf/constellations.js";
import { cardModulates, DtPlayFlags, playWithDtPlay } from "../../rf/dtplay.js";
import { MAX_L1_FREQUENCY, type Modulation } from "../../rf/modulation.js";
import {
  frameOptions,
  frequencyOf,
  isLeftToDtPlay,
  type ModulationOptions,
  modulationOf,
} from "../../rf/modulation-flags.js";
import { MAX_SAMPLES_PER_SYMBOL, type SampleOptions } from "../../rf/modulator.js";
import { replayed } from "../../rf/playback.js";
import { Plotter } from "../../rf/plot.js";
import { describeModulation, formatRate, sampleRate, transportRate } from "../../rf/rates.js";
import { send } from "../../rf/send.js";
import { openTransmitter, type RadioOutput, sampleOptions } from "../../rf/transmitter.js";

const count = (least: number, most: number, help: string): Value<number | undefined> =>
  integer(least, most).about(help).called("N").optional();
const pilotPattern = value("", (word) => integer(1, 8).read(word.replace(/^PP/i, "")));
/** Receivers' menus give it in per cent. */
const rollOff = value("", (word) => (/^\d\d%?$/.test(word) ? `${Number.parseInt(word, 10) / 100}` : word));
const id = (help: string): Value<number | undefined> => integer(0, 0xffff).about(help).called("ID").optional();

function announce(modulation: Modulation, samples: SampleOptions | undefined): void {
  const rates = [`${formatRate(transportRate(modulation))} bit/s`];
  if (samples) rates.push(`${formatRate(sampleRate(modulation, samples.oversampling))} samples/s`);
  if (samples?.filter) rates.push("filtered");
  warn(`${describeModulation(modulation)}: ${rates.join(", ")}`);
}

function announceFrame(modulation: Modulation): void {
  if (modulation.system !== "DVB-T2") return;
  warn(`the frame is ${frameOptions(modulation)}`);
  if (bitsIn(modulation.l1Constellation) > bitsIn(modulation.constellation)) {
    warn(
      `at the edge of reception, this L1 signalling is lost before ${modulation.constellation} data: --l1 BPSK is the most robust`,
    );
  }
}

export default defineTool({
  summary: "Modulate a stream as DVB-T, T2, C, S or S2, for a software radio or a DekTec card",
  usage: "FILE [FLAGS] [OPTIONS]",
  details: `FLAGS are those of DekTec's DtPlay, and their letter case matters:
  -mt TYPE     DVBT or OFDM (the default); DVBT2; DVBS or QPSK; DVBS2_QPSK, DVBS2_8PSK,
               DVBS2_16APSK or DVBS2_32APSK; QAM16, QAM32, QAM64, QAM128 or QAM256
  -mC NAME     DVB-T and T2 constellation: QPSK, QAM16 or QAM64 (the default); for T2 also QAM256
  -mc RATE     code rate, 3/4 by default. DVB-T and S: 1/2, 2/3, 3/4, 5/6 or 7/8. T2: 1/2, 3/5,
               2/3, 3/4, 4/5 or 5/6. S2: also 1/4, 1/3, 2/5, 8/9 and 9/10, as the type allows
  -mG GUARD    guard interval: 1/4 (the default), 1/8, 1/16 or 1/32; for T2 also 1/128, 19/128
               or 19/256, as the mode allows
  -mT MODE     2k or 8k (the default); for T2 also 1k, 4k, 16k or 32k
  -mB MHZ      bandwidth: 5, 6, 7 or 8 (the default); for T2 also 1.7
  -mf MHZ      carrier: 578 by default, or 1915 for DVB-S and S2
  -mP ON       as --pilots; and -mF SHORT is as --short-frames, for DVB-S2
  -r RATE      the input's rate in bit/s; for DVB-C, S and S2 it sets the symbol rate
  -mS ON       pad and restamp a slower input, and refuse one that does not fit
  -l N         play a file N times, or for ever if N is 0
  -msi, -s     invert the spectrum; do not print the rates
With --device dektec, DtPlay's other flags and types are passed on to it.

For DVB-T2, whatever is not given of the pilot pattern and the frame is chosen for the highest
rate, and printed. Pilot pattern 8 is used only when it is asked for.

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
    symbolRate: bitRate.about("symbol/s (default: 6.9M for DVB-C, 27.5M for DVB-S and S2)").called("RATE").optional(),
    samplesPerSymbol: count(
      1,
      MAX_SAMPLES_PER_SYMBOL,
      "DVB-C, S and S2: an even number, or 1 for unshaped symbols (default: 2, or what suits a HackRF)",
    ),
    filter: flag("DVB-T and T2: take the shoulders down to -50 dB, as --device and --live do"),
    noFilter: flag("leave the shoulders as they are, even for a radio"),
    oversample: choice("1", "2", "4")
      .about("DVB-T and T2: filter, and multiply the sample rate by 2 or 4")
      .called("N")
      .optional(),
    shortFrames: flag("DVB-S2 and T2: code 16200 bits at a time, not 64800"),
    pilots: flag("DVB-S2: send pilots"),
    rollOff: rollOff.about("DVB-S2: 0.35 (the default), 0.25 or 0.20").called("FACTOR").optional(),
    pilotPattern: pilotPattern.about("DVB-T2: from 1 to 8").called("N").optional(),
    dataSymbols: count(0, 4095, "DVB-T2: the data symbols in a frame"),
    fecBlocks: count(0, 9999, "DVB-T2: the FEC blocks in a frame"),
    tiBlocks: count(0, 255, "DVB-T2: the time interleaving blocks in a frame, or 0 for no time interleaving"),
    l1: text.about("DVB-T2: the L1 signalling's BPSK, QPSK, 16QAM or 64QAM (the default)").called("NAME").optional(),
    normalCarriers: flag("DVB-T2: no extended carriers, which 8k, 16k and 32k otherwise have"),
    noRotation: flag("DVB-T2: do not rotate the constellation"),
    networkId: id("DVB-T2: the network_id in the L1 signalling (default: 0xFF01)"),
    t2SystemId: id("DVB-T2: the T2_system_id (default: 1)"),
    cellId: id("DVB-T2: the cell_id (default: 0)"),
    l1Frequency: integer(0, MAX_L1_FREQUENCY)
      .about("DVB-T2: the frequency to signal (default: that of -mf, or else 0 for unknown)")
      .called("HZ")
      .optional(),
    gain: integer(0, 47).about("a HackRF's transmit gain, from 0 to 47").called("DB").default(0),
    amplifier: flag("switch a HackRF's amplifier on"),
    serial: text.about("which HackRF, by serial number").optional(),
    plot: text.about("draw the spectrum and constellation in an SVG file").called("FILE").optional(),
    printRate: flag("print only the mode's transport rate in bit/s, and send nothing"),
  },
  example: `tsrfsend stamped.ts -mt OFDM -mC QAM16 -mG 1/4 -mc 2/3 -mf 578 --device hackrf
tsrfsend stamped.ts -mt QAM256 --symbol-rate 6.9M -mS ON --iq cable.cs16 --iq-format cs16
tsrfsend stamped.ts -mt DVBT2 -mT 32k -mG 1/128 -mC QAM256 -mc 2/3 -mS ON --filter --iq t2.cf32
tsrfsend -mt DVBS2_8PSK -mc 3/4 --symbol-rate 333k --pilots --print-rate`,
  async run({ words, gain, amplifier, serial, plot, printRate, live, ...given }) {
    if (given.filter && given.noFilter) throw new UsageError("give --filter or --no-filter, not both");
    const options: ModulationOptions = {
      symbolRate: given.symbolRate,
      filter: given.noFilter ? false : given.filter || undefined,
      shortFrames: given.shortFrames || undefined,
      pilots: given.pilots || undefined,
      rollOff: given.rollOff,
      pilotPattern: given.pilotPattern,
      dataSymbols: given.dataSymbols,
      fecBlocks: given.fecBlocks,
      tiBlocks: given.tiBlocks,
      l1Constellation: given.l1,
      extendedCarriers: given.normalCarriers ? false : undefined,
      rotation: given.noRotation ? false : undefined,
      networkId: given.networkId,
      systemId: given.t2SystemId,
      cellId: given.cellId,
      frequency: given.l1Frequency,
    };
    const flags = new DtPlayFlags(words);
    const { device, iq, iqFormat = "cf32" } = chooseOutput(given, process.env.TSRFSEND_OUTPUT);
    if (device !== "dektec") flags.checkForSoftware(warn);
    if (printRate) {
      const modulation = modulationOf(flags, options);
      if (!flags.has("s")) announceFrame(modulation);
      return print(`${formatRate(transportRate(modulation))}\n`);
    }
    const { file } = flags;
    if (file === undefined) throw new UsageError("FILE is missing\nusage: tsrfsend FILE [FLAGS] [OPTIONS]");
    if (plot && device === "dektec") throw new UsageError("a DekTec card makes its own signal: use --plot without it");
    if (plot && /\.(png|jpe?g|pdf|gif)$/i.test(plot)) throw new UsageError(`--plot writes SVG: rename ${plot} to suit`);
    if (device === "dektec" && isLeftToDtPlay(flags, options)) return playWithDtPlay(file, flags.words());

    const modulation = modulationOf(flags, options);
    const frequency = frequencyOf(flags);
    let output: RadioOutput = { kind: "iq", path: iq ?? "/dev/null", format: iqFormat, live };
    if (device === "hackrf") output = { kind: device, frequency, gain, amplifier, serial };
    if (device === "dektec") output = { kind: device, frequency, words: flags.cardWords(!cardModulates(modulation)) };
    const sampling = {
      samplesPerSymbol: given.samplesPerSymbol,
      oversample: given.oversample && Number(given.oversample),
      invertSpectrum: flags.has("msi"),
    };
    const samples = sampleOptions(modulation, output, sampling);
    if (!flags.has("s")) {
      announce(modulation, samples);
      announceFrame(modulation);
    }
    if (!device && !iq && !plot)
      throw new UsageError(`no output is chosen, so nothing is sent. The choices:\n${OUTPUT_CHOICES}`);

    const sending = {
      rate: transportRate(modulation),
      statedRate: flags.read("r", bitRate),
      padding: flags.read("mS", choice("ON", "OFF")) === "ON",
      onAir: live || device !== undefined,
    };
    const input = new Input(file);
    for (const path of [iq, plot]) {
      if (path && input.isFileAt(path))
        throw new UsageError(`${path} is the input: choose another name for the output`);
    }
    const plays = flags.read("l", integer(0)) ?? 1;
    const packets = replayed(input, file, plays);
    // Samples of an input with no end in sight must be there to read while they are made.
    if (output.kind === "iq") output.atomic = input.status.isFile() && plays > 0 && !live;
    const plotter = plot && samples ? new Plotter(modulation, samples, (svg) => replaceFile(plot, svg)) : undefined;
    const wanted = { read: () => (plotter?.done && !device && !iq ? undefined : packets.read()) };
    const transmitter = await openTransmitter(modulation, output, { ...sampling, monitor: plotter });
    try {
      await send(input, wanted, transmitter, sending);
    } catch (error) {
      await (transmitter.abandon ?? transmitter.close)();
      throw error;
    }
    await transmitter.close();
    plotter?.end();
  },
});
