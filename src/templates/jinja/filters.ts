import { argumentError, quoted, syntaxError } from '../errors.js';
import { Fragment, POLICY_FILTERS } from '../sql/fragment.js';
import { bound, inClause, judged, pasted } from '../sql/print.js';
import type { RenderLimit } from './render-limit.js';
import { applyBuiltin, builtin, required, tableOf, type Builtin } from './builtin.js';
import { calculate, charactersOf, concatenate, equal, member, order } from './operators.js';
import { TESTS } from './predicates.js';
import { strip } from './python.js';
import { STRING_FILTERS, STRING_METHODS } from './string-filters.js';
import type { Arguments } from './syntax.js';
import { Text } from './text.js';
import { asInteger, asList, asMembers, asNumber, asText, bounded, isNumber, isTrue } from './values.js';
import { keyText, mismatch, Missing, numberOf, type Value } from './values.js';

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
  const joined = concatenate(parts, budget);
  const hasCommas = parts.length > 1 && separator instanceof Text && separator.value.includes(',');
  return hasCommas && joined instanceof Text ? new Text(joined.runs, true) : joined;
}

/** The member that a path such as `address.lines.0` leads to. `fallback` stands in at each step that finds nothing. */
function memberAt(item: Value, path: Value, fallback: Value, budget: RenderLimit): Value {
  if (!(path instanceof Text)) return orElse(member(item, path, budget), fallback);
  const derive = path.deriver(budget);
  return path.value.split('.').reduce((subject: Value, step) => {
    const key = /^\d{1,15}$/.test(step) ? BigInt(step) : derive(step);
    budget.spend(1);
    return orElse(member(subject, key, budget, `The attribute ${quoted(path.value)}`), fallback);
  }, item);
}

function orElse(value: Value, fallback: Value): Value {
  return value instanceof Missing && fallback !== null ? fallback : value;
}

function map(value: Value, budget: RenderLimit, ...args: (Value | undefined)[]): Value {
  const [filter, first, second, attribute, fallback] = args;
  if (filter !== undefined && (attribute !== undefined || fallback !== undefined)) {
    const remedy = "Write map('filter') with up to two more arguments, or map(attribute='name', default=value).";
    throw syntaxError('map does not take these arguments together.', remedy);
  }
  return asList(value, budget).map((item) =>
    attribute === undefined
      ? applyBuiltin(FILTERS, authorsName(required(filter)), item, given(first, second), budget)
      : memberAt(item, attribute, fallback ?? null, budget),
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

/** The number that a string spells to Python, or undefined if it spells none. */
function numberIn({ value }: Text, budget: RenderLimit): bigint | number | undefined {
  budget.spendOnText(value.length);
  const written = strip(value);
  if (/^[-+]?(inf|infinity|nan)$/i.test(written) || /(?![0-9])\p{Nd}/u.test(written)) {
    throw argumentError(
      `${quoted(written)} cannot be read as a number.`,
      'Give a finite number, in the digits 0 to 9.',
    );
  }
  return numberOf(written.replace(/(?<=\d)_(?=\d)/g, ''));
}

function converting(convert: (value: bigint | number) => Value): Builtin {
  return builtin((value, budget, fallback = convert(0n)) => {
    if (value instanceof Missing || value instanceof Fragment) throw mismatch(value, 'a number');
    const read = value instanceof Text ? numberIn(value, budget) : typeof value === 'boolean' ? +value : value;
    return read !== undefined && isNumber(read) ? convert(read) : fallback;
  }, 'default');
}

function round(value: Value, _: RenderLimit, precision: Value = 0n): Value {
  const scale = 10 ** Number(asInteger(precision));
  if (typeof value === 'bigint' && scale >= 1) return value;
  const scaled = Math.round(Number(asNumber(value)) * scale);
  // A power of ten under 1 is no exact float, so dividing by it would leave a tail.
  const rounded = bounded(scale >= 1 ? scaled / scale : scaled * 10 ** -Number(precision));
  return typeof value === 'bigint' ? BigInt(rounded) : rounded;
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
  map: builtin(map, 'filter', 'first', 'second', 'attribute', 'default'),
  select: selecting(true),
  reject: selecting(false),
  list: onList((list) => list),
  first: onList((list) => list[0]),
  last: onList((list) => list.at(-1)),
  reverse: onList((list) => list.reverse()),
  sort: onList(sorted),
  min: onList((list, budget) => sorted(list, budget)[0]),
  max: onList((list, budget) => sorted(list.reverse(), budget).at(-1)),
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
    (value, budget, key, other = null) => {
      const found = member(value, required(key), budget);
      return found instanceof Missing && !(value instanceof Map && value.has(keyText(required(key)))) ? other : found;
    },
    'key',
    'default',
  ),
  append: builtin((list, _, item) => {
    if (!Array.isArray(list)) throw mismatch(list, 'a list');
    list.push(required(item));
    return null;
  }, 'item'),
});
