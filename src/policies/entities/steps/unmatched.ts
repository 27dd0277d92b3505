import { column, type Expr } from '../../../sql/plan/expr.js';
import { extend, type Plan } from '../../../sql/plan/plan.js';
import type { Adoption } from '../matching.js';
import type { Tracker } from '../tracking.js';

/** Has the rows for which `isUnmatched` holds take the entities that the adoptions give them. */
export function adopting(tracker: Tracker, rows: Plan, isUnmatched: Expr, adoptions: readonly Adoption[]): Plan {
  if (adoptions.length === 0) return rows;
  const { ids } = tracker.tools;
  const staged = adoptions.map((adoption) => ({
    adoption,
    definitions: adoption.named.map((expr) => ({ id: ids.next(), expr })),
  }));
  const settled = staged.map(({ adoption, definitions }) => ({
    ...adoption,
    named: definitions.map(({ id }) => column(id)),
  }));
  const input = extend(
    rows,
    staged.flatMap(({ definitions }) => definitions),
  );
  return tracker.marked(input, { kind: 'unmatched', adoptions: settled }, isUnmatched).plan;
}
