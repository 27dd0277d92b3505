import { POLICY_FILTERS } from '../sql/fragment.js';
import { bound, inClause, judged, pasted } from '../sql/print.js';
import type { RenderLimit } from './render-limit.js';
import { applyBuiltin, builtin, required, tableOf, type Builtin } from './builtin.js';
import { calculate, charactersOf, concatenate, equal, member, order } from './operators.js';
import { TESTS } from './predicates.js';
import { STRING_FILTERS, STRING_METHODS } from './string-filters.js';
import type { Arguments } from './syntax.js';
import { Text } from './text.js';
import { asInteger, asList, asMembers, asNumber, asText, bounded, isNumber, isTrue } from './values.js';
import { mismatch, Missing, numberOf, type Value } from './values.js';

function given(...args: (Value | undefined)[]): Arguments<Value> {
  return { positional: args.filter((arg) => arg !== undefined), named: new Map() };
}

function onList(apply: (items: Value[], budget: RenderLimit) => Value | undefined): Builtin {
  return builtin((value, budget) => {
    const result = apply(asList(value, budget), budget);
    return result === undefined ? new Missing('An item of an empty list') : result;
  });
}

function sorted(items: Value[], budget: RenderLimit): Value[] {
  return items.sort((a, b) => order(a, b, budget));
}

function join(value: Value, budget: RenderLimit, separator: Value = Text.of('')): Value {
  const parts = asList(value, budget).flatMap((item, index) => (index > 0 ? [separator, item] : [item]));
  return concatenate(parts, budget);
}

function map(value: Value, budget: RenderLimit, ...[filter, first, second, attribute]: (Value | undefined)[]): Value {
  return asList(value, budget).map((item) =>
    attribute === undefined
      ? applyBuiltin(FILTERS, authorsName(required(filter)), item, given(first, second), budget)
      : member(item, attribute, budget),
  );
}

/** A runner must not pick `sqlsafe` where the author meant a harmless filter. */
function authorsName(name: Value): string {
  if (name instanceof Text && name.runs.length === 1 && name.isAuthors) return name.value;
  throw mismatch(name, 'a name that is written in the template');
}

function selecting(wanted: boolean): Builtin {
  const select: Builtin['apply'] = (value, budget, test, operand) =>
    asList(value, budget).filter((item) => {
      const verdict = test === undefined ? item : applyBuiltin(TESTS, authorsName(test), item, given(operand), budget);
      return isTrue(verdict) === wanted;
    });
  return builtin(select, 'test', 'operand');
}

function converting(convert: (value: bigint | number) => Value): Builtin {
  return builtin((value, budget, fallback = convert(0n)) => {
    if (value instanceof Missing) throw mismatch(value, 'a number');
    if (value instanceof Text) budget.spendOnText(value.value.length);
    const read = value instanceof Text ? numberOf(value.value.trim()) : typeof value === 'boolean' ? +value : value;
    return read !== undefined && isNumber(read) ? convert(read) : fallback;
  }, 'default');
}

function round(value: Value, _: RenderLimit, precision: Value = 0n): Value {
  const scale = 10 ** Number(asInteger(precision));
  return typeof value === 'bigint' && scale >= 1 ? value : bounded(Math.round(Number(asNumber(value)) * scale) / scale);
}

const fallback = builtin(
  (value, _, other = Text.of(''), ifFalse = false) =>
    value instanceof Missing || (isTrue(ifFalse) && !isTrue(value)) ? other : value,
  'default_value',
  'boolean',
);
const length = builtin((value, budget) => {
  if (Array.isArray(value)) return BigInt(value.length);
  return BigInt((value instanceof Text ? charactersOf(value, budget) : asList(value, budget)).length);
});
const items = builtin((value, budget) => [...asMembers(value, budget).values()].map((entry) => [...entry]));

export const FILTERS: ReadonlyMap<string, Builtin> = tableOf({
  sqlsafe: builtin(pasted),
  bind: builtin(bound),
  inclause: builtin(inClause),
  ...Object.fromEntries(POLICY_FILTERS.map((name) => [name, builtin((value, budget) => judged(name, value, budget))])),
  ...STRING_FILTERS,
  default: fallback,
  d: fallback,
  length,
  count: length,
  items,
  join: builtin(join, 'd'),
  map: builtin(map, 'filter', 'first', 'second', 'attribute'),
  select: selecting(true),
  reject: selecting(false),
  list: onList((list) => list),
  first: onList((list) => list[0]),
  last: onList((list) => list.at(-1)),
  reverse: onList((list) => list.reverse()),
  sort: onList(sorted),
  min: onList((list, budget) => sorted(list, budget)[0]),
  max: onList((list, budget) => sorted(list, budget).at(-1)),
  sum: onList((list, budget) => list.reduce((sum, item) => calculate('+', sum, item, budget), 0n)),
  unique: onList((list, budget) => list.filter((item, at) => list.findIndex((x) => equal(x, item, budget)) === at)),
  int: converting((value) => (typeof value === 'bigint' ? value : BigInt(Math.trunc(value)))),
  float: converting(Number),
  abs: builtin((value, budget) => (asNumber(value) < 0 ? calculate('-', 0n, value, budget) : value)),
  round: builtin(round, 'precision'),
});

export const METHODS = tableOf({
  ...STRING_METHODS,
  join: builtin((separator, budget, list) => join(required(list), budget, asText(separator)), 'items'),
  items,
  keys: builtin((value, budget) => asList(asMembers(value, budget), budget)),
  values: builtin((value, budget) => [...asMembers(value, budget).values()].map(([, item]) => item)),
  get: builtin(
    (value, budget, key, other = null) => fallback.apply(member(value, required(key), budget), budget, other),
    'key',
    'default',
  ),
  append: builtin((list, _, item) => {
    if (!Array.isArray(list)) throw mismatch(list, 'a list');
    list.push(required(item));
    return null;
  }, 'item'),
});
