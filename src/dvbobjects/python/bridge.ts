/** Turns native modules, classes and values into Skulpt's, and back. */
import { UserError } from "../../core/errors.js";
import { errorCode, reasonOf } from "../../io/system-error.js";
import type { Host } from "../host.js";
import {
  type Call,
  Float,
  Instance,
  type ModuleSet,
  type NativeClass,
  type NativeModule,
  PythonError,
  type Result,
  Tuple,
  type Value,
} from "../native.js";
import type { Py } from "./engine.js";

/** Deeper than any table, and the end of a list that holds itself. */
const MAX_LIST_DEPTH = 100;

class PythonInstance extends Instance {
  constructor(
    private readonly bridge: Bridge,
    readonly object: Py,
  ) {
    super();
  }

  get className(): string {
    return this.object.tp$name;
  }

  find(name: string): Value | undefined {
    const found = this.object.tp$getattr(this.bridge.str(name));
    return found === undefined ? undefined : this.bridge.fromPython(found, this.place(name));
  }

  set(name: string, value: Result): void {
    this.object.tp$setattr(this.bridge.str(name), this.bridge.toPython(value));
  }

  call(method: string, ...values: Result[]): Value {
    return this.bridge.fromPython(this.bridge.callMethod(this.object, method, values), this.place(method));
  }

  append(name: string, value: Result): void {
    this.bridge.callMethod(this.bridge.Sk.abstr.gattr(this.object, this.bridge.str(name)), "append", [value]);
  }
}

export class Bridge {
  private readonly classes = new Map<NativeClass, Py>();
  private readonly namespaces = new Map<string, Record<string, Py>>();

  /** @param root the base of every class that names no other */
  constructor(
    readonly Sk: Py,
    private readonly modules: ModuleSet,
    private readonly root: NativeClass,
    private readonly host: Host,
  ) {}

  /** @param characters one for each byte */
  str(characters: string): Py {
    return new this.Sk.builtin.str(characters);
  }

  callMethod(object: Py, method: string, values: Result[]): Py {
    return this.Sk.misceval.callsimArray(
      this.Sk.abstr.gattr(object, this.str(method)),
      values.map((value) => this.toPython(value)),
    );
  }

  toPython(value: Result): Py {
    const { builtin } = this.Sk;
    if (value === undefined || value === null) return builtin.none.none$;
    if (typeof value === "boolean") return value ? builtin.bool.true$ : builtin.bool.false$;
    if (typeof value === "number")
      return Number.isSafeInteger(value) ? new builtin.int_(value) : new builtin.float_(value);
    if (typeof value === "string") return this.toPython(Buffer.from(value));
    if (value instanceof Uint8Array) return this.str(Buffer.from(value).toString("latin1"));
    if (value instanceof Float) return new builtin.float_(value.value);
    if (value instanceof Tuple) return new builtin.tuple(value.items.map((item) => this.toPython(item)));
    if (value instanceof Map) return new builtin.dict([...value].flat().map((item) => this.toPython(item)));
    if (value instanceof Instance) return (value as PythonInstance).object;
    return new builtin.list(value.map((item) => this.toPython(item)));
  }

  fromPython(object: Py, name: string, depth = 0): Value {
    const { builtin } = this.Sk;
    if (object === builtin.none.none$) return null;
    if (object instanceof builtin.int_ || object instanceof builtin.float_) return Number(object.v.toString());
    if (object instanceof builtin.str) {
      if (/[^\0-\xff]/.test(object.v)) throw new PythonError("ValueError", `${name} is Unicode; encode() it first`);
      return Buffer.from(object.v, "latin1");
    }
    if (!(object instanceof builtin.list || object instanceof builtin.tuple)) return new PythonInstance(this, object);
    if (depth > MAX_LIST_DEPTH) throw new PythonError("ValueError", `${name} nests too deeply`);
    const items = object.v.map((item: Py) => this.fromPython(item, name, depth + 1));
    return object.tp$name === "bytearray" ? Uint8Array.from(items) : items;
  }

  /** A Python function. Our errors become exceptions that the script can catch, with its line in their traceback. */
  func(body: (values: Py[], keywords: [string, Py][]) => Py): Py {
    const guarded = (values: Py[], flat: Py[] = []): Py => {
      try {
        return (
          body(
            values,
            flat.flatMap((name, index): [string, Py][] => (index % 2 ? [] : [[name, flat[index + 1]]])),
          ) ?? this.toPython(null)
        );
      } catch (error) {
        throw this.exceptionFor(error);
      }
    };
    return new this.Sk.builtin.func(Object.assign(guarded, { co_fastcall: 1 }));
  }

