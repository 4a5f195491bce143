/** Attributes and calls. */
import { Exception, raise, raiseReworded, refuse, unless } from "./errors.js";
import {
  Callable,
  CLASS_METHOD,
  Dict,
  FUNCTION,
  type Keywords,
  Method,
  Module,
  NO_KEYWORDS,
  NOT_IMPLEMENTED,
  OBJECT,
  Property,
  PyObject,
  Tuple,
  Type,
  typeOf,
  type Value,
  WrappedFunction,
} from "./objects.js";

/** Scripts test for these with `hasattr`, and our types have each of them wherever Python's do. */
const TESTED_SPECIALS = ["__iter__", "__len__", "__getitem__", "__call__"];

/** What `dir` shows of any object of a new-style class. */
export const NAMES_OF_OBJECT: readonly string[] =
  `__class__ __delattr__ __dict__ __doc__ __format__ __getattribute__ __hash__ __init__ __module__ __new__ __reduce__
  __reduce_ex__ __repr__ __setattr__ __sizeof__ __str__ __subclasshook__ __weakref__`.split(/\s+/);

/** The special methods that a script may put into a class after it is made. */
const REPLACEABLE = /^__(doc|module|init|str|repr|len|iter|call|contains|[gs]etitem|cmp|eq|ne|[lg][te]|hash|r?add)__$/;

/** What a member of a class is, when it is reached through an object or, with no `self`, through the class. */
export function bind(member: Value, self: Value | undefined, type: Type): Value {
  if (member instanceof Callable) return member.isMethod ? new Method(member, self, type) : member;
  if (member instanceof WrappedFunction) {
    return member.type === CLASS_METHOD ? new Method(member.callee, type, type) : member.callee;
  }
  if (member instanceof Method && member.self === undefined) return new Method(member.callee, self, member.owner);
  if (member instanceof Property && self !== undefined) return call(member.getter, [self]);
  return isDescriptor(member, "__get__") ? (callSpecial(member, "__get__", self ?? null, type) as Value) : member;
}

/** Whether a member of a class is an object that takes over reading or setting its attribute. */
function isDescriptor(member: Value | undefined, method: "__get__" | "__set__"): member is PyObject {
  return member instanceof PyObject && member.type.style === "new" && member.type.lookUp(method) !== undefined;
}

/** Whether a class and its ancestors, `object` aside, are all from the script's files or from dvbobjects. */
export function isWrittenOut(type: Type): boolean {
  const isWritten = (ancestor: Type): boolean => ancestor.style !== "native" && !ancestor.isImitation;
  return isWritten(type) && type.lineage.every((ancestor) => ancestor === OBJECT || isWritten(ancestor));
}

function pythonMayHave(value: Value, name: string): boolean {
  if (isWrittenOut(typeOf(value))) return NAMES_OF_OBJECT.includes(name);
  if (/^__.*__$/.test(name) && !TESTED_SPECIALS.includes(name)) return true;
  if (value instanceof Module) return value.isImitation;
  const type = value instanceof Type ? value : typeOf(value);
  return type.lineage.some(({ lacks }) => lacks === "unlisted" || lacks.includes(name));
}

function findInType(type: Type, name: string): Value | undefined {
  if (name === "__name__") return type.name;
  if (name === "__bases__") return new Tuple(type.bases);
  if (name === "__mro__" && type.style === "new") return new Tuple(type.lineage);
  if (name === "__dict__" && type.style !== "native") return new Dict(type.members);
  const member = type.lookUp(name);
  if (member === undefined && (name === "mro" || name === "__call__")) refuse(`${name} of a class`);
  return member === undefined ? undefined : bind(member, undefined, type);
}

function findInObject(value: Value, name: string): Value | undefined {
  const type = typeOf(value);
  const attributes = value instanceof PyObject ? value.attributes : undefined;
  const member = type.lookUp(name);
  const own = attributes?.get(name);
  const takesOver = member instanceof Property || (isDescriptor(member, "__get__") && isDescriptor(member, "__set__"));
  if (own !== undefined && !(takesOver && type.style !== "classic")) return own;
  if (member !== undefined) return bind(member, value, type);
  if (name === "__class__") return typeForScripts(value);
  if (name === "__dict__" && attributes && !type.lookUp("__slots__")) return new Dict(attributes);
  return undefined;
}

