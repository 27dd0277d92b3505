import { quoted, syntaxError } from '../errors.js';
import type { RenderLimit } from './render-limit.js';
import type { Arguments } from './syntax.js';
import { Missing, type Value } from './values.js';

/** A filter, a test or a method. An argument that was not given is undefined. */
export interface Builtin {
  readonly parameters: readonly string[];
  readonly apply: (subject: Value, budget: RenderLimit, ...args: (Value | undefined)[]) => Value;
}

export function builtin(apply: Builtin['apply'], ...parameters: string[]): Builtin {
  return { apply, parameters };
}

export function tableOf(builtins: Record<string, Builtin>): ReadonlyMap<string, Builtin> {
  return new Map(Object.entries(builtins));
}

export function required(value: Value | undefined): Value {
  return value === undefined ? new Missing('An argument of a filter') : value;
}

/** Puts the arguments of a call in the order of its parameters. */
export function arranged(name: string, parameters: readonly string[], args: Arguments<Value>): (Value | undefined)[] {
  const { positional, named } = args;
  const open = new Set(parameters.slice(positional.length));
  const stray = [...named.keys()].find((key) => !open.has(key));
  if (stray !== undefined || positional.length > parameters.length) {
    const what = stray === undefined ? 'that many arguments' : `the argument ${quoted(stray)}`;
    throw syntaxError(`${name} does not take ${what}.`, `Call it as ${name}(${parameters.join(', ')}).`);
  }
  return parameters.map((parameter, index) => (index < positional.length ? positional[index] : named.get(parameter)));
}

export function applyBuiltin(
  table: ReadonlyMap<string, Builtin>,
  name: string,
  subject: Value,
  args: Arguments<Value>,
  budget: RenderLimit,
): Value {
  const found = table.get(name);
  if (!found) throw syntaxError(`There is no filter or test ${quoted(name)}.`, 'Correct its name in the template.');
  return budget.nested(() => found.apply(subject, budget, ...arranged(name, found.parameters, args)));
}
