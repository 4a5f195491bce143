/** Completes a DVB-T2 mode with the lawful frame that carries the most. EN 302 755, 6.5.2, 8.3.1 and 8.3.2. */
import { nearest, oneOf, UnlawfulSetting } from "../lawful.js";
import type { Terrestrial2 } from "../modulation.js";
import { frameSamples, sampleRate, transportRate } from "../rates.js";
import { cellsPerBlock, frameCells, PILOT_PATTERNS } from "./modes.js";

export type FrameSettings = Pick<Terrestrial2, "pilotPattern" | "dataSymbols" | "fecBlocks" | "tiBlocks">;

const MAX_FRAME_SECONDS = 0.25;
const MAX_FEC_BLOCKS = 1023;
/** A receiver's time de-interleaver. */
const MAX_TI_CELLS = 2 ** 19 + 2 ** 15;
/** This one is used only when asked for: a receiver needs another kind of channel estimation for it. */
const SPARSEST_PATTERN = 8;

/** A pilot pattern and a length, and the fewest and the most FEC blocks that such a frame may have. */
interface Shape {
  frame: Terrestrial2;
  fewest: number;
  most: number;
}

function patternsFor({ mode, guard }: Terrestrial2, given: number | undefined): number[] {
  const lawful = PILOT_PATTERNS[mode][guard] ?? [];
  if (given === undefined) return lawful.filter((pattern) => pattern !== SPARSEST_PATTERN);
  return [oneOf("pilotPattern", given, lawful, `DVB-T2 ${mode} with guard ${guard}`)];
}

/** Every shape that can be at least half filled with whole FEC blocks. */
function shapesOf(settings: Terrestrial2, pilotPattern: number): Shape[] {
  const shapes: Shape[] = [];
  // With its one P2 symbol, a 32k frame must come to an even number.
  const [shortest, step] = settings.mode === "32k" ? [3, 2] : [7, 1];
  for (let dataSymbols = shortest; ; dataSymbols += step) {
    const frame = { ...settings, pilotPattern, dataSymbols };
    if (frameSamples(frame) > MAX_FRAME_SECONDS * sampleRate(frame, 1)) return shapes;
    const { total, free } = frameCells(frame);
    const fewest = Math.max(1, Math.ceil((free - total / 2) / cellsPerBlock(frame)));
    const most = Math.min(MAX_FEC_BLOCKS, Math.floor(free / cellsPerBlock(frame)));
    if (fewest <= most) shapes.push({ frame, fewest, most });
  }
}

function withDataSymbols(shapes: Shape[], given: number): Shape[] {
  const matching = shapes.filter(({ frame }) => frame.dataSymbols === given);
  if (matching.length > 0) return matching;
  const lawful = shapes.map(({ frame }) => frame.dataSymbols);
  const range = `${shapes[0].frame.mode === "32k" ? "an odd number " : ""}from ${Math.min(...lawful)} to ${Math.max(...lawful)}`;
  throw new UnlawfulSetting(
    "dataSymbols",
    `${given} is not lawful: this mode's frames have ${range}; the nearest is ${nearest(given, lawful)}`,
  );
}

function withFecBlocks(shapes: Shape[], given: number): Shape[] {
  const matching = shapes.filter(({ fewest, most }) => fewest <= given && given <= most);
  if (matching.length > 0) return matching.map(({ frame }) => ({ frame, fewest: given, most: given }));
  const closest = nearest(
    given,
    shapes.flatMap(({ fewest, most }) => [fewest, most]),
  );
  const problem = given > closest ? "do not fit in the frame" : "leave over half of the frame empty";
  throw new UnlawfulSetting("fecBlocks", `${given} FEC blocks ${problem}; the nearest is ${closest}`);
}

function withTiBlocks(shapes: Shape[], given: number, blocksInEach: number): Shape[] {
  const room = given * blocksInEach;
  const matching = shapes.filter(({ fewest }) => fewest <= room);
  if (matching.length > 0) return matching.map((shape) => ({ ...shape, most: Math.min(shape.most, room) }));
  const needed = Math.ceil(Math.min(...shapes.map(({ fewest }) => fewest)) / blocksInEach);
  throw new UnlawfulSetting(
    "tiBlocks",
    `${given} is too few, as a receiver's time interleaver holds ${blocksInEach} FEC blocks; the nearest is ${needed}`,
  );
}

export function chooseFrame(
  mode: Omit<Terrestrial2, keyof FrameSettings>,
  given: Partial<FrameSettings>,
): Terrestrial2 {
  const settings: Terrestrial2 = { ...mode, pilotPattern: 0, dataSymbols: 0, fecBlocks: 0, tiBlocks: 0 };
  const blocksInEach = Math.floor(MAX_TI_CELLS / cellsPerBlock(settings));
  let shapes = patternsFor(settings, given.pilotPattern).flatMap((pattern) => shapesOf(settings, pattern));
  if (given.dataSymbols !== undefined) shapes = withDataSymbols(shapes, given.dataSymbols);
  if (given.fecBlocks !== undefined) shapes = withFecBlocks(shapes, given.fecBlocks);
  if (given.tiBlocks) shapes = withTiBlocks(shapes, given.tiBlocks, blocksInEach);
  return shapes
    .map(({ frame, most }) => ({
      ...frame,
      fecBlocks: most,
      tiBlocks: given.tiBlocks ?? Math.ceil(most / blocksInEach),
    }))
    .reduce((best, frame) => (transportRate(frame) > transportRate(best) ? frame : best));
}
