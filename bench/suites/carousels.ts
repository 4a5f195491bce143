import { randomBytes } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { race, recordRatio, scratch, shell } from "../harness.js";

/** A hundred files to a folder. Like a site's, half of the bytes are text and half are already compressed. */
function makeFolder(name: string, files: number, size: number): void {
  for (let file = 0; file < files; file++) {
    const folder = join(scratch, name, `${Math.floor(file / 100)}`);
    if (file % 100 === 0) mkdirSync(folder, { recursive: true });
    const line = (_: unknown, index: number): string => `<p id="${(file * 7919 + index * 104729) % 99991}">Item</p>\n`;
    const text = (): string =>
      Array.from({ length: size / 16 }, line)
        .join("")
        .slice(0, size);
    writeFileSync(join(folder, `${file}`), file % 2 ? text() : randomBytes(size));
  }
}

makeFolder("site", 1000, 50_000);
const archive = "tar c site | gzip > site.tgz";
const [ours, peer] = race(["oc-update site B 1 2003 1 > /dev/null", archive], 3);
recordRatio("oc-update on a 50 MB folder, over tar and gzip", ours, peer, 1);

makeFolder("few", 2000, 1000);
makeFolder("many", 20_000, 1000);
const [many, few] = race(["oc-update many B 1 2003 1 > /dev/null", "oc-update few B 1 2003 1 > /dev/null"], 3);
recordRatio("oc-update on 20000 files, over 2000", many, few, 12);
shell("rm -r site site.ts site.tgz few few.ts many many.ts");
