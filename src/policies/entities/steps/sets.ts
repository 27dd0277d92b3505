/** Set operators over raw rows. Each branch keeps its own references. */
import { setAsGroups } from '../../../sql/normalize/set-operators.js';
import { column, TRUE } from '../../../sql/plan/expr.js';
import { filter, type SetStep } from '../../../sql/plan/plan.js';
import { afterUnion, isKeyedBy, type KeyedReference } from '../keys.js';
import { adoptionOf } from '../matching.js';
import { isSameReference } from '../reference.js';
import { AGGREGATE_FIRST, type Tracked, type Tracker } from '../tracking.js';
import { outerJoinHint, perEntityHint } from './blocks.js';
import { adopting } from './unmatched.js';

/** A row that EXCEPT leaves is in no branch but the first, so it must adopt the entities of the others. */
function afterExcept(tracker: Tracker, step: SetStep, survivors: Tracked): Tracked {
  const firsts = step.branches.slice(0, 1).flatMap(({ plan }) => tracker.visit(plan).raw.references);
  const isKept = (reference: KeyedReference): boolean => firsts.some((one) => isSameReference(one, reference));
  const { references } = survivors.raw;
  const kept = { references: references.filter(isKept), equal: [] };
  const removed = references.filter((reference) => !isKept(reference));
  const adoptions = removed.flatMap((reference) => {
    const named = reference.keys.flatMap((part) => [...part].slice(0, 1).map((id) => column(id)));
    const adoption = reference.isEntangled ? undefined : adoptionOf({ reference, named }, removed, kept);
    if (adoption) return [adoption];
    const lift = tracker.tools.releaseOf(reference.use.kind).liftedBy('unmatched', reference);
    tracker.refuse(
      'EXCEPT across datasets',
      reference,
      `${lift} Until then, INTERSECT counts what both have.`.trim(),
      step.at,
    );
    return [];
  });
  return { ...survivors, plan: adopting(tracker, survivors.plan, TRUE, adoptions) };
}

export function trackSet(tracker: Tracker, step: SetStep, carried: Tracked): Tracked {
  const first = carried.raw.references[0] ?? carried.lookups[0]?.matches[0]?.reference;
  if (first && step.recursion !== undefined) tracker.refuse('Recursion', first, AGGREGATE_FIRST, step.at);
  if (carried.raw.references.length === 0) return carried;
  const inputs = step.branches.map(({ plan }) => tracker.visit(plan).raw);
  const united = { ...carried, raw: afterUnion(step, inputs) };
  if ((step.operator === 'union' && step.all) || step.recursion !== undefined) return united;
  // The rows are compared as they are, so a column that an entity owns cannot stand for its key here.
  const mixed = united.raw.references.find((reference) => !isKeyedBy(reference, step.columns));
  if (mixed) {
    const hint =
      outerJoinHint(tracker, united.raw, step.columns) ??
      perEntityHint(mixed, (keys) => `Select ${keys} in every branch`);
    tracker.refuse(`${step.operator.toUpperCase()} across entities`, mixed, hint, step.at);
    return united;
  }
  const { groups, keeps } = setAsGroups(step, tracker.tools.ids);
  const survivors = tracker.visit(filter(groups, keeps));
  return step.operator === 'except' ? afterExcept(tracker, step, survivors) : survivors;
}
