/** `dvbobjects._codec`: how the `dvbobjects` package reaches the codec in the built-in Python. */
import { UserError } from "../../../core/errors.js";
import { callCodec, exceptionNameOf } from "../../modules.js";
import { type Value as CodecValue, Float, Instance, MAX_LIST_DEPTH, PythonError, type Result } from "../../native.js";
import { call, callMethod, findAttribute, setAttribute } from "../runtime/access.js";
import { Raised, Refusal, raise, unless } from "../runtime/errors.js";
import { asStr, nativeFunctions, utf8Str } from "../runtime/natives.js";
import {
  Boxed,
  ByteArray,
  type Dict,
  isAscii,
  List,
  numberIn,
  Tuple,
  typeOf,
  Unicode,
  type Value,
} from "../runtime/objects.js";
import { describeStop } from "../stops.js";
import { asSystemText } from "../types/files.js";
import type { NativeModule } from "./context.js";

class ScriptObject extends Instance {
  readonly className: string;

  constructor(private readonly object: Value) {
    super();
    this.className = typeOf(object).name;
  }

  find(name: string): CodecValue | undefined {
    const found = unless("AttributeError", () => findAttribute(this.object, name));
    return found === undefined ? undefined : toCodec(found);
  }

  set(name: string, value: Result): void {
    setAttribute(this.object, name, fromCodec(value));
  }

  call(method: string): CodecValue {
    return toCodec(callMethod(this.object, method));
  }
}

function toCodec(value: Value, depth = 0): CodecValue {
  if (value === null) return null;
  if (value instanceof Boxed && !value.type.lookUp("pack")) return toCodec(value.value);
  if (value instanceof Boxed) return new ScriptObject(value);
  if (numberIn(value) !== undefined) return Number(numberIn(value));
  if (typeof value === "string") return Buffer.from(value, "latin1");
  if (value instanceof ByteArray) return toCodec(value.text);
  if (value instanceof Unicode) return isAscii(value.whole) ? toCodec(value.whole) : value.whole;
  if (!(value instanceof List || value instanceof Tuple) || value.type.lookUp("pack")) return new ScriptObject(value);
  if (depth > MAX_LIST_DEPTH) throw new PythonError("ValueError", "a list nests too deeply");
  return value.items.map((item) => toCodec(item, depth + 1));
}

function fromCodec(result: Result): Value {
  if (result === undefined) return null;
  if (result instanceof Float) return result.value;
  return typeof result === "number" ? BigInt(result) : Buffer.from(result).toString("latin1");
}

/** What went wrong in a function, or `None`. */
function attempt(action: Value): Value {
  try {
    call(action, []);
    return null;
  } catch (error) {
    if (error instanceof Raised || error instanceof Refusal) return utf8Str(describeStop(error));
    throw error;
  }
}

export const codec: NativeModule = ({ host, runFile }) =>
  nativeFunctions({
    "call(name, values, keywords)"(name: string, values: Tuple, { table }: Dict) {
      try {
        const keywords = Object.fromEntries([...table.entries()].map(({ key, value }) => [asStr(key), toCodec(value)]));
        return fromCodec(
          callCodec(name, { values: values.items.map((value) => toCodec(value)), keywords, files: host }),
        );
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        return raise(exceptionNameOf(error), utf8Str(error.message));
      }
    },
    "attempt(function)": attempt,
    "run_file(path, names)": (path: Value, names: Dict) => runFile(asSystemText(path), names.table),
  });
