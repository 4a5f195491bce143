import { existsSync, readFileSync, renameSync } from "node:fs";
import type { Sink } from "../../core/stage.js";
import { replaceFile } from "../../io/output.js";
import { EIT_PRESENT_FOLLOWING } from "../../psi/live/eit-bytes.js";
import { isSoundEit, type ServiceTriplet, serviceOfEit } from "./eit.js";

/** Several times the 256 sections of a table. A file whose section 0 never comes is rotated at this size. */
const MAX_FILE_SIZE = 4 << 20;

/** Stores the EIT sections of some services in the current folder. Every update is whole when it becomes visible. */
export function eitFiles(services: readonly ServiceTriplet[]): Sink {
  const wanted = new Set(services.map((service) => service.join(".")));
  return {
    write(section) {
      const service = isSoundEit(section) ? serviceOfEit(section).join(".") : "";
      if (!wanted.has(service)) return;
      const isFirst = section[6] === 0;
      if (section[0] === EIT_PRESENT_FOLLOWING) {
        replaceFile(`${isFirst ? "p" : "f"}.${service}.sec`, section, { durable: false });
        return;
      }
      const path = `sc.${service}.${section[0]}.sec`;
      const earlier = existsSync(path) ? readFileSync(path) : undefined;
      const rotates = earlier !== undefined && (isFirst || earlier.length > MAX_FILE_SIZE);
      if (rotates) renameSync(path, `old_${path}`);
      replaceFile(path, earlier && !rotates ? Buffer.concat([earlier, section]) : section, { durable: false });
    },
  };
}
