/** Draws the spectrum and the constellation of the first samples sent, as SVG. */
import { viewOf } from "../core/bytes.js";
import { DataError } from "../core/errors.js";
import type { Sink } from "../core/stage.js";
import { demodulate, spectrum } from "./analysis.js";
import { isOfdm, type Modulation } from "./modulation.js";
import { IQ_WIDTHS, type SampleOptions } from "./modulator.js";
import { describeModulation, formatRate, sampleRate } from "./rates.js";

const SAMPLES = 1 << 17;
const BINS = 512;
const CELLS = 5000;
const FLOOR_DB = -80;
/** The two panels, in pixels. */
const [TOP, HEIGHT, SPECTRUM_LEFT, SPECTRUM_WIDTH, CELLS_LEFT] = [50, 360, 70, 540, 650];

function label(x: number, y: number, text: string, anchor = "middle"): string {
  return `<text x="${x.toFixed(1)}" y="${y}" text-anchor="${anchor}">${text}</text>`;
}

function gridLine(path: string): string {
  return `<path d="${path}" stroke="#ddd"/>`;
}

function spectrumPanel(levels: number[], megahertz: number): string[] {
  const x = (share: number): number => SPECTRUM_LEFT + SPECTRUM_WIDTH * share;
  const y = (level: number): number => TOP + (HEIGHT * Math.max(level, FLOOR_DB)) / FLOOR_DB;
  const parts = [label(x(0.5), TOP + HEIGHT + 38, "MHz from the carrier")];
  for (let level = 0; level >= FLOOR_DB; level -= 10) {
    parts.push(gridLine(`M${x(0)} ${y(level)}h${SPECTRUM_WIDTH}`), label(x(0) - 6, y(level) + 4, `${level} dB`, "end"));
  }
  const decade = 10 ** Math.floor(Math.log10(megahertz / 5));
  const step = decade * ([1, 2, 5].find((factor) => megahertz / (decade * factor) <= 12) ?? 10);
  for (let tick = -Math.floor(megahertz / 2 / step); tick * step <= megahertz / 2; tick++) {
    const at = x(0.5 + (tick * step) / megahertz);
    parts.push(gridLine(`M${at.toFixed(1)} ${TOP}v${HEIGHT}`), label(at, TOP + HEIGHT + 18, formatRate(tick * step)));
  }
  const points = levels.map((level, bin) => `${x(bin / levels.length).toFixed(1)},${y(level).toFixed(1)}`);
  return [...parts, `<polyline id="spectrum" points="${points.join(" ")}" fill="none" stroke="#1558b0"/>`];
}

function constellationPanel(cells: number[][]): string[] {
  const [x, y] = [CELLS_LEFT + HEIGHT / 2, TOP + HEIGHT / 2];
  const scale = (0.45 * HEIGHT) / Math.max(...cells.flat().map(Math.abs));
  const dots = new Set(cells.map(([i, q]) => `M${Math.round(x + scale * i)} ${Math.round(y - scale * q)}h0`));
  return [
    `<rect x="${CELLS_LEFT}" y="${TOP}" width="${HEIGHT}" height="${HEIGHT}" fill="none" stroke="#ddd"/>`,
    gridLine(`M${CELLS_LEFT} ${y}h${HEIGHT}M${x} ${TOP}v${HEIGHT}`),
    `<path id="constellation" d="${[...dots].join("")}" stroke="#1558b0" stroke-width="4" stroke-linecap="round"/>`,
    label(x, TOP + HEIGHT + 38, "I across, Q up"),
  ];
}

/** Gathers samples, and hands over the picture as soon as it has enough, so that an endless run gets one too. */
export class Plotter implements Sink {
  done = false;
  private readonly samples: Float64Array;
  private filled = 0;

  constructor(
    private readonly modulation: Modulation,
    private readonly options: SampleOptions,
    private readonly save: (svg: string) => void,
  ) {
    this.samples = new Float64Array(2 * SAMPLES * (isOfdm(modulation) ? options.oversampling : 1));
  }

  write(bytes: Uint8Array): void {
    if (this.done) return;
    const [view, width] = [viewOf(bytes), IQ_WIDTHS[this.options.format]];
    for (let at = 0; at < bytes.length && this.filled < this.samples.length; at += width) {
      this.samples[this.filled++] =
        width === 4
          ? view.getFloat32(at, true)
          : width === 2
            ? view.getInt16(at, true) / 32767
            : view.getInt8(at) / 127;
    }
    if (this.filled === this.samples.length) this.end();
  }

  end(): void {
    if (this.done) return;
    if (this.filled === 0) throw new DataError("the input has no packets, so there is nothing to plot");
    this.done = true;
    const { modulation, options } = this;
    const samples = this.samples.subarray(0, this.filled);
    const rate = sampleRate(modulation, options.oversampling);
    const parts = [
      '<svg xmlns="http://www.w3.org/2000/svg" width="1030" height="465" font-family="sans-serif" font-size="13">',
      '<rect width="100%" height="100%" fill="white"/>',
      label(515, 28, `${describeModulation(modulation)}; ${options.format} at ${formatRate(rate)} samples/s`),
      ...spectrumPanel(spectrum(samples, BINS), rate / 1e6),
      ...constellationPanel(demodulate(samples, modulation, options.oversampling, CELLS)),
      "</svg>\n",
    ];
    this.save(parts.join("\n"));
  }
}
