import { CannotRun } from './errors.js';
import { closest, listed } from './names.js';

/** What an option's value must be. `expected` completes "must be". */
export interface Check {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
}

/** A check for each option, so that the compiler finds an option that has none. */
export type Checks<Options> = Readonly<Record<keyof Options, Check>>;

export const TEXT: Check = { expected: 'a string', accepts: (value) => typeof value === 'string' };
export const FLAG: Check = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' };
export const CALLBACK: Check = { expected: 'a function', accepts: (value) => typeof value === 'function' };

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): Check {
  return {
    expected: `a whole number ${most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`}`,
    accepts: (value) => typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most,
  };
}

/**
 * Refuses an unknown option, and a value of the wrong kind. A caller in JavaScript has no compiler, and to pass over a
 * misspelt `verifyCommits` would turn a safeguard off in silence. An error never repeats a value, which may be a secret.
 */
export function checkOptions(caller: string, options: unknown, checks: Readonly<Record<string, Check>>): void {
  const names = Object.keys(checks);
  const remedy = `Its options are ${listed(names, Infinity)}.`;
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new CannotRun(`The options of ${caller} must be an object.`, remedy);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    const check = Object.hasOwn(checks, name) ? checks[name] : undefined;
    if (!check) {
      const guess = closest(name, names);
      throw new CannotRun(`${caller} has no option ${name}.`, guess ? `Did you mean ${guess}?` : remedy);
    }
    if (!check.accepts(value))
      throw new CannotRun(`The option ${name} of ${caller} must be ${check.expected}.`, 'Change it, or leave it out.');
  }
}
