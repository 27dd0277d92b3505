/**
 * Restates ROLLUP, CUBE and GROUPING SETS as a UNION ALL of plain blocks, in which GROUPING() is a constant.
 *
 *     SELECT a, GROUPING(a), COUNT(*) … GROUP BY ROLLUP (a)
 *
 *     SELECT a, 0, COUNT(*) … GROUP BY a  UNION ALL  SELECT NULL, 1, COUNT(*) …
 */
import { cast, integer, NULL, type ColumnId, type Expr, type Ids } from '../plan/expr.js';
import { extend, type Aggregate, type AggregateCall, type Plan } from '../plan/plan.js';

/** A bit for each argument, the last one lowest, which is set where the argument is not grouped by. */
function groupingOf({ values }: AggregateCall, set: readonly ColumnId[]): Expr {
  return cast(integer(values.reduce((bits, { id }) => 2 * bits + (set.includes(id) ? 0 : 1), 0)), 'BIGINT');
}

/** `build` gives what stands for one plain block. The result has the step's own columns. */
export function bySets(step: Aggregate, ids: Ids, build: (block: Aggregate) => Plan): Plan {
  const groupings = step.calls.filter(({ name }) => name === 'grouping');
  const calls = step.calls.filter(({ name }) => name !== 'grouping');
  const blockOf = (set: readonly ColumnId[]): Plan =>
    extend(
      build({ ...step, keys: set, sets: undefined, calls }),
      groupings.map((call) => ({ id: call.id, expr: groupingOf(call, set) })),
    );
  if (!step.sets) return blockOf(step.keys);
  const results = step.calls.map(({ id }) => id);
  // Totals come after what they add up.
  const sets = step.sets.toSorted((a, b) => b.length - a.length);
  const branches = sets.map((set) => {
    const absent = { id: ids.next(), expr: NULL };
    const keys = step.keys.map((key) => (set.includes(key) ? key : absent.id));
    return { plan: extend(blockOf(set), [absent]), columns: [...keys, ...results] };
  });
  return { kind: 'set', operator: 'union', all: true, branches, columns: [...step.keys, ...results] };
}
