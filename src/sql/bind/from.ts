import { fold, sameName } from '../../common/names.js';
import { column } from '../plan/expr.js';
import type { Plan } from '../plan/plan.js';
import { malformed } from '../refusals.js';
import type { From, Join, NamedTable } from '../syntax.js';
import { STEP_COST } from './size-limit.js';
import type { BindOptions, Context, NamedRelation, FromItem } from './context.js';
import { bindExpression } from './expression.js';
import { joinSources } from './join.js';
import { identifierParts } from './names.js';
import { Scope } from './scope.js';

type Table = Exclude<From, Join>;

export function tableName({ name }: NamedTable, options: Pick<BindOptions, 'parameters'>): readonly string[] {
  return 'kind' in name ? identifierParts(name, options) : name;
}

/** Gives the first columns their aliases, and a repeated name a suffix, as DuckDB does. */
export function renamed(names: readonly string[], aliases: readonly string[], at: number): string[] {
  if (aliases.length > names.length) {
    const message = `${aliases.length} column names are given for ${names.length} columns.`;
    throw malformed(message, 'Remove the extra names.', at);
  }
  const taken = new Map<string, number>();
  return names.map((original, index) => {
    const wanted = aliases[index] ?? original;
    let name = wanted;
    while (taken.has(fold(name))) {
      const count = (taken.get(fold(wanted)) ?? 0) + 1;
      taken.set(fold(wanted), count);
      name = `${wanted}_${count}`;
    }
    taken.set(fold(name), 0);
    return name;
  });
}

function bindNamed(parts: readonly string[], at: number, { binding, ctes }: Context): NamedRelation {
  for (let cte = parts.length === 1 ? ctes : undefined; cte; cte = cte.outer) {
    if (sameName(cte.name, parts[0] ?? '')) return cte.instantiate(at);
  }
  const view = binding.viewNamed(parts, at);
  const columns = view.columns.map(() => binding.ids.next());
  const plan: Plan = { kind: 'scan', id: binding.ids.next(), at, view, columns };
  return { plan, columns, names: view.columns.map(({ name }) => name) };
}

function bindValues(table: Extract<From, { kind: 'values' }>, context: Context): NamedRelation {
  const { ids, budget } = context.binding;
  const site = { context, scope: new Scope([], [], context.outer) };
  const rows = table.rows.map((row) => row.map((cell) => bindExpression(cell, site)));
  for (const cell of rows.flat()) budget.place(cell);
  const columns = (rows[0] ?? []).map(() => ids.next());
  return { plan: { kind: 'values', columns, rows }, columns, names: columns.map((_, index) => `col${index}`) };
}

function bindTable(table: Table, context: Context): FromItem {
  const { binding } = context;
  const parts = table.kind === 'table' ? tableName(table, binding) : [];
  const relation =
    table.kind === 'table'
      ? bindNamed(parts, table.at, context)
      : table.kind === 'values'
        ? bindValues(table, context)
        : binding.query(table.query, { ...context, outermost: false });
  const name = table.alias === undefined ? parts : [table.alias];
  const names = renamed(relation.names, table.columnAliases, table.at);
  const columns = relation.columns.map((id, index) => ({ name: names[index] ?? '', expr: column(id), table: name }));
  const plan: Plan = table.sample ? { kind: 'sample', input: relation.plan, sample: table.sample } : relation.plan;
  return { plan, scope: new Scope([{ name, columns }], columns, context.outer) };
}

function bindJoin(join: Join, context: Context): FromItem {
  const left = bindFrom(join.left, context);
  // As in DuckDB, a subquery may use the tables to its left whether or not it says LATERAL.
  const right = bindFrom(join.right, { ...context, outer: left.scope });
  return joinSources(join, left, right, context);
}

export function bindFrom(from: From, context: Context): FromItem {
  const { budget } = context.binding;
  const source = budget.nested(from.at, () =>
    from.kind === 'join' ? bindJoin(from, context) : bindTable(from, context),
  );
  budget.spend(STEP_COST + source.scope.columns.length / 10);
  return source;
}
