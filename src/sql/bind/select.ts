import type { ColumnId, ColumnRef, Expr } from '../plan/expr.js';
import { filter, UNIT, type Plan } from '../plan/plan.js';
import { malformed } from '../refusals.js';
import type { Select } from '../syntax.js';
import { mapOrder, settleCall, settleWindow, type PendingCall } from './select-calls.js';
import type { Context, NamedRelation, FromItem } from './context.js';
import { bindFrom } from './from.js';
import { Grouping } from './grouping.js';
import { sorted } from './ordering.js';
import { Scope } from './scope.js';
import { bindClauses, type SelectClauses } from './select-clauses.js';
import { Operands } from './operands.js';

function unique(columns: readonly ColumnRef[]): ColumnId[] {
  return [...new Set(columns.map(({ id }) => id))];
}

/** Builds the steps of one SELECT, in the order that SQL runs them. */
class SelectBuilder {
  private plan: Plan;
  private readonly scope: Scope;
  private readonly clauses: SelectClauses;
  /** Rewrites one of the clauses' expressions so that it can be computed on the plan so far. */
  private current = (expr: Expr): Expr => expr;

  constructor(
    private readonly select: Select,
    source: FromItem,
    private readonly context: Context,
  ) {
    this.plan = select.sample ? { kind: 'sample', input: source.plan, sample: select.sample } : source.plan;
    this.scope = source.scope;
    this.clauses = bindClauses(select, source.scope, context);
  }

  build(): NamedRelation {
    const { where, keys, having, qualify } = this.clauses;
    this.keep(where);
    if (keys) this.group(keys);
    this.keep(having);
    this.window();
    this.keep(qualify);
    this.unnest();
    if (this.select.distinct === true) this.distinct();
    return this.output();
  }

  private stage(): Operands {
    return new Operands(this.context.binding, this.scope);
  }

  private keep(condition: Expr | undefined): void {
    this.context.binding.budget.placeCondition(condition);
    this.plan = filter(this.plan, condition && this.current(condition));
  }

  private group(expressions: readonly Expr[]): void {
    const { binding, outermost } = this.context;
    const stage = this.stage();
    const isBelow = ({ id }: ColumnRef): boolean => this.scope.owns(id);
    const grouping = new Grouping(expressions, stage, binding, this.scope, isBelow, 'GROUP BY');
    const keyOnly = (call: PendingCall) => (expr: Expr) => {
      const key = grouping.keyFor(expr);
      if (!key) throw malformed('GROUPING takes only keys of the GROUP BY.', 'Pass it a key.', call.at);
      return key;
    };
    const calls = [...this.clauses.block.aggregates].map(([id, call]) =>
      settleCall(id, call, call.name === 'grouping' ? keyOnly(call) : (expr) => stage.columnFor(expr)),
    );
    const { groupingSets, at } = this.select;
    const sets = groupingSets.map((set) => unique(set.flatMap((index) => grouping.keys[index] ?? [])));
    binding.budget.spend(groupingSets.flat().length);
    this.plan = {
      ...{ kind: 'aggregate', id: binding.ids.next(), at: grouping.keys[0]?.at ?? at, outermost, calls },
      input: stage.over(this.plan),
      keys: unique(grouping.keys),
      sets: sets.length > 1 ? sets : undefined,
    };
    this.current = (expr) => grouping.above(expr);
  }

  private window(): void {
    const stage = this.stage();
    const toColumn = (expr: Expr): ColumnRef => stage.columnFor(this.current(expr));
    const calls = [...this.clauses.block.windows].map(([id, call]) => settleWindow(id, call, toColumn));
    if (calls.length > 0) this.plan = { kind: 'window', input: stage.over(this.plan), calls };
  }

  private unnest(): void {
    const stage = this.stage();
    const items = [...this.clauses.block.unnests].map(([id, list]) => ({
      id,
      list: stage.columnFor(this.current(list)),
    }));
    if (items.length > 0) this.plan = { kind: 'unnest', at: items[0]?.list.at, input: stage.over(this.plan), items };
  }

  private distinct(): void {
    const { binding, outermost } = this.context;
    const { current } = this;
    const stage = this.stage();
    const selected = this.clauses.outputs.map(({ expr }) => current(expr));
    const grouping = new Grouping(selected, stage, binding, this.scope, () => true, 'DISTINCT');
    const step = { kind: 'aggregate', id: binding.ids.next(), at: this.select.at, outermost, calls: [] } as const;
    this.plan = { ...step, input: stage.over(this.plan), keys: unique(grouping.keys) };
    this.current = (expr) => grouping.above(current(expr));
  }

  private output(): NamedRelation {
    const { outputs, order, distinctOn } = this.clauses;
    const { shapes } = this.context.binding;
    const stage = this.stage();
    const defined = outputs.map(({ expr }) => [shapes.of(expr), stage.define(this.current(expr))] as const);
    const byShape = new Map(defined);
    const toColumn = (expr: Expr): ColumnRef => byShape.get(shapes.of(expr)) ?? stage.columnFor(this.current(expr));
    const keys = { order: mapOrder(order, toColumn), distinctOn: distinctOn.map(toColumn) };
    return {
      plan: sorted(stage.over(this.plan), this.select, keys, this.context),
      columns: defined.map(([, { id }]) => id),
      names: outputs.map(({ name }) => name),
    };
  }
}

export function bindSelect(select: Select, context: Context): NamedRelation {
  const source = select.from ? bindFrom(select.from, context) : { plan: UNIT, scope: new Scope([], [], context.outer) };
  return new SelectBuilder(select, source, context).build();
}