  /** The names of one of our modules, as the keys that Skulpt looks up. */
  namespace(name: string): Record<string, Py> {
    const known = this.namespaces.get(name);
    if (known) return known;
    if (typeof this.modules[name] === "string") {
      this.Sk.importModule(name, false, false);
      const globals = Object.entries<Py>(this.Sk.sysmodules.mp$subscript(this.str(name)).$d);
      return Object.fromEntries(globals.filter(([key]) => !key.startsWith("_")));
    }
    const {
      includes = [],
      imports = [],
      classes = {},
      functions = {},
      constants = {},
    } = (this.modules[name] ?? {}) as NativeModule;
    const names: Record<string, Py> = Object.assign({}, ...includes.map((other) => this.namespace(other)));
    const add = (key: string, object: Py): void => {
      names[this.str(key).$mangled] = object;
    };
    for (const other of imports) {
      this.Sk.importModule(other, false, false);
      add(other.replace(/.*\./, ""), this.Sk.sysmodules.mp$subscript(this.str(other)));
    }
    for (const [key, definition] of Object.entries(classes)) add(key, this.classOf(definition, key));
    for (const [key, value] of Object.entries(constants)) add(key, this.toPython(value));
    for (const [key, body] of Object.entries(functions)) {
      add(
        key,
        this.func((values, keywords) => this.toPython(body(this.callOf(key, values, keywords)) as Result)),
      );
    }
    this.namespaces.set(name, names);
    return names;
  }

  private exceptionFor(error: unknown): unknown {
    const raise = (type: string, message: string): Py =>
      this.Sk.misceval.callsimArray(this.Sk.builtins[type] ?? this.Sk.builtin.Exception, [this.toPython(message)]);
    if (error instanceof UserError)
      return raise(error instanceof PythonError ? error.type : "ValueError", error.message);
    if (error instanceof Error && errorCode(error))
      return raise("OSError", `${(error as NodeJS.ErrnoException).path ?? ""}: ${reasonOf(error)}`);
    return error;
  }

  private callOf(name: string, values: Py[], keywords: [string, Py][]): Call {
    return {
      values: values.map((value) => this.fromPython(value, `an argument of ${name}`)),
      keywords: Object.fromEntries(keywords.map(([key, value]) => [key, this.fromPython(value, key)])),
      host: this.host,
    };
  }

  private classOf(definition: NativeClass, name: string): Py {
    const known = this.classes.get(definition);
    if (known) return known;
    const { builtin, misceval } = this.Sk;
    const members = new Map<string, Py>(
      Object.entries(definition.defaults ?? {}).map(([key, value]) => [key, this.toPython(value)]),
    );
    for (const [key, body] of Object.entries(definition.methods ?? {})) {
      members.set(
        key,
        this.func(([self, ...values], keywords) =>
          this.toPython(body(new PythonInstance(this, self), this.callOf(key, values, keywords)) as Result),
        ),
      );
    }
    const isRoot = definition === this.root;
    if (isRoot) members.set("set", this.storer({}));
    if (isRoot || definition.parameters || definition.initialize) members.set("__init__", this.storer(definition));
    const base = isRoot
      ? builtin.object
      : this.classOf(definition.base ?? this.root, definition.base ? "Base" : "DVBobject");
    const dictionary = new builtin.dict([...members].flatMap(([key, member]) => [this.str(key), member]));
    const made = misceval.callsimArray(builtin.type, [this.str(name), new builtin.tuple([base]), dictionary]);
    this.classes.set(definition, made);
    return made;
  }

  /** A method that stores its arguments unconverted, so that a list stays the one that the script holds. */
  private storer({ parameters, defaults = {}, initialize }: NativeClass): Py {
    return this.func(([self, ...values], keywords) => {
      const refuse = (problem: string): PythonError => new PythonError("TypeError", `${self.tp$name}() ${problem}`);
      if (values.length > (parameters?.length ?? 0))
        throw refuse(parameters ? `takes ${parameters.join(", ")}` : "takes only keywords");
      const given = new Map([
        ...values.map((value, index): [string, Py] => [parameters?.[index] as string, value]),
        ...keywords,
      ]);
      const stray = parameters && [...given.keys()].find((key) => !parameters.includes(key));
      if (stray) throw refuse(`has no argument ${stray}`);
      const missing = parameters?.find((key) => !given.has(key) && !(key in defaults));
      if (missing) throw refuse(`needs the argument ${missing}`);
      initialize?.(new PythonInstance(this, self));
      for (const [key, value] of given) self.tp$setattr(this.str(key), value);
    });
  }
}
