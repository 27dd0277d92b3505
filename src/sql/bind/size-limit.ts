import type { QueryLimits } from '../../common/limits.js';
import { argsOf, type ColumnId, type Expr } from '../plan/expr.js';
import type { Plan } from '../plan/plan.js';
import { tooDeep, tooLarge } from '../refusals.js';

/** What a block or a table costs, in expressions. */
export const STEP_COST = 25;

/** A long constant is written out each time that its parameter or alias stands. */
const CHARACTERS_A_NODE = 100;

/** How many times the engine copies an operator's first operand as it plans. */
function copiesOfOperand(expr: Expr): number {
  if (expr.kind !== 'apply') return 1;
  if (expr.name === 'between') return 2;
  const staysWhole = expr.args.length > 6 && expr.args.slice(1).every((arg) => arg.kind === 'literal');
  return expr.name === 'in' && !staysWhole ? expr.args.length - 1 : 1;
}

/**
 * Bounds the size of a query once all that it reuses is written out. A short text can stand for an exponential one,
 * and the engine cannot be interrupted while it plans.
 */
export class SizeLimit {
  /** The size of what has been placed in the plan. */
  private size = 0;
  /** All that was bound so far, placed or not. */
  private work = 0;
  private depth = 0;
  private readonly subqueries = new Map<Plan, number>();
  private readonly written = new WeakMap<Expr, number>();
  private readonly inlined = new WeakMap<Expr, number>();
  private readonly columns = new Map<ColumnId, number>();

  constructor(private readonly limits: QueryLimits) {}

  spend(amount: number): void {
    this.size += amount;
    this.work += amount;
    if (this.size > this.limits.expandedNodes || this.work > 4 * this.limits.expandedNodes) {
      throw tooLarge(this.limits);
    }
  }

  nested<T>(at: number, bind: () => T): T {
    if (++this.depth > this.limits.nesting) throw tooDeep(this.limits.nesting, at);
    const result = bind();
    this.depth--;
    return result;
  }

  /** A subquery is paid for with the expression that holds it, each time that is placed. */
  subquery<T extends { readonly plan: Plan }>(bind: () => T): T {
    const before = this.size;
    const result = bind();
    this.subqueries.set(result.plan, this.size - before);
    this.size = before;
    return result;
  }

  /** Refuses an expression that would be too large to walk. */
  checked(expr: Expr): Expr {
    this.work++;
    if (this.weigh(expr, false) > this.limits.expandedNodes) throw tooLarge(this.limits);
    return expr;
  }

  place(expr: Expr): void {
    this.spend(this.weigh(expr, false));
  }

  /** The engine pushes a condition down by writing each column's definition into it. */
  placeCondition(condition: Expr | undefined): void {
    if (condition) this.spend(this.weigh(condition, true));
  }

  define(id: ColumnId, alternatives: readonly Expr[]): void {
    let weight = 0;
    for (const expr of alternatives) weight += this.weigh(expr, true);
    this.columns.set(id, weight);
  }

  private weigh(expr: Expr, inline: boolean): number {
    if (expr.kind === 'column') return (inline && this.columns.get(expr.id)) || 1;
    if (expr.kind === 'literal') return 1 + Math.floor(expr.text.length / CHARACTERS_A_NODE);
    const memo = inline ? this.inlined : this.written;
    let weight = memo.get(expr);
    if (weight === undefined) {
      weight = expr.kind === 'subquery' ? (this.subqueries.get(expr.plan) ?? 1) : 1;
      for (const [index, arg] of argsOf(expr).entries()) {
        weight += this.weigh(arg, inline) * (index === 0 ? copiesOfOperand(expr) : 1);
      }
      memo.set(expr, weight);
    }
    return weight;
  }
}
