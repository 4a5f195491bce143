import { defineByteArray } from "./bytearray.js";
import { defineClasses } from "./classes.js";
import { defineDict } from "./dicts.js";
import { defineExceptions } from "./exceptions.js";
import { defineFiles } from "./files.js";
import { defineNumbers } from "./numbers.js";
import { defineSequences } from "./sequences.js";
import { defineSets } from "./sets.js";
import { defineStrings } from "./strings.js";

/** Gives the built-in types their methods. */
export function defineTypes(): void {
  defineClasses();
  defineExceptions();
  defineNumbers();
  defineStrings();
  defineByteArray();
  defineSequences();
  defineDict();
  defineSets();
  defineFiles();
}
