/** `object`, `type`, and what classes are made of. */

import {
  bind,
  call,
  findAttribute,
  getAttribute,
  isInstance,
  storeAttribute,
  typeForScripts,
} from "../runtime/access.js";
import { comparisonMethods, equals, isEquality } from "../runtime/compare.js";
import { exceptionType, raise, raiseReworded, refuse, refuseValue } from "../runtime/errors.js";
import { mergeEntries } from "../runtime/keys.js";
import { asStr, defineGetters, defineMethods } from "../runtime/natives.js";
import {
  BUILTIN,
  type Callable,
  CLASS_METHOD,
  CLASSIC_INSTANCE,
  DICT,
  Dict,
  FLOAT,
  FUNCTION,
  INT,
  isString,
  type Keywords,
  LIST,
  METHOD,
  Method,
  NONE_TYPE,
  NOT_IMPLEMENTED,
  nativeType,
  OBJECT,
  PROPERTY,
  Property,
  PyObject,
  STATIC_METHOD,
  STR,
  type Table,
  TUPLE,
  Tuple,
  TYPE,
  Type,
  typeOf,
  unorderedTable,
  type Value,
  WrappedFunction,
} from "../runtime/objects.js";
import { itemsOf } from "../runtime/protocols.js";
import { SET } from "./sets.js";

export const SUPER = nativeType("super");

/** Members that change how Python treats a class, in ways that the engine does not follow. */
export const UNSUPPORTED_MEMBERS: readonly string[] =
  `__metaclass__ __del__ __getattribute__ __delete__ __coerce__ __getslice__ __setslice__ __delslice__
  __index__ __hex__ __oct__ __divmod__ __class__`.split(/\s+/);

/** Python takes a number's own value in some places, and asks these in others. */
const CONVERSIONS = ["__int__", "__long__", "__float__", "__trunc__"];

function mayBeBase(type: Type): boolean {
  return (
    type.style !== "native" ||
    [OBJECT, INT, FLOAT, STR, LIST, DICT, TUPLE, SET].includes(type) ||
    type.derivesFrom(exceptionType("BaseException"))
  );
}

/** The C3 order: every class comes before its bases, and bases keep their order. */
function linearize(bases: readonly Type[]): Type[] {
  let queues = [...bases.map((base) => base.lineage), bases];
  const order: Type[] = [];
  while (queues.length > 0) {
    const heads = queues.map((queue) => queue[0]);
    const next = heads.find((head) => queues.every((queue) => queue.indexOf(head) <= 0));
    if (!next) raiseReworded("TypeError", "cannot put these bases in a consistent order");
    order.push(next);
    queues = queues.map((queue) => queue.filter((type) => type !== next)).filter((queue) => queue.length > 0);
  }
  return order;
}

export function makeClass(name: string, givenBases: readonly Value[], members: Table): Type {
  const bases = givenBases.map((base) => (base instanceof Type ? base : refuseValue(base, "a base class")));
  const forbidden = bases.find((base) => !mayBeBase(base));
  if (forbidden) refuse(`subclasses of ${forbidden.name}`);
  const isClassic = bases.every((base) => base.style === "classic");
  const isNumber = bases.some((base) => base.derivesFrom(INT) || base.derivesFrom(FLOAT));
  const unsupported = [...UNSUPPORTED_MEMBERS, ...(isNumber ? CONVERSIONS : [])].find((key) => members.findName(key));
  if (unsupported) refuse(`${unsupported} in this class`);
  const slots = members.get("__slots__");
  if (slots !== undefined) members.set("__slots__", new Tuple((isString(slots) ? [slots] : itemsOf(slots)).map(asStr)));
  const maker = members.get("__new__");
  if (maker !== undefined && typeOf(maker) === FUNCTION)
    members.set("__new__", new WrappedFunction(STATIC_METHOD, maker));
  const type = new Type(name, bases, isClassic ? "classic" : "new");
  if (!isClassic) type.lineage = [type, ...linearize(bases)];
  type.members = members;
  return type;
}

function newType(_: Type, first: Value, bases?: Value, members?: Value): Value {
  if (bases === undefined) return typeOf(first).style === "classic" ? CLASSIC_INSTANCE : typeForScripts(first);
  const table = unorderedTable();
  mergeEntries(table, members instanceof Dict ? members.table : refuseValue(members, "a dict"));
  return makeClass(asStr(first), [...new Set([...itemsOf(bases), OBJECT])], table);
}

