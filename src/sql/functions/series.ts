/** `generate_series` and `range`. Their arguments set their size, so they take only constants, and only so many values. */
import { Refusal } from '../../common/refusal.js';
import { allOf, anyOf, apply, cast, FALSE, integer, onlyIf, type Expr, type Ids } from '../plan/expr.js';
import { evaluate, type Probe } from '../types/infer.js';
import { TIMESTAMP_TZ } from '../types/type-names.js';

/** The most values of a series that becomes rows, and of one that stays a list, which each row may get a copy of. */
export const MAX_SERIES = { rows: 100_000, list: 1000 } as const;

export interface SeriesCheck {
  readonly at: number;
  readonly most: number;
  readonly fits: Expr;
  /** NULL unless it fits, so that it is bounded whether or not it is checked. */
  readonly list: Expr;
}

/** A bare string has no type to compute with. */
function typed(arg: Expr, role: 'end' | 'step'): Expr {
  if (arg.kind !== 'literal' || arg.type !== 'VARCHAR') return arg;
  if (/^\s*[+-]?\d+\s*$/.test(arg.text)) return cast(arg, 'BIGINT');
  return role === 'step' ? cast(arg, 'INTERVAL') : cast(cast(arg, TIMESTAMP_TZ), 'TIMESTAMP');
}

export function seriesOf(name: string, args: readonly Expr[], most: number, at: number): SeriesCheck {
  const [from = integer(0), to = integer(0), by = integer(1)] = args.length === 1 ? [integer(0), ...args] : args;
  const [start, stop, step] = [typed(from, 'end'), typed(to, 'end'), typed(by, 'step')];
  // The first value too many. Where working it out overflows, the type itself has room for few.
  const excess = apply('+', start, apply('*', step, cast(integer(most), 'BIGINT')));
  const orEqual = name === 'range' ? '' : '=';
  const passes = (direction: '<' | '>'): Expr =>
    allOf([apply(direction, excess, start), apply(direction + orEqual, stop, excess)]);
  const isTooLong = anyOf([apply('=', excess, start), passes('>'), passes('<')]);
  const fits = apply('not', apply('coalesce', apply('try', isTooLong), FALSE));
  return { at, most, fits, list: { ...apply(name, start, onlyIf(fits, stop), step), at } };
}

/** Refuses a series that is too long or cannot be made. It reads no data. */
export async function checkSeries(series: readonly SeriesCheck[], probe: Probe, ids: Ids): Promise<void> {
  for (const { at, most, fits, list } of series) {
    const row = await evaluate(probe, ids, [fits, apply('len', list)]);
    if (!row) {
      const hint = "Give whole numbers, or two dates or timestamps and a step such as INTERVAL '1 day'.";
      throw new Refusal('INVALID_ARGUMENT', 'No series can be made of these arguments.', hint, at);
    }
    if (row[0] === true) continue;
    const larger = most < MAX_SERIES.rows ? ` In FROM or UNNEST, a series may have ${MAX_SERIES.rows}.` : '';
    const hint = `Bring its ends closer, or take a larger step.${larger}`;
    throw new Refusal('LIMIT_EXCEEDED', `The series is longer than the limit of ${most} values.`, hint, at);
  }
}
