/**
 * Subqueries over raw rows. In
 *
 *     SELECT COUNT(*) FROM sales s WHERE EXISTS (SELECT 1 FROM ads a WHERE a.person = s.person AND a.day < s.day)
 *
 * the inner filter **pins** `ads` to the entity that the outer row names. Whatever the subquery then computes depends on
 * that entity alone, so the subquery runs as it was written. The outer row **looks up** whose rows it found, and is raw
 * for `ads` from there on.
 */
import { exists, inAsExists } from '../../../sql/normalize/subqueries.js';
import { columnsWithin, outerReferences } from '../../../sql/plan/correlation.js';
import { allOf, apply, column, conjuncts, mapArgs, onlyIf } from '../../../sql/plan/expr.js';
import type { Expr, SubqueryExpr } from '../../../sql/plan/expr.js';
import type { Extend, Filter, Plan } from '../../../sql/plan/plan.js';
import { sizeOf } from '../../../sql/plan/size.js';
import { mapExpressions, mapSubqueries, subqueriesOf } from '../../../sql/plan/walk.js';
import { tooLarge } from '../../../sql/refusals.js';
import { NOT_RAW, type KeyedReference, type RawRows } from '../keys.js';
import { adoptionOf, isPlainMatch, matchesIn, namingColumns, type Match } from '../matching.js';
import type { Reference } from '../reference.js';
import type { Lookup, Tracked, Tracker } from '../tracking.js';
import { adopting } from './unmatched.js';

const IN_SUBQUERY = 'a subquery’s result';

/** What becomes of a row for which a subquery finds nothing. */
type Unmatched =
  /** The subquery is a whole term of the filter. */
  | 'dropped'
  /** It stays, as in an outer join. */
  | 'kept'
  /** It is the very thing that is asked for, as by NOT EXISTS, so it must be able to count. */
  | 'sought';

/** Within a correlated subquery, rows whose keys all equal something of the enclosing row are that row's to answer for. */
export function pinned(tracker: Tracker, tracked: Tracked, condition: Expr | undefined): Tracked {
  const { plan, raw, lookups } = tracked;
  if (raw.references.length === 0 || outerReferences(plan).length === 0) return tracked;
  const own = columnsWithin(plan);
  const matches = matchesIn(raw, condition, (id) => !own.has(id));
  if (matches.length < raw.references.length) return tracked;
  const above = tracker.marked(plan, { kind: 'pinned' }).plan;
  return { plan: above, raw: NOT_RAW, lookups: [...lookups, { rows: plan, matches }] };
}

/** The reference as the enclosing row has it, where what named the entity is its key. */
function lookedUp(match: Match, host: RawRows): KeyedReference {
  const { reference } = match;
  const former = reference.keys.map((columns, part) => [...(reference.former[part] ?? []), ...columns]);
  const standIns = reference.keys.map(() => new Set<number>());
  return { ...reference, keys: namingColumns(match, host), standIns, former, owned: new Set() };
}

/** Rows that take the entities of what their subqueries find. */
export class Host {
  plan: Plan;
  raw: RawRows;

  constructor(
    private readonly tracker: Tracker,
    plan: Plan,
    /** The rows before any lookup. */
    private readonly own: RawRows,
  ) {
    this.plan = plan;
    this.raw = own;
  }

  lookUp(lookups: readonly Lookup[], unmatched: Unmatched, at: number | undefined): void {
    const { tracker, own } = this;
    const { lineage, limits, releaseOf } = tracker.tools;
    const all = lookups.flatMap(({ matches }) => matches.map(({ reference }) => reference));
    for (const { rows, matches } of lookups) {
      const odd = matches.find((match) => !isPlainMatch(match, own, lineage))?.reference;
      if (odd) throw releaseOf(odd.use.kind).refuseRaw(odd, IN_SUBQUERY, at);
      const adoptions = unmatched === 'dropped' ? [] : matches.flatMap((match) => adoptionOf(match, all, own) ?? []);
      for (const { reference } of unmatched === 'dropped' ? [] : matches) {
        if (adoptions.some((adoption) => adoption.reference === reference)) continue;
        if (unmatched === 'sought') throw releaseOf(reference.use.kind).refuseUnmatched(reference, at);
        tracker.unmatched.push(reference);
      }
      const found = tracker.marked(this.plan, { kind: 'lookup' }, exists(rows, at));
      // To the enclosing rows' own policies, a lookup is a correlated subquery.
      for (const one of own.references)
        tracker.judge(() => releaseOf(one.use.kind).checkStep(found.plan, [one], lineage));
      this.plan = adopting(tracker, found.plan, apply('not', column(found.id)), adoptions);
      if (sizeOf(this.plan) > limits.expandedNodes) throw tooLarge(limits);
      this.raw = { ...this.raw, references: [...this.raw.references, ...matches.map((match) => lookedUp(match, own))] };
      tracker.correlates = true;
    }
  }
}

