/** The user's mistake, or a fault around us: shown as one line with no stack trace. Name the place, cause and cure. */
export class UserError extends Error {}

/** Bad arguments, or a file or socket that cannot be opened. */
export class UsageError extends UserError {}

/** Input that could be opened but not used. */
export class DataError extends UserError {}

/** What a request names is not there. */
export class NotFound extends UserError {}

/** A request that is sound in itself does not suit the present state. */
export class Conflict extends UserError {}

/** Reports a fault that the work survives. */
export type Warn = (message: string) => void;

/** Passes on only the first message, so that a fault which recurs for months does not fill a disk. */
export function once(warn: Warn): Warn {
  let said = false;
  return (message) => {
    if (!said) warn(message);
    said = true;
  };
}

/** For a number that a program gives. */
export function checkWhole(name: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most)
    throw new UsageError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
}

/** For a rate that a program may give. */
export function checkRate(rate: number | undefined): void {
  if (rate !== undefined && !(Number.isFinite(rate) && rate > 0))
    throw new UsageError(`rate must be a number of bit/s above 0, not ${rate}`);
}
