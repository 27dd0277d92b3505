/**
 * Follows raw rows up a plan, and decides at which block they are released.
 *
 *     SELECT city, COUNT(*) FROM people GROUP BY city    passes: the block aggregates the raw rows
 *     SELECT city FROM people                            AGGREGATION_REQUIRED: raw rows reach the result
 *
 * Each step does one of three things with raw rows. It **carries** them if each row that it gives depends on one entity
 * of each reference. It **releases** them if it aggregates across entities. Any other step is **refused**.
 */
import { groupBy } from '../../common/collections.js';
import { Refusal } from '../../common/refusal.js';
import { lateralReferences, outerReferences } from '../../sql/plan/correlation.js';
import type { Plan } from '../../sql/plan/plan.js';
import { inputsOf, mapInputs, stepsOf, subqueriesOf } from '../../sql/plan/walk.js';
import { afterCondition, afterDefinitions, rawRowsOf, together } from './keys.js';
import type { Reference } from './reference.js';
import { trackAggregate, trackSort, trackWindow } from './steps/blocks.js';
import { trackJoin } from './steps/joins.js';
import { trackSet } from './steps/sets.js';
import { pinned, withLookups, withReleasedSubqueries } from './steps/subqueries.js';
import { AGGREGATE_FIRST, Tracker, type Tracked, type Tracking, type TrackingTools } from './tracking.js';

class PlanTracker extends Tracker {
  private readonly known = new Map<Plan, Tracked>();

  visit(plan: Plan): Tracked {
    const tracked = this.known.get(plan) ?? this.track(plan);
    this.known.set(plan, tracked).set(tracked.plan, tracked);
    return tracked;
  }

  private track(original: Plan): Tracked {
    const inputs = inputsOf(original).map((input) => this.visit(input));
    const isChanged = inputsOf(original).some((input) => this.visit(input).plan !== input);
    const step = isChanged ? mapInputs(original, (input) => this.visit(input).plan) : original;
    const raw = together(inputs.map((input) => input.raw));
    const tracked = this.treat(step, { plan: step, raw, lookups: inputs.flatMap(({ lookups }) => lookups) });
    // A step may make its own input raw, by a subquery.
    const [reader] = [...raw.references, ...tracked.raw.references];
    if (reader) this.checkCorrelated(step, reader);
    for (const [kind, references] of groupBy(raw.references, ({ use }) => use.kind)) {
      this.judge(() => this.tools.releaseOf(kind).checkStep(step, references, this.tools.lineage));
    }
    return tracked;
  }

  private checkCorrelated(step: Plan, reader: Reference): void {
    const lateral = step.kind === 'join' && lateralReferences(step).length > 0 ? [step.right] : [];
    for (const plan of [...subqueriesOf(step).map((subquery) => subquery.plan), ...lateral]) {
      const [correlated] = outerReferences(plan);
      if (!correlated) continue;
      this.correlates = true;
      // One row's value could decide whether the query ever ends.
      if ([...stepsOf(plan)].some(({ kind }) => kind === 'recur')) {
        this.refuse('Recursion in a correlated subquery', reader, 'Join to the recursive CTE instead.', correlated.at);
      }
    }
  }

  /** The table of steps. `carried` is the step with its inputs' raw rows as they are. */
  private treat(step: Plan, carried: Tracked): Tracked {
    const [first] = carried.raw.references;
    switch (step.kind) {
      case 'scan':
        return { ...carried, raw: rawRowsOf(step) };
      case 'values':
        return { ...carried, plan: withReleasedSubqueries(this, step, undefined) };
      case 'recur':
      case 'unnest':
        return carried;
      case 'shared':
        // Each reference to raw rows is counted by itself, so they cannot be computed once for all.
        return first ? { ...carried, plan: step.input } : carried;
      case 'extend': {
        const tracked = withLookups(this, step, carried);
        return { ...tracked, raw: afterDefinitions(tracked.raw, step.definitions) };
      }
      case 'filter': {
        const tracked = withLookups(this, step, carried);
        return pinned(this, { ...tracked, raw: afterCondition(tracked.raw, step.condition) }, step.condition);
      }
      case 'join':
        return trackJoin(this, step, carried);
      case 'set':
        return trackSet(this, step, carried);
      case 'aggregate':
        return first ? trackAggregate(this, step, carried, first) : carried;
      case 'window':
        return first ? trackWindow(this, step, carried) : carried;
      case 'sort':
        return first ? trackSort(this, step, carried, first) : carried;
      case 'sample':
        if (first) this.refuse('Sampling', first, AGGREGATE_FIRST, step.sample.at);
        return carried;
    }
  }
}

/** Refuses a plan that would show raw rows, or that would let one entity's row depend on another's. */
export function trackEntities(query: Plan, tools: TrackingTools): Tracking {
  const tracker = new PlanTracker(tools);
  const { plan, raw, lookups } = tracker.visit(query);
  const [reference] = raw.references;
  if (reference) {
    const refusal = tools.releaseOf(reference.use.kind).refuseRaw(reference, 'the result', reference.scan.at);
    if (tracker.deferred.size === 0) throw refusal;
    const hint = `A block that groups by the entity key leaves single rows. ${refusal.hint}`;
    throw new Refusal(refusal.code, refusal.message, hint, refusal.offset);
  }
  if (tracker.postponed) throw tracker.postponed;
  if (lookups.length > 0) throw new Error('Internal error: no row answers for a lookup');
  const { marks, deferred, released, unmatched, dropsNullKeys, correlates } = tracker;
  return { plan, marks, deferred, released, unmatched, dropsNullKeys, correlates };
}
