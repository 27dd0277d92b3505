/**
 * Brings the ways to test for a match to one shape, a correlated EXISTS in a filter.
 *
 *     a.k IN (SELECT k FROM b)            EXISTS (SELECT … FROM b WHERE b.k = a.k)
 *     a ANTI JOIN b ON a.k = b.k          a WHERE NOT EXISTS (SELECT … FROM b WHERE a.k = b.k)
 *     a JOIN b ON a.k = b.k AND EXISTS …  a JOIN b ON a.k = b.k WHERE EXISTS …
 */
import { assertDefined } from '../../common/errors.js';
import { allOf, apply, column, conjuncts, partsOf, type Expr, type SubqueryExpr } from '../plan/expr.js';
import { filter, type JoinStep, type Plan } from '../plan/plan.js';

export function exists(plan: Plan, at: number | undefined): SubqueryExpr {
  return { kind: 'subquery', test: 'exists', args: [], plan, columns: [], at };
}

export function holdsSubquery(expr: Expr): boolean {
  return partsOf(expr).some(({ kind }) => kind === 'subquery');
}

/** It is TRUE where the IN is. Where the IN is NULL, it is FALSE. */
export function inAsExists({ plan, columns, args, at }: SubqueryExpr): SubqueryExpr {
  const matches = args.map((arg, index) => ({
    ...apply('=', column(assertDefined(columns[index], 'a column')), arg),
    at,
  }));
  return exists(filter(plan, allOf(matches)), at);
}

/** Takes a SEMI or ANTI join that is not ASOF. */
export function semiJoinAsFilter({ type, left, right, condition, at }: JoinStep): Plan {
  const test = exists(filter(right, condition), at);
  return filter(left, type === 'anti' ? apply('not', test) : test);
}

/** Takes an inner join that is not ASOF, and moves the terms that hold a subquery out of its condition. */
export function withSubqueriesAbove(join: JoinStep): Plan {
  const terms = conjuncts(join.condition);
  const plain = allOf(terms.filter((term) => !holdsSubquery(term)));
  return filter({ ...join, condition: plain }, allOf(terms.filter(holdsSubquery)));
}
