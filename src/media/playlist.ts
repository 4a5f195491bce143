/** Plays PES files and FIFOs by name, for pesvideo2ts and pesaudio2ts. */
import { statSync } from "node:fs";
import { UsageError, type Warn } from "../core/errors.js";
import { pump, type Sink, type Source } from "../core/stage.js";
import { BufferedSink } from "../io/buffering.js";
import { Input, isStandardInput } from "../io/input.js";
import { withProgress } from "../io/progress.js";
import { WrongContent } from "./identify.js";
import { PesReader, type Selection } from "./pes-reader.js";

const READ_SIZE = 1 << 18;

export interface Playlist {
  paths: readonly string[];
  loop: boolean;
  selection: Selection;
  warn: Warn;
}

export interface ClipPlayer {
  /** Called with a clip's first PES packet, before it is pushed. */
  startClip(path: string, input: Input, firstPes: Uint8Array): void;
  push(pes: Uint8Array, sink: Sink): void;
  endClip?(path: string, input: Input): void;
  end?(sink: Sink): void;
}

/** Whether the file can be read ahead of playing it. */
export function isRereadable(path: string): boolean {
  try {
    return !isStandardInput(path) && statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Reads a file's packets ahead of playing it. A faulty one gives none: it is reported when its turn comes. */
export function surveyFile(path: string, selection: Selection, take: (pes: Uint8Array) => void): void {
  let input: Input | undefined;
  try {
    input = new Input(path, new Uint8Array(READ_SIZE));
    pump(withProgress(input, input), new PesReader(path, selection, () => {}), { write: take });
  } catch (error) {
    if (!(error instanceof WrongContent || error instanceof UsageError)) throw error;
  } finally {
    input?.close();
  }
}

/** Opens each name afresh when its turn comes. A loop ends when the first is missing or empty. */
export function play({ paths, loop, selection, warn }: Playlist, player: ClipPlayer, output: Sink): void {
  const sink = new BufferedSink(output);
  const buffer = new Uint8Array(READ_SIZE);
  const said = new Set<string>();
  let onAir = false;
  let clipsThisRound = 0;

  function warnOnce(message: string): void {
    if (!said.has(message)) warn(message);
    said.add(message);
  }

  /** Returns whether the round goes on. */
  function playEntry(path: string, isFirst: boolean): boolean {
    let input: Input | undefined;
    let started = false;
    let empty = true;
    try {
      sink.flush();
      const opened = new Input(path, buffer);
      input = opened;
      const source: Source = loop ? opened : withProgress(opened, opened);
      const read = (): Uint8Array | undefined => {
        sink.flush();
        const bytes = source.read();
        empty &&= !bytes;
        return bytes;
      };
      pump({ read }, new PesReader(opened.name, selection, warnOnce), {
        write(pes) {
          if (!started) player.startClip(path, opened, pes);
          started = onAir = true;
          player.push(pes, sink);
        },
      });
      player.endClip?.(path, opened);
      clipsThisRound++;
      return true;
    } catch (error) {
      const missing = !input && error instanceof UsageError;
      if (!loop || !onAir || !(missing || error instanceof WrongContent)) throw error;
      if (isFirst && empty) return false;
      warnOnce(`${error.message}; ${missing ? `going back to ${paths[0]}` : "skipping it"}`);
      return !missing;
    } finally {
      input?.close();
    }
  }

  try {
    do {
      clipsThisRound = 0;
      if (!playEntry(paths[0], true)) return;
      paths.slice(1).every((path) => playEntry(path, false));
      if (clipsThisRound === 0) throw new WrongContent("nothing in the playlist can be played any more");
    } while (loop);
  } finally {
    player.end?.(sink);
    sink.flush();
  }
}
