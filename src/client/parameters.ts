import { fold } from '../common/names.js';
import { Refusal } from '../common/refusal.js';
import type { ParameterValue } from '../sql/parameters.js';

/** A list for `?` and `$1`, or an object for `$name`. */
export type QueryParameters = readonly ParameterValue[] | Readonly<Record<string, ParameterValue>>;

function isValue(value: unknown): boolean {
  if (value === null || ['boolean', 'number', 'bigint', 'string'].includes(typeof value)) return true;
  const { type, text } = Object(value) as Record<string, unknown>;
  return typeof type === 'string' && (typeof text === 'string' || text === null);
}

/** The values by number or folded name, as a query takes them. */
export function parametersByName(parameters: QueryParameters = []): Map<string, ParameterValue> {
  const named = Object.entries(parameters).map(([key, value]): [string, ParameterValue] => {
    const name = Array.isArray(parameters) ? String(Number(key) + 1) : key;
    if (isValue(value)) return [fold(name), value];
    const hint = "Give null, a boolean, a number, a bigint, a string, or { type: 'DATE', text: '2030-01-31' }.";
    throw new Refusal('INVALID_ARGUMENT', `The parameter ${name} is not a value.`, hint);
  });
  return new Map(named);
}

/** A value as JSON can carry it. JSON has no bigint, turns NaN into null, and may round a number past 2^53. */
export function inJson(value: ParameterValue): ParameterValue {
  if (typeof value !== 'number' && typeof value !== 'bigint') return value;
  if (Math.abs(Number(value)) <= Number.MAX_SAFE_INTEGER) return Number(value);
  const text = String(value);
  return { type: /^-?\d+$/.test(text) ? 'HUGEINT' : 'DOUBLE', text };
}
