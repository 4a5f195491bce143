/** Long work that pauses every few milliseconds, so that a stream can stay on air in the same thread. */
export type Steps<Result> = Generator<void, Result>;

export function finish<Result>(steps: Steps<Result>, afterStep?: () => void): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    afterStep?.();
  }
}
