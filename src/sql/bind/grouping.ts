import { outerReferences, referencesOf } from '../plan/correlation.js';
import { mapArgs, type ColumnRef, type Expr } from '../plan/expr.js';
import { malformed } from '../refusals.js';
import type { Binding } from './context.js';
import type { Scope } from './scope.js';
import type { Operands } from './operands.js';

/** The keys of a GROUP BY or a DISTINCT, and how expressions read above it. */
export class Grouping {
  /** One for each expression that was given, so two may be the same. */
  readonly keys: readonly ColumnRef[];
  private readonly byShape = new Map<number, ColumnRef>();

  constructor(
    expressions: readonly Expr[],
    stage: Operands,
    private readonly binding: Binding,
    private readonly scope: Scope,
    /** Whether a column comes from below the grouping, and so is out of reach above it unless it is a key. */
    private readonly isBelow: (column: ColumnRef) => boolean,
    private readonly clause: 'GROUP BY' | 'DISTINCT',
  ) {
    this.keys = expressions.map((expr) => {
      const key = this.keyFor(expr) ?? stage.columnFor(expr);
      this.byShape.set(binding.shapes.of(expr), key);
      return key;
    });
  }

  keyFor(expr: Expr): ColumnRef | undefined {
    return this.byShape.get(this.binding.shapes.of(expr));
  }

  /** Rewrites an expression in terms of the keys. Within it, a constant stays a constant even if it is also a key. */
  above(expr: Expr, whole = true): Expr {
    const key = this.keyFor(expr);
    if (key && (whole || referencesOf(expr).length > 0)) return expr.kind === 'literal' ? key : { ...key, at: expr.at };
    const references = expr.kind === 'column' ? [expr] : expr.kind === 'subquery' ? outerReferences(expr.plan) : [];
    const stray = references.find((column) => this.isBelow(column) && this.keyFor(column)?.id !== column.id);
    if (stray) throw this.ungrouped(stray);
    return mapArgs(expr, (arg) => this.above(arg, false));
  }

  private ungrouped({ id, at }: ColumnRef): Error {
    const columns = this.scope.tables.flatMap((table) => table.columns);
    const found = columns.find(({ expr }) => expr.kind === 'column' && expr.id === id);
    const name = found ? `"${found.name}"` : 'This value';
    return this.clause === 'DISTINCT'
      ? malformed(`${name} is sorted on but not selected.`, 'With DISTINCT, add it to the select list.', at)
      : malformed(`${name} is neither grouped nor aggregated.`, 'Add it to GROUP BY, or write GROUP BY ALL.', at);
  }
}
