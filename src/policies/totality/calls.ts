/** Makes aggregate and window calls total. TRY does not take them, so their inputs are bounded instead. */
import { AGGREGATES, disclosureOf } from '../../sql/functions/aggregates.js';
import { allOf, apply, onlyIf, type ColumnRef, type Expr } from '../../sql/plan/expr.js';
import type { AggregateCall, WindowCall } from '../../sql/plan/plan.js';
import { unsupported } from '../../sql/refusals.js';
import { digitsOf, isFloating, isInstant, isNumeric, NULL_TYPE } from '../../sql/types/conversion.js';
import type { Types } from '../../sql/types/types.js';
import type { Guard } from './expression.js';

/** A sum has 38 digits, so ten thousand million values of 28 digits cannot overflow it. */
const SUMMABLE_DIGITS = 28;
/** Its fourth power, times any number of rows, is a finite double. */
const MULTIPLIABLE = 1e50;
/** About 9,500 years from 1970. Any moment between two such dates is a timestamp. */
const MAX_SECONDS = 3e11;

export function guardAggregate<Call extends AggregateCall>(call: Call, types: Types): Call {
  const risk = AGGREGATES.get(call.name)?.risk ?? 'never';
  if (risk === 'never') return call;
  const [first] = call.values;
  if (first && disclosureOf(call.name) === 'order') {
    if (isInstant(types.of(first))) return { ...call, within: MAX_SECONDS, ofInstants: true };
    if (types.of(first) === 'TIME') return call;
  }
  const limits = call.values.flatMap((value) => {
    const type = types.of(value);
    if (!isNumeric(type) && type !== 'BOOLEAN' && type !== NULL_TYPE) {
      const what = `In a query on protected data, ${call.name.toUpperCase()} of ${type}`;
      throw unsupported(what, call.at, 'Turn the values into numbers first, such as with epoch(x).');
    }
    if (risk === 'multiplies') return isFloating(type) ? [MULTIPLIABLE] : [];
    const digits = digitsOf(type);
    return digits && digits.whole + digits.scale > SUMMABLE_DIGITS ? [10 ** (SUMMABLE_DIGITS - digits.scale)] : [];
  });
  return limits.length > 0 ? { ...call, within: Math.min(...limits) } : call;
}

/** `stage` turns an expression into a column of the window's input. */
export function guardWindow(
  original: WindowCall,
  types: Types,
  guard: Guard,
  stage: (expr: Expr) => ColumnRef,
): WindowCall {
  const call = guardAggregate(original, types);
  const hasDefault = call.name === 'lag' || call.name === 'lead';
  const values = call.values.map((value, index) =>
    hasDefault && index > 0 ? stage(guard.as(types.of(call.id), value)) : value,
  );
  const [start, end] = [call.frame.start, call.frame.end].map((bound) => ({
    ...bound,
    offset: bound.offset && guard.value(bound.offset),
  }));
  const offsets = [start?.offset ?? [], end?.offset ?? []].flat();
  if (call.frame.unit !== 'RANGE' || offsets.length === 0 || !start || !end) return { ...call, values };
  // A RANGE frame adds its offsets to the sort key. A key for which that fails sorts as NULL.
  const windowOrder = call.windowOrder.map(({ key, ...direction }) => {
    const reaches = offsets.flatMap((offset) => [
      apply('<=', apply('-', key, offset), key),
      apply('>=', apply('+', key, offset), key),
    ]);
    return { ...direction, key: stage(onlyIf(apply('try', allOf(reaches)), key)) };
  });
  return { ...call, values, windowOrder, frame: { ...call.frame, start, end } };
}
