import { assertDefined } from '../../common/errors.js';
import { outerReferences } from '../plan/correlation.js';
import { stepsOf } from '../plan/walk.js';
import { unsupported } from '../refusals.js';
import type { Cte, SetOperation } from '../syntax.js';
import type { Context, Ctes, NamedRelation } from './context.js';
import { renamed } from './from.js';
import { combine } from './set-operation.js';

function bindRecursive(cte: Cte, union: SetOperation, outer: Context): NamedRelation {
  const context = withCtes(union.ctes, outer);
  const { binding } = context;
  const starts = union.branches.slice(0, -1).map((branch) => binding.query(branch, context));
  const names = renamed(starts[0]?.names ?? [], cte.columnAliases, union.at);
  const recursion = binding.ids.next();
  let recurs = false;
  const instantiate = (): NamedRelation => {
    recurs = true;
    const columns = names.map(() => binding.ids.next());
    return { plan: { kind: 'recur', recursion, columns }, columns, names };
  };
  const ctes: Ctes = { name: cte.name, instantiate, outer: context.ctes };
  const repeated = binding.query(assertDefined(union.branches.at(-1), 'a branch'), { ...context, ctes });
  if (!recurs) return combine(union, [...starts, repeated], context);
  const unsorted = { ...union, order: [], limit: undefined, offset: undefined };
  if (union.order.length > 0 || union.limit || union.offset) throw unsupported('Sorting a recursive CTE', union.at);
  const start = starts.length > 1 ? [combine(unsorted, starts, context)] : starts;
  return combine(unsorted, [...start, repeated], context, recursion);
}

/** Whether the rows are the same wherever the plan stands. */
function standsAlone({ plan }: NamedRelation): boolean {
  const steps = [...stepsOf(plan)];
  const recursions = new Set(steps.map((step) => (step.kind === 'set' ? step.recursion : undefined)));
  return (
    outerReferences(plan).length === 0 && steps.every((step) => step.kind !== 'recur' || recursions.has(step.recursion))
  );
}

/** Each reference binds the CTE anew, so that every reference to a dataset is judged by itself. */
function define(cte: Cte, outer: Context): Ctes {
  const context = { ...outer, outermost: false };
  const { binding } = context;
  const key = binding.ids.next();
  const instantiate = (at: number): NamedRelation => {
    const { query } = cte;
    const body =
      cte.recursive && query.kind === 'set' ? bindRecursive(cte, query, context) : binding.query(query, context);
    const { columns } = body;
    const names = renamed(body.names, cte.columnAliases, at);
    return { plan: standsAlone(body) ? { kind: 'shared', key, input: body.plan, columns } : body.plan, columns, names };
  };
  return { name: cte.name, instantiate, outer: context.ctes };
}

export function withCtes(ctes: readonly Cte[], context: Context): Context {
  return ctes.reduce((inner, cte) => ({ ...inner, ctes: define(cte, inner) }), context);
}
