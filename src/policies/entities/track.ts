/**
 * Follows raw rows up a plan, and decides at which block they are released.
 *
 *     SELECT city, COUNT(*) FROM people GROUP BY city    passes: the block aggregates the raw rows
 *     SELECT city FROM people                            AGGREGATION_REQUIRED: raw rows reach the result
 */
import { groupBy } from '../../common/collections.js';
import { Refusal } from '../../common/refusal.js';
import { outerReferences } from '../../sql/plan/correlation.js';
import type { Lineage } from '../../sql/plan/lineage.js';
import type { Plan } from '../../sql/plan/plan.js';
import { inputsOf, subqueriesOf } from '../../sql/plan/walk.js';
import { defers } from './deferral.js';
import { policyOf, referencesOfScan, type Reference } from './reference.js';
import type { ReleaseOf } from './release.js';
import { treatmentOf } from './treatments.js';

function notSupported(what: string, reference: Reference, hint: string, at: number | undefined): Refusal {
  return new Refusal(
    'UNSUPPORTED_SQL',
    `${what} is not supported over single rows under ${policyOf(reference)}.`,
    hint,
    at,
  );
}

class Tracker {
  readonly deferred = new Set<number>();
  /** The first refusal of any other kind. It waits, because AGGREGATION_REQUIRED says more. */
  postponed: Refusal | undefined;

  constructor(
    private readonly lineage: Lineage,
    private readonly releaseOf: ReleaseOf,
  ) {}

  mustBeAggregated(plan: Plan, where: string, at?: number): void {
    const [reference] = this.rawIn(plan);
    if (reference) throw this.releaseOf(reference.use.kind).refuseRaw(reference, where, at ?? reference.scan.at);
  }

  /** The references whose rows are still raw above a step. */
  private rawIn(step: Plan): readonly Reference[] {
    for (const { plan, at } of subqueriesOf(step)) this.mustBeAggregated(plan, 'a subquery’s result', at);
    if (step.kind === 'scan') return referencesOfScan(step);
    const onlyTests = step.kind === 'join' && (step.type === 'semi' || step.type === 'anti');
    if (onlyTests) this.mustBeAggregated(step.right, `the right side of a ${step.type.toUpperCase()} join`, step.at);
    const raw = (onlyTests ? [step.left] : inputsOf(step)).flatMap((input) => this.rawIn(input));
    const [first] = raw;
    if (!first) return [];
    try {
      this.judge(step, raw, first);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.postponed ??= error;
    }
    if (step.kind !== 'aggregate') return raw;
    if (!defers(step, raw, this.lineage)) return [];
    this.deferred.add(step.id);
    return raw;
  }

  private judge(step: Plan, raw: readonly Reference[], first: Reference): void {
    const blocks = [...subqueriesOf(step).map(({ plan }) => plan), ...(step.kind === 'join' ? [step.right] : [])];
    const [correlated] = (step.kind === 'aggregate' ? [step] : blocks).flatMap((plan) => outerReferences(plan));
    if (correlated)
      throw notSupported('A correlated subquery', first, 'Write it as a join, then aggregate.', correlated.at);
    const treatment = treatmentOf(step, raw, this.lineage);
    if (treatment.kind === 'refuse') {
      const hint = 'Aggregate in a subquery first, and apply it to that subquery’s rows.';
      throw notSupported(treatment.what, first, hint, treatment.at);
    }
    const byKind = groupBy(raw, ({ use }) => use.kind);
    if (treatment.kind === 'release' && step.kind === 'aggregate') {
      const hint = 'Aggregate each dataset by itself.';
      if (byKind.size > 1) throw notSupported('A block under two kinds of release', first, hint, step.at);
      this.releaseOf(first.use.kind).checkBlock(step, raw);
    }
    for (const [kind, references] of byKind) this.releaseOf(kind).checkStep(step, references, this.lineage);
  }
}

/** Refuses a plan that would show raw rows. Gives the ids of the blocks that group by entity and leave their rows raw. */
export function trackEntities(plan: Plan, lineage: Lineage, releaseOf: ReleaseOf): ReadonlySet<number> {
  const tracker = new Tracker(lineage, releaseOf);
  tracker.mustBeAggregated(plan, 'the result');
  if (tracker.postponed) throw tracker.postponed;
  return tracker.deferred;
}
