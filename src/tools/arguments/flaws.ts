import { flag, type Value } from "../../io/command-line/values.js";

/** For every tool that reads a collection. */
export const strict: Value<boolean> = flag("refuse a file with a flaw, in place of mending or skipping it");