/** Python has many types of iterator and of method, where we have one of each. */
export function typeForScripts(value: Value): Type {
  const type = typeOf(value);
  const isMerged = type.name === "iterator" || (value instanceof Method && typeOf(value.callee) !== FUNCTION);
  return isMerged ? refuse("the type of an iterator or a built-in method") : type;
}

/** An attribute, or `undefined`. It raises an `AttributeError` only if the script's own code does. */
export function findAttribute(value: Value, name: string): Value | undefined {
  const fallback = typeOf(value).lookUp("__getattr__");
  if (fallback !== undefined) {
    const found = unless("AttributeError", () => findInObject(value, name));
    return found === undefined ? call(fallback, [value, name]) : found;
  }
  const found = value instanceof Type ? findInType(value, name) : findInObject(value, name);
  if (found !== undefined || !pythonMayHave(value, name)) return found;
  return refuse(`${value instanceof Module || value instanceof Type ? value.name : typeOf(value).name}.${name}`);
}

function raiseNoAttribute(value: Value, name: string): never {
  const type = value instanceof Type ? value : typeOf(value);
  let subject = type.style === "classic" ? `${type.name} instance` : `'${type.name}' object`;
  if (value instanceof Type) subject = type.style === "classic" ? `class ${type.name}` : `type object '${type.name}'`;
  const message = `${subject} has no attribute '${name}'`;
  // In Python, an exception's or a library class's name has its module in front.
  const isPlain = !(value instanceof Exception) && !type.lookUp("__slots__");
  return isPlain ? raise("AttributeError", message) : raiseReworded("AttributeError", message);
}

export function getAttribute(value: Value, name: string): Value {
  const found = findAttribute(value, name);
  return found === undefined ? raiseNoAttribute(value, name) : found;
}

function hasSlot(type: Type, name: string): boolean {
  return type.lineage.some((ancestor) => {
    const slots = ancestor.members.get("__slots__") as Tuple | undefined;
    if (slots === undefined) return ancestor.style !== "native";
    return slots.items.includes(name) || slots.items.includes("__dict__");
  });
}

/** `object.__setattr__`. */
export function storeAttribute(object: Value, name: string, value: Value): void {
  const type = typeOf(object);
  const isSpecial = /^(__.*__$|func_)/.test(name) && !["__name__", "__doc__", "__module__"].includes(name);
  if (object instanceof Type && object.style !== "native" && (REPLACEABLE.test(name) || !/^__.*__$/.test(name))) {
    object.members.set(name, value);
    return;
  }
  if (name === "__dict__" && value instanceof Dict && type.style !== "native" && !type.lookUp("__slots__")) {
    (object as PyObject).attributes = value.table;
    return;
  }
  if (!(object instanceof PyObject && object.attributes) || (isSpecial && !(object instanceof Module))) {
    refuse(`setting ${name} of a ${type.name}`);
  }
  const member = type.style === "classic" ? undefined : type.lookUp(name);
  if (member instanceof Property) {
    if (member.setter === null && type.style === "native") refuse(`setting ${name} of a ${type.name}`);
    if (member.setter === null) raiseReworded("AttributeError", `can't set attribute ${name}`);
    call(member.setter, [object, value]);
  } else if (isDescriptor(member, "__set__")) {
    callSpecial(member, "__set__", object, value);
  } else if (type.style === "new" && !(object instanceof Exception) && !hasSlot(type, name)) {
    raiseNoAttribute(object, name);
  } else {
    object.attributes.set(name, value);
  }
}

export function setAttribute(object: Value, name: string, value: Value): void {
  const custom = typeOf(object).lookUp("__setattr__");
  if (custom !== undefined && typeOf(custom) === FUNCTION) call(custom, [object, name, value]);
  else storeAttribute(object, name, value);
}

