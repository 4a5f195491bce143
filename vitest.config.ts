import { defineConfig } from "vitest/config";

const common = { testTimeout: 120_000, hookTimeout: 120_000, setupFiles: ["test/support/setup.ts"] };

/** It times what an operator sees, so it runs when the others have finished. */
const ALONE = ["test/interop/console.test.ts"];

export default defineConfig({
  test: {
    maxWorkers: 3,
    projects: [
      { test: { ...common, name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/interop/**"] } },
      { test: { ...common, name: "interop", include: ["test/interop/**/*.test.ts"], exclude: ALONE } },
      { test: { ...common, name: "interop-alone", include: ALONE, sequence: { groupOrder: 1 } } },
    ],
  },
});
