import { argumentError } from '../errors.js';
import { Fragment } from '../sql/fragment.js';
import { splice } from '../sql/print.js';
import { compareText, divmod } from './python.js';
import type { RenderLimit } from './render-limit.js';
import type { BinaryOperator, Comparison } from './syntax.js';
import { Text } from './text.js';
import { asInteger, asList, asNumber, asText, bounded, isNumber } from './values.js';
import { keyText, mismatch, Missing, type Value } from './values.js';

export function concatenate(parts: readonly Value[], budget: RenderLimit): Text | Fragment {
  const isSql = parts.some((part) => part instanceof Fragment);
  return isSql ? splice(parts, budget) : Text.join(parts.map(asText), budget);
}

/** In Python, true and false are 1 and 0. */
function asOperand(value: Value): Value {
  return typeof value === 'boolean' ? BigInt(value) : value;
}

export function equal(left: Value, right: Value, budget: RenderLimit): boolean {
  const [a, b] = [asOperand(left), asOperand(right)];
  return budget.nested(() => {
    if (a instanceof Fragment || b instanceof Fragment) throw mismatch(a instanceof Fragment ? a : b, 'a value');
    if ((isNumber(a) && isNumber(b)) || (a instanceof Text && b instanceof Text)) return order(a, b, budget) === 0;
    if (Array.isArray(a) && Array.isArray(b)) {
      return a.length === b.length && a.every((item, index) => equal(item, b[index] ?? null, budget));
    }
    if (a instanceof Missing) return b instanceof Missing;
    if (!(a instanceof Map && b instanceof Map)) return a === b;
    budget.spend(a.size);
    return a.size === b.size && [...a.values()].every(([key, item]) => equal(item, member(b, key, budget), budget));
  });
}

export function order(a: Value, b: Value, budget: RenderLimit): number {
  if (a instanceof Text && b instanceof Text) {
    budget.spendOnText(Math.min(a.value.length, b.value.length));
    return compareText(a.value, b.value);
  }
  const [left, right] = [asNumber(a), asNumber(b)];
  budget.spend(1);
  return left < right ? -1 : left > right ? 1 : 0;
}

function contains(whole: Value, part: Value, budget: RenderLimit): boolean {
  if (!(whole instanceof Text)) return asList(whole, budget).some((item) => equal(item, part, budget));
  budget.spendOnSearch(whole.value, asText(part).value);
  return whole.value.includes(asText(part).value);
}

export function compare(operator: Comparison, a: Value, b: Value, budget: RenderLimit): boolean {
  if (operator === '==' || operator === '!=') return equal(a, b, budget) === (operator === '==');
  if (operator === 'in' || operator === 'not in') return contains(b, a, budget) === (operator === 'in');
  const sign = order(a, b, budget);
  return sign === 0 ? operator.endsWith('=') : operator.startsWith(sign < 0 ? '<' : '>');
}

/** An item of a list or a string, or an object's own member. */
export function member(subject: Value, key: Value, budget: RenderLimit, name = 'An item'): Value {
  if (subject instanceof Missing || subject instanceof Fragment) throw mismatch(subject, 'a list or an object');
  if (key instanceof Missing) throw mismatch(key, 'a key');
  const index = asOperand(key);
  let found: Value | undefined;
  if (subject instanceof Map) {
    budget.spendOnText(keyText(key).length);
    found = subject.get(keyText(key))?.[1];
  } else if (typeof index === 'bigint' && Array.isArray(subject)) found = subject.at(Number(index));
  else if (typeof index === 'bigint' && subject instanceof Text) {
    const character = charactersOf(subject, budget).at(Number(index));
    found = character === undefined ? undefined : subject.deriver(budget)(character);
  }
  return found === undefined ? new Missing(name) : found;
}

export function charactersOf({ value }: Text, budget: RenderLimit): string[] {
  budget.spend(value.length / 4);
  return [...value];
}

export function slice(subject: Value, from: Value, to: Value, budget: RenderLimit): Value {
  const [start, end] = [from, to].map((edge) => (edge === null ? undefined : Number(asInteger(edge))));
  if (!(subject instanceof Text)) return asList(subject, budget).slice(start, end);
  return subject.deriver(budget)(charactersOf(subject, budget).slice(start, end).join(''));
}

function repeat(subject: Text | Value[], times: Value, budget: RenderLimit): Value {
  const count = Math.max(0, Number(asInteger(times)));
  budget.spend(count);
  const copies = Array.from({ length: count }, () => subject);
  return subject instanceof Text ? concatenate(copies, budget) : copies.flatMap((copy) => asList(copy, budget));
}

/** Division and remainder round down, as in Python. */
function onIntegers(operator: BinaryOperator, a: bigint, b: bigint): bigint | undefined {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  if (operator === '%') return ((a % b) + b) % b;
  if (operator === '//') return (a - (((a % b) + b) % b)) / b;
  return operator === '**' && b >= 0n && b < 128n ? a ** b : undefined;
}

function onFloats(operator: Exclude<BinaryOperator, '~'>, a: number, b: number): number {
  const [floor, rest] = divmod(a, b);
  return { '+': a + b, '-': a - b, '*': a * b, '/': a / b, '//': floor, '%': rest, '**': a ** b }[operator];
}

export function calculate(operator: BinaryOperator, left: Value, right: Value, budget: RenderLimit): Value {
  const areStrings = [left, right].every((side) => side instanceof Text || side instanceof Fragment);
  if (operator === '~' || (operator === '+' && areStrings)) return concatenate([left, right], budget);
  if (operator === '+' && Array.isArray(left)) return asList(left, budget).concat(asList(right, budget));
  if (operator === '*' && (left instanceof Text || Array.isArray(left))) return repeat(left, right, budget);
  const [a, b] = [asNumber(left), asNumber(right)];
  if (['/', '//', '%'].includes(operator) && Number(b) === 0) {
    throw argumentError('A number is divided by zero.', 'Check the arguments against the template.');
  }
  if (operator === '**') budget.spend(100);
  const exact = typeof a === 'bigint' && typeof b === 'bigint' ? onIntegers(operator, a, b) : undefined;
  return bounded(exact ?? onFloats(operator, Number(a), Number(b)));
}
