import { openOutput, openReplacement } from "../io/output.js";
import { beforeStopping, type ClosingSink } from "./program.js";

/** @param atomic whether a regular file stays as it was until all the samples are in hand */
export function openSampleFile(path: string, atomic: boolean): ClosingSink {
  // Standard output and its like may lead to a regular file, which their owner holds open.
  if (!atomic || path === "-" || /^\/(dev|proc)\/(?!shm\/)/.test(path)) {
    const file = openOutput(path);
    return { write: file.write, close: async () => file.close() };
  }
  const file = openReplacement(path);
  if (file.descriptor !== undefined) beforeStopping(file.abandon);
  return { write: file.write, abandon: file.abandon, close: async () => file.commit({ durable: false }) };
}
