import { referencesOf } from '../plan/correlation.js';
import { column, type ColumnId, type ColumnRef, type Expr } from '../plan/expr.js';
import type { AggregateCall, WindowCall } from '../plan/plan.js';
import { malformed } from '../refusals.js';
import type { Frame, Ordering } from '../syntax.js';
import type { Binding } from './context.js';

/** An aggregate or window call whose arguments are still expressions. */
export interface PendingCall {
  readonly at: number;
  readonly name: string;
  readonly values: readonly Expr[];
  readonly constants: readonly Expr[];
  readonly distinct: boolean;
  readonly filter: Expr | undefined;
  readonly order: readonly Ordering<Expr>[];
}

export interface PendingWindow extends PendingCall {
  readonly partition: readonly Expr[];
  readonly windowOrder: readonly Ordering<Expr>[];
  readonly frame: Frame<Expr>;
  readonly ignoreNulls: boolean;
}

export const UNNEST_IN_FROM = 'Write it in FROM, as in FROM orders, UNNEST(tags) AS t(tag).';

type ToColumn = (expr: Expr) => ColumnRef;

export function operandsOf({ values, filter, order }: PendingCall): Expr[] {
  return [...values, ...(filter ? [filter] : []), ...order.map(({ key }) => key)];
}

export function mapOrder<A, B>(order: readonly Ordering<A>[], change: (key: A) => B): Ordering<B>[] {
  return order.map((ordering) => ({ ...ordering, key: change(ordering.key) }));
}

export function settleCall(id: ColumnId, call: PendingCall, toColumn: ToColumn): AggregateCall {
  const { values, filter, order } = call;
  return {
    ...call,
    id,
    values: values.map(toColumn),
    filter: filter && toColumn(filter),
    order: mapOrder(order, toColumn),
  };
}

export function settleWindow(id: ColumnId, call: PendingWindow, toColumn: ToColumn): WindowCall {
  const { frame, ignoreNulls } = call;
  const over = { partition: call.partition.map(toColumn), windowOrder: mapOrder(call.windowOrder, toColumn) };
  return { ...settleCall(id, call, toColumn), ...over, frame, ignoreNulls };
}

/** The aggregate, window and UNNEST calls of one SELECT. In the block's expressions, each call stands as its column. */
export class SelectCalls {
  readonly aggregates = new Map<ColumnId, PendingCall>();
  readonly windows = new Map<ColumnId, PendingWindow>();
  /** The list of each UNNEST, by the column that holds its items. */
  readonly unnests = new Map<ColumnId, Expr>();
  private readonly byShape = new Map<string, ColumnId>();

  constructor(private readonly binding: Binding) {}

  addAggregate(call: PendingCall): ColumnRef {
    const shapes = [...operandsOf(call), ...call.constants].map((expr) => this.binding.shapes.of(expr));
    const directions = call.order.map(({ descending, nullsFirst }) => [descending, nullsFirst]);
    const shape = JSON.stringify([call.name, call.distinct, call.values.length, !call.filter, directions, shapes]);
    const id = this.byShape.get(shape) ?? this.binding.ids.next();
    this.byShape.set(shape, id);
    if (!this.aggregates.has(id)) this.aggregates.set(id, call);
    return column(id, call.at);
  }

  addWindow(call: PendingWindow): ColumnRef {
    const id = this.binding.ids.next();
    this.windows.set(id, call);
    return column(id, call.at);
  }

  addUnnest(list: Expr, at: number): ColumnRef {
    const shape = `unnest ${this.binding.shapes.of(list)}`;
    const id = this.byShape.get(shape) ?? this.binding.ids.next();
    this.byShape.set(shape, id);
    this.unnests.set(id, list);
    return column(id, at);
  }

  holdsCall(expr: Expr): boolean {
    return referencesOf(expr).some(({ id }) => this.aggregates.has(id) || this.windows.has(id) || this.unnests.has(id));
  }

  withoutUnnests(expr: Expr, place: string): Expr {
    const found = referencesOf(expr).find(({ id }) => this.unnests.has(id));
    if (!found) return expr;
    throw malformed(`UNNEST cannot stand in ${place}.`, UNNEST_IN_FROM, found.at);
  }

  withoutWindows(expr: Expr, place: string): Expr {
    const found = referencesOf(expr).find(({ id }) => this.windows.has(id));
    if (!found) return this.withoutUnnests(expr, place);
    const hint = 'Compute it in a subquery, or filter on it with QUALIFY.';
    throw malformed(`A window function cannot stand in ${place}.`, hint, found.at);
  }

  withoutCalls(expr: Expr, place: string): Expr {
    const found = referencesOf(expr).find(({ id }) => this.aggregates.has(id));
    if (!found) return this.withoutWindows(expr, place);
    const hint = 'Compute it in a subquery, or filter on it with HAVING.';
    throw malformed(`An aggregate cannot stand in ${place}.`, hint, found.at);
  }
}
