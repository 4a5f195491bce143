/** One run of the built-in Python. */

import { DataError } from "../../core/errors.js";
import { report } from "../../io/messages.js";
import { Host } from "../host.js";
import { searchPathOf } from "../module-files.js";
import { Importer } from "./importer.js";
import { fillBuiltins } from "./interpreter/builtins.js";
import type { Frame, Interpreter } from "./interpreter/frame.js";
import { defineFunctions } from "./interpreter/functions.js";
import { defineGenerators } from "./interpreter/generators.js";
import { Literals } from "./interpreter/literals.js";
import { endLine, needsSpace } from "./interpreter/printing.js";
import { execute } from "./interpreter/statements.js";
import type { Context } from "./library/context.js";
import { fileBuiltins } from "./library/system.js";
import { call, getAttribute } from "./runtime/access.js";
import { Raised, Refusal } from "./runtime/errors.js";
import { asStr, defineMethods, nativeFunctions, utf8Str } from "./runtime/natives.js";
import { Dict, integerIn, List, Module, Table, unorderedTable, type Value } from "./runtime/objects.js";
import { toText } from "./runtime/protocols.js";
import { describeStop, shownText } from "./stops.js";
import { PythonSyntaxError } from "./syntax/source.js";
import { FILE, PyFile } from "./types/files.js";
import { defineTypes } from "./types/index.js";

defineTypes();
defineFunctions();
defineGenerators();

/** The script needs more than the built-in Python has. */
export class Unsupported extends DataError {
  /** @param hasActed whether it had done anything by then that running it again would repeat */
  constructor(
    message: string,
    readonly hasActed: boolean,
  ) {
    super(message);
  }
}

function environment(): Dict {
  const table = new Table();
  for (const [name, value] of Object.entries(process.env)) table.set(utf8Str(name), utf8Str(value ?? ""));
  return new Dict(table);
}

export class Engine implements Interpreter {
  readonly builtins: Table = unorderedTable();
  readonly stack: Frame[] = [];
  readonly literals = new Literals();
  openBlocks = 0;
  readonly execute = execute;
  readonly importer: Importer;
  readonly host = new Host();

  /**
   * @param words `sys.argv` after the script's own path
   * @param onRead told of each of the user's files
   */
  constructor(
    readonly path: string,
    words: readonly Buffer[],
    onRead: (path: string) => void,
  ) {
    const context: Context = {
      host: this.host,
      interpreter: this,
      argv: new List([utf8Str(path), ...words.map((word) => word.toString("latin1"))]),
      searchPath: new List(searchPathOf(path).map(utf8Str)),
      environment: environment(),
      loadedModule: (name) => this.importer.loaded(name),
      runFile: (file, globals) => this.runFile(file, globals),
    };
    this.importer = new Importer(context, onRead);
    const machine = nativeFunctions(fileBuiltins(context, () => this.fromSys("stdin") as PyFile));
    defineMethods(FILE, {
      "__new__(type, *values, **keywords)": (_, values, keywords) => call(machine.open, values, keywords),
    });
    fillBuiltins(this.builtins, this, { ...machine, file: FILE });
  }

  importChain(name: string, dots: number, importer: Module): Module[] {
    return this.importer.chain(name, dots, importer);
  }

  importName(module: Module, name: string): Value {
    return this.importer.importName(module, name);
  }

  standardOutput(): Value {
    return this.fromSys("stdout");
  }

  /** Runs the script, and returns its exit status. An uncaught exception is a `DataError`. */
  run(): number {
    try {
      const status = this.runMain();
      this.host.closeFiles(true);
      this.endOutput();
      return status;
    } catch (error) {
      this.host.closeFiles(false);
      // Output that is still held is dropped, so that another Python can start afresh.
      if (!(error instanceof Refusal) || this.host.hasActed) this.endOutput();
      if (error instanceof Refusal) throw new Unsupported(describeStop(error), this.host.hasActed);
      throw error instanceof Raised ? new DataError(describeStop(error)) : error;
    }
  }

  private runMain(): number {
    try {
      this.importer.runMain(this.path);
      return 0;
    } catch (error) {
      if (!(error instanceof Raised && error.is("SystemExit"))) throw error;
      const code = getAttribute(error.exception, "code");
      const status = code === null ? 0n : integerIn(code);
      if (status === undefined) report(shownText(toText(code)));
      return Number((status ?? 1n) & 255n);
    }
  }

  private runFile(path: string, globals: Table): void {
    const module = new Module(asStr(globals.get("__name__")), "user", path);
    module.attributes = globals;
    try {
      this.importer.run(module);
    } catch (error) {
      throw error instanceof PythonSyntaxError ? new Refusal(`this file (${error.message})`) : error;
    }
  }

  private endOutput(): void {
    const output = this.standardOutput();
    if (needsSpace(output) && output instanceof PyFile && !output.isClosed) endLine(output);
    this.host.standardOutput.flush();
  }

  private fromSys(name: string): Value {
    return getAttribute(this.importer.libraryModule("sys") as Module, name);
  }
}
