/**
 * PIVOT, as the aggregate step that it is short for.
 *
 *     t PIVOT (SUM(x) FOR y IN ('a'))    is    SELECT <t's other columns>, SUM(x) FILTER (WHERE y = 'a') AS a … GROUP BY ALL
 */
import { referencesOf } from '../plan/correlation.js';
import { allOf, apply, text, type ColumnRef, type Expr } from '../plan/expr.js';
import type { Plan } from '../plan/plan.js';
import { malformed } from '../refusals.js';
import type { Item, Literal, Pivot, PivotAxis } from '../syntax.js';
import type { Context, FromItem, NamedRelation, Output } from './context.js';
import { bindExpression } from './expression.js';
import { Grouping } from './grouping.js';
import { used, type Site } from './names.js';
import { Operands } from './operands.js';
import type { Scope } from './scope.js';
import { operandsOf, SelectCalls, settleCall } from './select-calls.js';

/** The rows that go into one column of the result, and the parts of its name. */
interface Cell {
  readonly labels: readonly string[];
  readonly conditions: readonly Expr[];
}

/** A value that is not of the operand's type matches no row. */
function matches(operand: Expr, value: Literal, at: number): Expr {
  if (value.type === 'NULL') return apply('is_null', operand);
  // Text takes the type of what it is compared with, so `IN (1, 2)` suits a column of numbers and one of text.
  const comparand = value.type === 'INTEGER' || value.type === 'BOOLEAN' ? text(value.text) : value;
  return apply('try', { ...apply('=', operand, comparand), at });
}

function cellsOf({ expressions, entries }: PivotAxis, at: number, site: Site): Cell[] {
  const operands = expressions.map((expression) => bindExpression(expression, site));
  return entries.map(({ values, alias }) => {
    if (values.length !== operands.length) {
      const message = `An entry of the PIVOT has ${values.length} values for ${operands.length} columns.`;
      throw malformed(message, 'Give each entry one value for each column.', at);
    }
    return {
      labels: alias === undefined ? values.map(({ type, text }) => (type === 'NULL' ? type : text)) : [alias],
      conditions: values.flatMap((value, index) => {
        const operand = operands[index];
        return operand ? matches(operand, value, at) : [];
      }),
    };
  });
}

function bindCells({ axes, aggregates, at }: Pivot, block: SelectCalls, scope: Scope, context: Context): Output[] {
  const { budget, labels } = context.binding;
  budget.spend(axes.reduce((count, { entries }) => count * entries.length, aggregates.length * axes.length));
  const cells = axes
    .map((axis) => cellsOf(axis, at, { context, scope }))
    .reduce((all, next) =>
      all.flatMap((a) =>
        next.map((b) => ({ labels: [...a.labels, ...b.labels], conditions: [...a.conditions, ...b.conditions] })),
      ),
    );
  const suffixOf = (item: Item): string[] =>
    item.alias === undefined && aggregates.length === 1 ? [] : [item.alias ?? labels.get(item) ?? ''];
  return cells.flatMap((cell) =>
    aggregates.map((item) => {
      const site = { context, scope, block, cell: allOf(cell.conditions) };
      const expr = block.withoutWindows(bindExpression(item.expression, site), 'a PIVOT');
      if (block.holdsCall(expr)) return { name: [...cell.labels, ...suffixOf(item)].join('_'), expr };
      throw malformed('A PIVOT needs an aggregate here.', 'Write one, such as SUM(x).', item.expression.at);
    }),
  );
}

function keysOf({ groups, at }: Pivot, block: SelectCalls, scope: Scope, { binding }: Context): Output[] {
  const operands = [...block.aggregates.values()].flatMap(operandsOf);
  const read = new Set(operands.flatMap(referencesOf).map(({ id }) => id));
  if (groups.length === 0)
    return scope.columns.filter(({ expr }) => !referencesOf(expr).some(({ id }) => read.has(id)));
  return groups.map((name) => {
    const found = scope.findOwn([name], at);
    if (!found) throw scope.notFound([name], at);
    return { name: found.name, expr: used(binding, found.expr, at) };
  });
}

export function bindPivot(pivot: Pivot, { plan: rows, scope }: FromItem, context: Context): NamedRelation {
  const { binding } = context;
  const block = new SelectCalls(binding);
  const cells = bindCells(pivot, block, scope, context);
  const keys = keysOf(pivot, block, scope, context);

  const [below, above] = [new Operands(binding, scope), new Operands(binding, scope)];
  const isBelow = ({ id }: ColumnRef): boolean => scope.owns(id);
  const grouping = new Grouping(
    keys.map(({ expr }) => expr),
    below,
    binding,
    scope,
    isBelow,
    'GROUP BY',
  );
  const calls = [...block.aggregates].map(([id, call]) => settleCall(id, call, (expr) => below.columnFor(expr)));
  const step: Plan = {
    ...{ kind: 'aggregate', id: binding.ids.next(), at: pivot.at, outermost: false, calls },
    input: below.over(rows),
    keys: [...new Set(grouping.keys.map(({ id }) => id))],
  };
  const outputs = [...keys, ...cells];
  const columns = outputs.map(({ expr }) => above.define(grouping.above(expr)).id);
  return { plan: above.over(step), columns, names: outputs.map(({ name }) => name) };
}
