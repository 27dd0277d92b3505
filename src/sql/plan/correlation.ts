import { partsOf, type ColumnId, type ColumnRef, type Expr } from './expr.js';
import type { JoinStep, Plan } from './plan.js';
import { definedBy, partsIn, stepsOf } from './walk.js';

/** The columns that a plan makes, at any depth. */
export function columnsWithin(plan: Plan): Set<ColumnId> {
  return new Set([...stepsOf(plan)].flatMap(definedBy));
}

const known = new WeakMap<Plan, readonly ColumnRef[]>();

/** A plan's references to columns of an enclosing query. With none, it is not correlated. */
export function outerReferences(plan: Plan): readonly ColumnRef[] {
  let references = known.get(plan);
  if (!references) {
    const own = columnsWithin(plan);
    const parts = partsIn(stepsOf(plan));
    references = parts.filter((part): part is ColumnRef => part.kind === 'column' && !own.has(part.id));
    known.set(plan, references);
  }
  return references;
}

/** The references that a join's right side makes to its left. With any, the join is lateral. */
export function lateralReferences({ left, right }: JoinStep): ColumnRef[] {
  const references = outerReferences(right);
  if (references.length === 0) return [];
  const ofLeft = columnsWithin(left);
  return references.filter(({ id }) => ofLeft.has(id));
}

/** The columns that an expression takes from the row that it is computed on, or from an enclosing query. */
export function referencesOf(expr: Expr): ColumnRef[] {
  return partsOf(expr).flatMap((part) =>
    part.kind === 'column' ? [part] : part.kind === 'subquery' ? outerReferences(part.plan) : [],
  );
}
