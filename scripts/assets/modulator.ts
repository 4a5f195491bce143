import { compileKernel } from "../assemblyscript.js";

compileKernel(
  "modulator",
  ["coding", "baseband", "cells", "ofdm", "samples"].map((name) => `src/rf/assembly/${name}.ts`),
);
