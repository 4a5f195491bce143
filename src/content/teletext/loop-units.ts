import { DataError, once, UserError, type Warn } from "../../core/errors.js";
import type { Sink } from "../../core/stage.js";
import { BufferedSink } from "../../io/buffering.js";
import { BATCH_SIZE, Input, isStandardInput } from "../../io/input.js";
import { sleep } from "../../io/timer.js";
import { UNIT_SIZE } from "./packets.js";
import type { TeletextPesWriter } from "./pes.js";

const RETRY_MS = 20;
/** A file that a shell has just truncated is empty for a moment; only a longer absence is worth a warning. */
const QUIET_RETRIES = 50;

/** Feeds a file or FIFO to the writer, opening it again by name each time it ends. Only a pipe with no name ends it. */
export function loopUnits(path: string, writer: TeletextPesWriter, output: Sink, warn: Warn): void {
  const buffer = new Uint8Array(BATCH_SIZE);
  const sink = new BufferedSink(output);
  const warnOfPartial = once(warn);

  function open(first: boolean): Input | undefined {
    try {
      return new Input(!first && isStandardInput(path) ? "/dev/fd/0" : path, buffer);
    } catch (error) {
      if (first || !(error instanceof UserError)) throw error;
      return undefined;
    }
  }

  for (let first = true, failures = 0; ; first = false) {
    const input = open(first);
    let size = 0;
    for (let bytes = input?.read(); bytes; bytes = input?.read()) {
      size += bytes.length;
      writer.push(bytes, sink);
      sink.flush();
    }
    input?.close();
    const partial = writer.dropPartialUnit();
    if (first && size < UNIT_SIZE && (input?.size !== undefined || isStandardInput(path))) {
      throw new DataError(
        `${input?.name} is ${size === 0 ? "empty" : "cut off"}; expected data units of ${UNIT_SIZE} bytes`,
      );
    }
    if (partial > 0) warnOfPartial(`${path} ends with ${partial} bytes that are not a whole data unit; dropping them`);
    if (isStandardInput(path) && input?.size === undefined) return;
    failures = size < UNIT_SIZE ? failures + 1 : 0;
    if (failures === QUIET_RETRIES) warn(`${path} is missing or empty; waiting for it`);
    if (failures > 0) sleep(RETRY_MS);
  }
}
