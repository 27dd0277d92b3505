import { referencesOf } from '../plan/correlation.js';
import type { Expr } from '../plan/expr.js';
import type { Expression, Ordering, Select } from '../syntax.js';
import { SelectCalls } from './select-calls.js';
import type { Context, Output } from './context.js';
import { bindExpression } from './expression.js';
import { nameOf, used, type Site } from './names.js';
import { bindOrder, ordinal } from './ordering.js';
import type { Scope } from './scope.js';
import { SelectList } from './select-list.js';

/** The clauses of one SELECT with their names bound, all still in terms of the rows before grouping. */
export interface SelectClauses {
  readonly block: SelectCalls;
  readonly outputs: readonly Output[];
  readonly where: Expr | undefined;
  /** Undefined when the block does not aggregate. */
  readonly keys: readonly Expr[] | undefined;
  readonly having: Expr | undefined;
  readonly qualify: Expr | undefined;
  readonly distinctOn: readonly Expr[];
  readonly order: readonly Ordering<Expr>[];
}

function bindKeys(select: Select, list: SelectList, block: SelectCalls, site: Site): Expr[] {
  if (select.groupBy === 'all') {
    const varies = (expr: Expr): boolean => referencesOf(expr).some(({ id }) => site.scope.owns(id));
    return list.outputs.map(({ expr }) => expr).filter((expr) => varies(expr) && !block.holdsCall(expr));
  }
  return select.groupBy.map((key) =>
    block.withoutCalls(ordinal(key, list.outputs, site.context) ?? bindExpression(key, site), 'GROUP BY'),
  );
}

export function bindClauses(select: Select, scope: Scope, context: Context): SelectClauses {
  const { binding } = context;
  const block = new SelectCalls(binding);
  const list = new SelectList(select.items, select.at, { context, scope, block });
  const { outputs } = list;
  const below: Site = { context, scope, block, alias: list.named };
  const where = select.where && block.withoutCalls(bindExpression(select.where, below), 'WHERE');
  const keys = bindKeys(select, list, block, below);

  const aggregates = (): boolean =>
    keys.length > 0 || select.groupingSets.length > 0 || block.aggregates.size > 0 || select.having !== undefined;
  const keyShapes = new Set(keys.map((key) => binding.shapes.of(key)));
  const above: Site = { ...below, hides: (column) => aggregates() && !keyShapes.has(binding.shapes.of(column)) };
  // A sort key that is just a name means the output of that name first. Within an expression, a column wins.
  const bindSortKey = (key: Expression): Expr => {
    const name = nameOf(key, binding);
    const output = name?.parts.length === 1 ? list.named(name.parts[0] ?? '') : undefined;
    return name && output ? used(binding, output, name.at) : bindExpression(key, below);
  };
  const targets = typeof select.distinct === 'boolean' ? [] : select.distinct;
  const rest = {
    having: select.having && block.withoutWindows(bindExpression(select.having, above), 'HAVING'),
    qualify: select.qualify && block.withoutUnnests(bindExpression(select.qualify, above), 'QUALIFY'),
    distinctOn: targets.map((key) => ordinal(key, outputs, context) ?? bindSortKey(key)),
    order: bindOrder(select, outputs, context, bindSortKey),
  };
  return { block, outputs, where, keys: aggregates() ? keys : undefined, ...rest };
}
