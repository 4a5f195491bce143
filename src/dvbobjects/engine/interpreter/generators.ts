/** Generators. */
import { Exception, exceptionType, Raised, raise, raiseReworded, unless } from "../runtime/errors.js";
import { defineMethods } from "../runtime/natives.js";
import { GENERATOR, PyIterator, type Value } from "../runtime/objects.js";
import { exceptionFrom } from "../types/exceptions.js";
import type { Frame } from "./frame.js";

type Step = IteratorResult<Value, unknown>;

/** An iterator that does its work in a frame. */
export class PyGenerator extends PyIterator {
  private hasStarted = false;

  constructor(
    private readonly frame: Frame,
    private readonly work: Generator<Value, unknown, Value | undefined>,
  ) {
    super({ next: () => this.send(null) }, GENERATOR);
  }

  send(value: Value): Step {
    if (!this.hasStarted && value !== null) raise("TypeError", "can't send non-None value to a just-started generator");
    return this.resume(() => this.work.next(value));
  }

  throw(exception: Exception): Step {
    return this.resume(() => this.work.throw(new Raised(exception)));
  }

  /** A `StopIteration` from inside ends it, as in Python 2. */
  private resume(step: () => Step): Step {
    const { frame } = this;
    if (frame.interpreter.stack.includes(frame)) raiseReworded("ValueError", "generator already executing");
    this.hasStarted = true;
    return unless("StopIteration", () => frame.enter(step)) ?? { done: true, value: undefined };
  }
}

function yielded(step: Step): Value {
  return step.done ? raise("StopIteration") : step.value;
}

export function defineGenerators(): void {
  defineMethods(GENERATOR, {
    "send(self, value)": (self: PyGenerator, value: Value) => yielded(self.send(value)),
    "throw(self, type, value?)": (self: PyGenerator, type: Value, value: Value = null) =>
      yielded(self.throw(exceptionFrom(type, value))),
    "close(self)"(self: PyGenerator) {
      const step = unless("GeneratorExit", () => self.throw(new Exception(exceptionType("GeneratorExit"), [])));
      if (step && !step.done) raise("RuntimeError", "generator ignored GeneratorExit");
    },
  });
}
