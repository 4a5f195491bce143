/** The modules that are written in TypeScript. Those in Python are in `python/library`, or borrowed at build time. */
import { codec } from "./codec.js";
import type { NativeModule } from "./context.js";
import { engineCalls } from "./engine-calls.js";
import { base64, binascii, jsonReader } from "./formats.js";
import { math } from "./math.js";
import { re } from "./re.js";
import { struct } from "./struct.js";
import { posix, sys } from "./system.js";
import { time } from "./time.js";

export const NATIVE_MODULES: ReadonlyMap<string, NativeModule> = new Map(
  Object.entries({
    base64,
    binascii,
    math,
    re,
    struct,
    sys,
    time,
    _engine: engineCalls,
    _json_reader: jsonReader,
    _posix: posix,
    "dvbobjects._codec": codec,
  }),
);