function qualifiedName(type: Type): string {
  if (type.style !== "native") return `${asStr(type.members.get("__module__"))}.${type.name}`;
  return type.derivesFrom(exceptionType("BaseException")) ? `exceptions.${type.name}` : type.name;
}

function showType(type: Type): string {
  if (type.lacks === "unlisted" && type.style !== "native") refuse(`showing the class ${type.name}`);
  return `<${type.style === "native" ? "type" : "class"} '${qualifiedName(type)}'>`;
}

class Super extends PyObject {
  constructor(
    readonly after: Type,
    readonly self: Value,
  ) {
    super(SUPER);
  }

  inherited(name: string): Value {
    const type = this.self instanceof Type ? this.self : typeOf(this.self);
    const owner = type.lineage
      .slice(type.lineage.indexOf(this.after) + 1)
      .find(({ members }) => members.findName(name));
    if (!owner) return refuse(`${name} of super(), which no base class here has`);
    return bind(owner.members.get(name) as Value, this.self instanceof Type ? undefined : this.self, type);
  }
}

function newSuper(_: Type, after: Value, self: Value): Value {
  if (!(after instanceof Type) || after.style === "classic")
    raiseReworded("TypeError", "super() needs a new-style class");
  const isRelated = self instanceof Type ? self.derivesFrom(after) : isInstance(self, after);
  return isRelated ? new Super(after, self) : raiseReworded("TypeError", "super() needs an object of that class");
}

/** An attribute as an expression reads it. Only here does `super()` show what its object inherits. */
export function readAttribute(object: Value, name: string): Value {
  return object instanceof Super ? object.inherited(name) : getAttribute(object, name);
}

function defineObject(): void {
  const isInherited = (type: Type, name: string): boolean => type.lookUp(name) === OBJECT.lookUp(name);
  defineMethods(OBJECT, {
    "__new__(type, *values, **keywords)"(type: Type, values: Value[], keywords: Keywords) {
      if (type.lineage.some((ancestor) => ancestor.style === "native" && ancestor !== OBJECT))
        refuse(`making a ${type.name} so`);
      if (values.length + keywords.size > 0 && isInherited(type, "__init__") && isInherited(type, "__new__")) {
        raise("TypeError", "object() takes no parameters");
      }
      return new PyObject(type);
    },
    "__init__(self, *values, **keywords)"(self: Value, values: Value[], keywords: Keywords) {
      if (values.length + keywords.size > 0 && isInherited(typeOf(self), "__new__")) {
        raise("TypeError", "object.__init__() takes no parameters");
      }
    },
    "__setattr__(self, name, value)": (self: Value, name: Value, value: Value) =>
      storeAttribute(self, asStr(name), value),
  });
}

export function defineClasses(): void {
  defineObject();
  defineMethods(TYPE, { "__new__(type, first, bases?, members?)": newType, "__repr__(self)": showType });
  defineMethods(SUPER, { "__new__(type, after, self)": newSuper });
  defineMethods(NONE_TYPE, { "__repr__(self)": () => "None" });
  for (const wrapper of [STATIC_METHOD, CLASS_METHOD]) {
    defineMethods(wrapper, {
      "__new__(type, function)": (type: Type, callee: Value) => new WrappedFunction(type, callee),
    });
  }
  defineMethods(PROPERTY, {
    "__new__(type, fget=, fset=, fdel=, doc=)": (
      _: Type,
      getter: Value = null,
      setter: Value = null,
      deleter: Value = null,
    ) => (getter === null ? refuse("a property that cannot be read") : new Property(getter, setter, deleter)),
    "setter(self, function)": (self: Property, setter: Value) => new Property(self.getter, setter, self.deleter),
    "deleter(self, function)": (self: Property, deleter: Value) => new Property(self.getter, self.setter, deleter),
  });
  for (const type of [FUNCTION, BUILTIN, METHOD]) {
    defineMethods(type, { "__call__(self, *values, **keywords)": call });
  }
  defineGetters(BUILTIN, { __name__: (self: Callable) => self.name });
  defineGetters(METHOD, {
    __name__: (self: Method) => getAttribute(self.callee, "__name__"),
    __doc__: (self: Method) => findAttribute(self.callee, "__doc__") ?? null,
  });
  defineMethods(
    METHOD,
    comparisonMethods<Method>((operator, self, other) => {
      if (!(other instanceof Method) || !isEquality(operator)) return NOT_IMPLEMENTED;
      const isSame = self.callee === other.callee && equals(self.self ?? null, other.self ?? null);
      return isSame === (operator === "==");
    }),
  );
}
