import { Fragment } from '../sql/fragment.js';
import { builtin, required, tableOf, type Builtin } from './builtin.js';
import { calculate, compare } from './operators.js';
import type { Comparison } from './syntax.js';
import { Text } from './text.js';
import { Attributes, isNumber, Missing, type Value } from './values.js';

function comparing(operator: Comparison): Builtin {
  return builtin((value, budget, other) => compare(operator, value, required(other), budget), 'other');
}

/** What a macro or a `set` block gives is a string to Jinja. */
function isString(value: Value): boolean {
  return value instanceof Text || value instanceof Fragment;
}

function isMapping(value: Value): boolean {
  return value instanceof Map && !(value instanceof Attributes);
}

/** Jinja's undefined value is an empty sequence. */
function isSequence(value: Value): boolean {
  return Array.isArray(value) || isMapping(value) || isString(value) || value instanceof Missing;
}

/** What may follow `is`. */
export const TESTS = tableOf({
  defined: builtin((value) => !(value instanceof Missing)),
  undefined: builtin((value) => value instanceof Missing),
  none: builtin((value) => value === null),
  boolean: builtin((value) => typeof value === 'boolean'),
  true: builtin((value) => value === true),
  false: builtin((value) => value === false),
  integer: builtin((value) => typeof value === 'bigint'),
  float: builtin((value) => typeof value === 'number'),
  number: builtin((value) => isNumber(value) || typeof value === 'boolean'),
  string: builtin(isString),
  mapping: builtin(isMapping),
  sequence: builtin(isSequence),
  iterable: builtin(isSequence),
  even: builtin((value, budget) => Number(calculate('%', value, 2n, budget)) === 0),
  odd: builtin((value, budget) => Number(calculate('%', value, 2n, budget)) === 1),
  divisibleby: builtin((value, budget, by) => Number(calculate('%', value, required(by), budget)) === 0, 'num'),
  in: comparing('in'),
  eq: comparing('=='),
  equalto: comparing('=='),
  ne: comparing('!='),
  lt: comparing('<'),
  le: comparing('<='),
  gt: comparing('>'),
  ge: comparing('>='),
});
