/** The script and style of tscast's console. */
import { bundleForBrowser } from "../bundle.js";

await bundleForBrowser("src/playout/console/browser/console.tsx");
