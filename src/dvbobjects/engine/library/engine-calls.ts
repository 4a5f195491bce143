/** `_engine`: what the stand-ins that are written in Python ask of the interpreter. */
import { isWrittenOut } from "../runtime/access.js";
import { refuse } from "../runtime/errors.js";
import { asStr, nativeFunctions } from "../runtime/natives.js";
import { OBJECT, PyObject, typeOf, type Value } from "../runtime/objects.js";
import type { NativeModule } from "./context.js";

/** Members by which a class decides how it is copied. */
const COPY_HOOKS =
  "__copy__ __deepcopy__ __getstate__ __setstate__ __reduce__ __reduce_ex__ __getinitargs__ __getnewargs__".split(" ");

/** An object of the same class, with no attributes yet. */
function blankLike(model: Value): Value {
  const type = typeOf(model);
  const hasHooks =
    COPY_HOOKS.some((name) => type.lookUp(name)) ||
    (type.style === "new" && type.lookUp("__new__") !== OBJECT.lookUp("__new__"));
  return isWrittenOut(type) && !hasHooks ? new PyObject(type) : refuse(`copying a ${type.name}`);
}

export const engineCalls: NativeModule = () =>
  nativeFunctions({
    "refuse(what)": (what: Value) => refuse(asStr(what)),
    "blank_like(model)": blankLike,
    "has_method(object, name)": (object: Value, name: Value) => typeOf(object).lookUp(asStr(name)) !== undefined,
  });
