/**
 * UNPIVOT, as an UNNEST of lists. A value thus derives from every column that goes into its list.
 *
 *     t UNPIVOT (v FOR n IN (a, b))    is    SELECT <t's other columns>, UNNEST(['a', 'b']) AS n, UNNEST([a, b]) AS v
 */
import { referencesOf } from '../plan/correlation.js';
import { allOf, apply, column, NULL, text, type Expr } from '../plan/expr.js';
import { filter } from '../plan/plan.js';
import { malformed } from '../refusals.js';
import type { Star, Unpivot, UnpivotEntry } from '../syntax.js';
import type { Context, FromItem, NamedRelation } from './context.js';
import { bindExpression } from './expression.js';
import type { Site } from './names.js';
import { Operands } from './operands.js';
import type { Scope, ScopeColumn } from './scope.js';
import { expandStar } from './select-list.js';
import { unnested } from './table-function.js';

interface Entry {
  readonly label: string;
  readonly values: readonly Expr[];
}

function columnsReadBy(values: readonly Expr[], scope: Scope): ScopeColumn[] {
  const read = new Set(values.flatMap(referencesOf).map(({ id }) => id));
  return scope.columns.filter(({ expr }) => referencesOf(expr).some(({ id }) => read.has(id)));
}

function bindEntry(entry: UnpivotEntry | Star, at: number, site: Site): Entry[] {
  if (entry.kind === 'star') return expandStar(entry, site).map(({ name, expr }) => ({ label: name, values: [expr] }));
  const values = entry.values.map((value) => bindExpression(value, site));
  const nameOf = (value: Expr): string => {
    site.context.binding.budget.spend(site.scope.columns.length / 100);
    const [only, ...others] = columnsReadBy([value], site.scope);
    if (only && others.length === 0) return only.name;
    throw malformed('An entry of the UNPIVOT is not of one column, and so has no name.', 'Give it one with AS.', at);
  };
  return [{ label: entry.alias ?? values.map(nameOf).join('_'), values }];
}

export function bindUnpivot(unpivot: Unpivot, { plan: rows, scope }: FromItem, context: Context): NamedRelation {
  const { binding } = context;
  const { at, nameColumn, valueColumns } = unpivot;
  const entries = unpivot.entries.flatMap((entry) => bindEntry(entry, at, { context, scope }));
  if (entries.length === 0 || entries.some(({ values }) => values.length !== valueColumns.length)) {
    const message = 'The entries of the UNPIVOT do not match its columns of values.';
    throw malformed(message, 'Give at least one entry, and in each one column for each column of values.', at);
  }
  const listOf = (name: string, item: (entry: Entry) => Expr | undefined): { name: string; expr: Expr } => ({
    name,
    expr: { kind: 'apply', name: 'list_value', args: entries.map((entry) => item(entry) ?? NULL), at },
  });
  const lists = [
    listOf(nameColumn, ({ label }) => text(label)),
    ...valueColumns.map((name, index) => listOf(name, ({ values }) => values[index])),
  ];
  const copies = unnested(rows, lists, at, binding);
  const isPresent = allOf(copies.columns.slice(1).map((id) => apply('is_not_null', column(id))));

  const read = new Set(
    columnsReadBy(
      entries.flatMap(({ values }) => values),
      scope,
    ),
  );
  const kept = scope.columns.filter((each) => !read.has(each));
  const stage = new Operands(binding, scope);
  const columns = [...kept.map(({ expr }) => stage.define(expr).id), ...copies.columns];
  const plan = stage.over(filter(copies.plan, unpivot.includeNulls ? undefined : isPresent));
  return { plan, columns, names: [...kept.map(({ name }) => name), ...copies.names] };
}