function notRaw(tracker: Tracker, plan: Plan, at: number | undefined): Tracked {
  const tracked = tracker.visit(plan);
  const [reference] = tracked.raw.references;
  if (reference) throw tracker.tools.releaseOf(reference.use.kind).refuseRaw(reference, IN_SUBQUERY, at);
  return tracked;
}

function trackSubquery(tracker: Tracker, subquery: SubqueryExpr, host: Host, isWholeTerm: boolean): Expr {
  const { test, args, at } = subquery;
  const written = tracker.visit(subquery.plan);
  const matchesOnKey = test === '=' && written.raw.references.length > 0;
  const shaped = matchesOnKey ? inAsExists({ ...subquery, plan: written.plan }) : subquery;
  const { plan, lookups } = notRaw(tracker, shaped.plan, at);
  // A test is false for want of a match only where nothing but filters stands above the pinned rows.
  const dropsUnmatched = isWholeTerm && test !== 'scalar' && needsMatch(plan, lookups);
  host.lookUp(lookups, dropsUnmatched ? 'dropped' : test === 'scalar' || isWholeTerm ? 'kept' : 'sought', at);
  if (!matchesOnKey || isWholeTerm) return { ...shaped, plan };
  // One entity's NULL would otherwise make the answer NULL for everybody.
  tracker.dropsNullKeys = true;
  return onlyIf(allOf(args.map((arg) => apply('is_not_null', arg))), { ...shaped, plan });
}

/** Whether a subquery has no row unless its one lookup finds some. */
export function needsMatch(step: Plan, lookups: readonly Lookup[]): boolean {
  if (lookups.length === 1 && step === lookups[0]?.rows) return true;
  if (step.kind === 'aggregate' && (step.keys.length === 0 || step.sets)) return false;
  return 'input' in step && needsMatch(step.input, lookups);
}

/** Tracks the subqueries of a step that computes on one input, which takes the entities that they find. */
export function withLookups(tracker: Tracker, step: Extend | Filter, carried: Tracked): Tracked {
  if (subqueriesOf(step).length === 0) return carried;
  const host = new Host(tracker, step.input, carried.raw);
  const terms = new Set(step.kind === 'filter' ? conjuncts(step.condition) : []);
  const track = (expr: Expr): Expr => {
    const changed = mapArgs(expr, track);
    return changed.kind === 'subquery' ? trackSubquery(tracker, changed, host, terms.has(expr)) : changed;
  };
  const changed = mapExpressions(step, track) as Extend | Filter;
  return { ...carried, plan: { ...changed, input: host.plan }, raw: host.raw };
}

/** Tracks the subqueries of a step that has no one row to answer for them: VALUES, and the ON of an outer or ASOF join. */
export function withReleasedSubqueries(tracker: Tracker, step: Plan, raw: Reference | undefined): Plan {
  if (subqueriesOf(step).length === 0) return step;
  const track = (subquery: SubqueryExpr): Expr => {
    const { plan, lookups } = notRaw(tracker, subquery.plan, subquery.at);
    const [correlated] = outerReferences(plan);
    const reference = lookups[0]?.matches[0]?.reference ?? (correlated && raw);
    const what = 'A correlated subquery in VALUES, or in the ON of an outer or ASOF join,';
    if (reference) tracker.refuse(what, reference, 'Compute it as a column of one side.', correlated?.at);
    return { ...subquery, plan };
  };
  return mapExpressions(step, (expr) => mapSubqueries(expr, track));
}
