import { column, placeOf, type ColumnRef, type Expr } from '../plan/expr.js';
import { extend, type Definition, type Plan } from '../plan/plan.js';
import type { Binding } from './context.js';
import type { Scope } from './scope.js';

/** Gathers the expressions that must become columns before a step that takes only columns. */
export class Operands {
  private readonly definitions: Definition[] = [];
  private readonly byShape = new Map<number, ColumnRef>();

  constructor(
    private readonly binding: Binding,
    private readonly scope: Scope,
  ) {}

  /** A column with the expression's value. Equal expressions share one. */
  columnFor(expr: Expr): ColumnRef {
    if (expr.kind === 'column' && this.scope.owns(expr.id)) return expr;
    const shape = this.binding.shapes.of(expr);
    const staged = this.byShape.get(shape) ?? this.define(expr);
    this.byShape.set(shape, staged);
    return staged;
  }

  /** A new column with the expression's value. */
  define(expr: Expr): ColumnRef {
    const id = this.binding.ids.next();
    this.binding.budget.place(expr);
    this.binding.budget.define(id, [expr]);
    this.definitions.push({ id, expr });
    return column(id, placeOf(expr));
  }

  over(input: Plan): Plan {
    return extend(input, this.definitions);
  }
}
