/** The script and style of epg-web's page. */
import { bundleForBrowser } from "../bundle.js";

await bundleForBrowser("src/content/epg/web/browser/editor.tsx");
