/**
 * Restates DISTINCT ON as a window function.
 *
 *     SELECT DISTINCT ON (k) … ORDER BY d      SELECT … QUALIFY ROW_NUMBER() OVER (PARTITION BY k ORDER BY d) = 1
 */
import { apply, column, integer, type ColumnRef, type Ids } from '../plan/expr.js';
import { aggregateCall, filter, windowCall, type Plan, type Sort, type WindowCall } from '../plan/plan.js';
import type { Ordering } from '../syntax.js';

export function rowNumber(
  ids: Ids,
  partition: readonly ColumnRef[],
  order: readonly Ordering<ColumnRef>[] = [],
): WindowCall {
  return { ...windowCall(aggregateCall(ids.next(), 'row_number'), partition), windowOrder: order };
}

export function distinctOnAsWindow(sort: Sort, ids: Ids): Plan {
  const number = { ...rowNumber(ids, sort.distinctOn, sort.order), at: sort.at };
  const first = filter(
    { kind: 'window', input: sort.input, calls: [number] },
    apply('=', column(number.id), integer(1)),
  );
  const sorts = sort.order.length > 0 || sort.limit !== undefined || sort.offset !== undefined;
  return sorts ? { ...sort, input: first, distinctOn: [] } : first;
}
