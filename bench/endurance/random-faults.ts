/** The property test of test/playout/chaos.test.ts, for 100,000 steps. */
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { runChaos } from "../../test/support/chaos.js";
import { record, scratch, seeded } from "../harness.js";

const STEPS = 100_000;
const STEPS_TO_A_COMPARISON = 250;

const result = await runChaos(mkdtempSync(join(scratch, "chaos-")), seeded(1), STEPS, STEPS_TO_A_COMPARISON);
const hours = (result.seconds / 3600).toFixed(1);
record(
  `broken promises in ${STEPS} steps`,
  result.faults.length,
  { atMost: 0 },
  result.faults.at(0) ?? `${hours} simulated hours, ${result.restarts} restarts`,
);
record("comparisons with a fresh start", result.comparisons, { atLeast: STEPS / STEPS_TO_A_COMPARISON });
record("millions of frames checked in the untouched service", result.frames / 1e6);
