import { fold } from '../../common/names.js';
import { column, NULL, type ColumnRef, type Expr } from '../plan/expr.js';
import { extend, type Definition, type Plan } from '../plan/plan.js';
import { malformed, unsupported } from '../refusals.js';
import type { Expression, SetOperation } from '../syntax.js';
import { mapOrder } from './select-calls.js';
import type { Context, NamedRelation } from './context.js';
import { nameOf, used } from './names.js';
import { bindOrder, sorted } from './ordering.js';

/** For UNION BY NAME: every branch gets every column, in one order. */
function alignedByName(branches: readonly NamedRelation[], at: number, { binding }: Context): NamedRelation[] {
  const spellings = new Map<string, string>();
  for (const name of branches.flatMap(({ names }) => names))
    if (!spellings.has(fold(name))) spellings.set(fold(name), name);
  return branches.map((branch) => {
    const own = new Map(branch.names.map((name, index) => [fold(name), branch.columns[index]]));
    if (own.size < branch.names.length) {
      throw malformed('UNION BY NAME needs different names within each branch.', 'Give each column its own alias.', at);
    }
    binding.budget.spend(spellings.size);
    const missing: Definition[] = [];
    const columns = [...spellings.keys()].map((name) => {
      const id = own.get(name) ?? binding.ids.next();
      if (!own.has(name)) missing.push({ id, expr: NULL });
      return id;
    });
    return { plan: extend(branch.plan, missing), columns, names: [...spellings.values()] };
  });
}

/** Joins bound branches into one step, and sorts it. */
export function combine(
  operation: SetOperation,
  bound: readonly NamedRelation[],
  context: Context,
  recursion?: number,
): NamedRelation {
  const { binding } = context;
  const { operator, all, at } = operation;
  const branches = operation.byName ? alignedByName(bound, at, context) : bound;
  const names = branches[0]?.names ?? [];
  if (branches.some((branch) => branch.columns.length !== names.length)) {
    const message = `The branches of ${operator.toUpperCase()} have different numbers of columns.`;
    throw malformed(message, 'Select the same number of columns in each.', at);
  }
  const outputs = names.map((name, index) => {
    const id = binding.ids.next();
    binding.budget.define(
      id,
      branches.map((branch) => column(branch.columns[index] ?? id)),
    );
    return { name, expr: column(id) };
  });
  const columns = outputs.map(({ expr }) => expr.id);
  const plan: Plan = { kind: 'set', at, operator, all, branches, columns, recursion };

  const bindKey = (key: Expression): Expr => {
    const name = nameOf(key, binding);
    const wanted = fold(name?.parts.at(-1) ?? '');
    const indexes = branches.map((branch) => branch.names.map(fold).lastIndexOf(wanted));
    const output = outputs[indexes.find((index) => index >= 0) ?? -1];
    if (name && output) return used(binding, output.expr, name.at);
    const hint = 'Sort by an output column’s name or number, or put the set operation in a subquery.';
    throw unsupported('Sorting a set operation by this', key.at, hint);
  };
  const order = mapOrder(bindOrder(operation, outputs, context, bindKey), (key) => key as ColumnRef);
  return { plan: sorted(plan, operation, { order, distinctOn: [] }, context), columns, names };
}
