import { cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../core/errors.js";
import { packageFile } from "../../io/package-file.js";
import { reasonOf } from "../../io/system-error.js";

const HOUR_MS = 3_600_000;
const GUIDE_HOURS = 7 * 24;
const TITLES = ["Colour Bars", "The Test Card Hour", "Five Hundred Hertz"];

function exampleGuide(now: Date): string {
  const stamp = (hour: number): string =>
    `${new Date((Math.floor(now.getTime() / HOUR_MS) + hour) * HOUR_MS).toISOString().replace(/\D/g, "").slice(0, 14)} +0000`;
  const programmes = Array.from(
    { length: GUIDE_HOURS },
    (_, hour) =>
      `  <programme channel="one" start="${stamp(hour)}" stop="${stamp(hour + 1)}"><title>${TITLES[hour % TITLES.length]}</title></programme>\n`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n<tv>\n  <channel id="one"><display-name>One</display-name></channel>\n${programmes.join("")}</tv>\n`;
}

/** Writes a multiplex file and all that it needs, and returns its path. Nothing is overwritten. */
export function writeExample(folder: string, now: Date): string {
  const source = packageFile("assets/example");
  const taken = [...readdirSync(source), "guide.xml"].map((name) => join(folder, name)).find(existsSync);
  if (taken) throw new UsageError(`${taken} exists already; name an empty folder, as in tscaster init station`);
  try {
    cpSync(source, folder, { recursive: true });
    for (const clip of ["video.ts", "audio.ts"]) cpSync(packageFile(`fixtures/${clip}`), join(folder, "clips", clip));
    writeFileSync(join(folder, "guide.xml"), exampleGuide(now));
  } catch (error) {
    throw new UsageError(`cannot write to ${folder}: ${reasonOf(error)}`, { cause: error });
  }
  return join(folder, "multiplex.yaml");
}
