/** Records what a real Python 2.7 prints. After changing the programs: npx tsx test/dvbobjects/python27/record.ts */
import { writeFileSync } from "node:fs";
import { findPython } from "../../../src/dvbobjects/real/find-python.js";
import { PROGRAMS, printedByRealPython, RECORDING } from "./programs.js";

const python = findPython("2");
const printed = Object.entries(PROGRAMS).map(([kind, sources]) => [
  kind,
  sources.map((source) => printedByRealPython(python, source)),
]);
writeFileSync(RECORDING, `${JSON.stringify(Object.fromEntries(printed), null, 2)}\n`);