export function deleteAttribute(object: Value, name: string): void {
  const type = typeOf(object);
  if (type.lookUp("__delattr__")) {
    callSpecial(object, "__delattr__", name);
    return;
  }
  const member = type.style === "classic" ? undefined : type.lookUp(name);
  if (member instanceof Property && member.deleter !== null) {
    call(member.deleter, [object]);
    return;
  }
  const isPlain = object instanceof PyObject && !(member instanceof Property || isDescriptor(member, "__set__"));
  let home = isPlain ? object.attributes : undefined;
  if (object instanceof Type && object.style !== "native") home = object.members;
  if (!home?.delete(name)) refuse(`deleting the attribute ${name} here`);
}

export function isInstance(value: Value, type: Type): boolean {
  return type === OBJECT || typeOf(value).derivesFrom(type);
}

function instantiate(type: Type, values: readonly Value[], keywords: Keywords): Value {
  let made: Value = new PyObject(type);
  if (type.style !== "classic") made = call(getAttribute(type, "__new__"), [type, ...values], keywords);
  if (!typeOf(made).derivesFrom(type)) return made;
  const initializer = typeOf(made).lookUp("__init__");
  if (initializer === undefined) {
    if (values.length + keywords.size > 0) raise("TypeError", "this constructor takes no arguments");
  } else if (call(bind(initializer, made, type), values, keywords) !== null) {
    raiseReworded("TypeError", "__init__() should return None");
  }
  return made;
}

export function isCallable(value: Value): boolean {
  const isFunction = value instanceof Callable || value instanceof Method || value instanceof Type;
  checkUndelegated(value, "__call__");
  return isFunction || typeOf(value).lookUp("__call__") !== undefined;
}

export function call(callee: Value, values: readonly Value[], keywords: Keywords = NO_KEYWORDS): Value {
  if (callee instanceof Callable) return callee.call(values, keywords);
  if (callee instanceof Type) return instantiate(callee, values, keywords);
  if (callee instanceof Method) {
    if (callee.self !== undefined) return call(callee.callee, [callee.self, ...values], keywords);
    if (values.length === 0 || !isInstance(values[0], callee.owner)) {
      raiseReworded("TypeError", `an unbound method needs a ${callee.owner.name} as its first argument`);
    }
    return call(callee.callee, values, keywords);
  }
  const type = typeOf(callee);
  const method = type.lookUp("__call__");
  if (method !== undefined) return call(bind(method, callee, type), values, keywords);
  checkUndelegated(callee, "__call__");
  if (type.style === "classic") raise("AttributeError", `${type.name} instance has no __call__ method`);
  return raise("TypeError", `'${type.name}' object is not callable`);
}

export function callMethod(object: Value, name: string, ...values: Value[]): Value {
  return call(getAttribute(object, name), values);
}

/** Python asks a classic class's `__getattr__` for the special methods too. We go on only if that has none. */
export function checkUndelegated(object: Value, name: string): void {
  const type = typeOf(object);
  if (type.style !== "classic" || type.lookUp(name) !== undefined || !type.lookUp("__getattr__")) return;
  if (unless("AttributeError", () => findAttribute(object, name)) !== undefined) refuse(`${name} from __getattr__`);
}

/** Calls a method such as `__len__`, which Python looks for in the type alone. It is `undefined` if there is none. */
export function callSpecial(object: Value, name: string, ...values: Value[]): Value | undefined {
  const type = typeOf(object);
  const method = type.lookUp(name);
  if (method === undefined) {
    checkUndelegated(object, name);
    return undefined;
  }
  if (method instanceof Callable && method.isMethod) return method.call([object, ...values], NO_KEYWORDS);
  return call(bind(method, object, type), values);
}

/** Calls the method of an operator. It is `undefined` if there is none, or if it declines this operand. */
export function answerOf(object: Value, method: string, operand: Value): Value | undefined {
  const answer = callSpecial(object, method, operand);
  return answer === NOT_IMPLEMENTED ? undefined : answer;
}
