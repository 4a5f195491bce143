/** The part of `errors.ts` that needs no Python values, so that `objects.ts` can use it too. */

/** Not an `Error`, because scripts raise in loops and a JavaScript stack trace is slow to take. */
export abstract class Stop {
  /** The innermost line of the user's own files, as `path:line`. */
  place: string | undefined;
}

export class Refusal extends Stop {
  /** @param what follows "the built-in Python does not support" */
  constructor(readonly what: string) {
    super();
  }
}

export function refuse(what: string): never {
  throw new Refusal(what);
}
