import { bundleForNode } from "../bundle.js";

await bundleForNode(
  {
    "job-thread": "src/playout/background/job-thread.ts",
    "output-thread": "src/playout/output/output-thread.ts",
    "console-thread": "src/playout/console/console-thread.ts",
  },
  "dist/assets",
);
