/** Joins over raw rows. A joined row has the entities of both its sides, and an unmatched one may adopt the other's. */
import { holdsSubquery, semiJoinAsFilter, withSubqueriesAbove } from '../../../sql/normalize/subqueries.js';
import { columnsWithin, lateralReferences } from '../../../sql/plan/correlation.js';
import { apply, column, TRUE, type ColumnId } from '../../../sql/plan/expr.js';
import { extend, type JoinStep, type Plan } from '../../../sql/plan/plan.js';
import { afterCondition, together, type KeyedReference, type RawRows } from '../keys.js';
import { adoptionOf, isPlainMatch, matchesIn, namingColumns, type Adoption, type Match } from '../matching.js';
import { AGGREGATE_FIRST, type Tracked, type Tracker } from '../tracking.js';
import { Host, needsMatch, pinned, withReleasedSubqueries } from './subqueries.js';
import { adopting } from './unmatched.js';
import { inputsOf, subqueriesOf } from '../../../sql/plan/walk.js';

type Side = 'left' | 'right';

const OTHER = { left: 'right', right: 'left' } as const;

function matchesOf(tracker: Tracker, step: JoinStep, side: Side): Match[] {
  const other = columnsWithin(step[OTHER[side]]);
  return matchesIn(tracker.visit(step[side]).raw, step.condition, (id) => other.has(id));
}

/** The sides whose columns are NULL in a row that finds no match. */
function optionalSides({ type }: JoinStep): Side[] {
  return type === 'full' ? ['left', 'right'] : type === 'left' ? ['right'] : type === 'right' ? ['left'] : [];
}

function adoptionsOf(tracker: Tracker, step: JoinStep, side: Side): Adoption[] {
  const [own, other] = [tracker.visit(step[side]).raw, tracker.visit(step[OTHER[side]]).raw];
  return matchesOf(tracker, step, side)
    .filter((match) => isPlainMatch(match, other, tracker.tools.lineage))
    .flatMap((match) => adoptionOf(match, own.references, other) ?? []);
}

function trackOuterJoin(tracker: Tracker, step: JoinStep, raw: RawRows): Pick<Tracked, 'plan' | 'raw'> {
  const sides = optionalSides(step).map((side) => {
    const adoptions = adoptionsOf(tracker, step, side);
    const { references } = tracker.visit(step[side]).raw;
    tracker.unmatched.push(...references.filter((one) => !adoptions.some(({ reference }) => reference === one)));
    return { side, adoptions, isThere: tracker.tools.ids.next() };
  });
  const adopted = sides.filter(({ adoptions }) => adoptions.length > 0);
  const join = adopted.reduce<JoinStep>(
    (joined, { side, isThere }) => ({ ...joined, [side]: extend(step[side], [{ id: isThere, expr: TRUE }]) }),
    step,
  );
  const plan = adopted.reduce<Plan>(
    (rows, { adoptions, isThere }) => adopting(tracker, rows, apply('is_null', column(isThere)), adoptions),
    join,
  );
  const references = raw.references.map((reference): KeyedReference => {
    const adoption = adopted.flatMap(({ adoptions }) => adoptions).find((one) => one.reference === reference);
    if (!adoption) return reference;
    const naming = namingColumns(adoption, raw);
    const widened = (parts: KeyedReference['keys']): Set<ColumnId>[] =>
      parts.map((part, n) => new Set([...part, ...(naming[n] ?? [])]));
    // In a FULL join the other side is NULL too at times, so only COALESCE of both is the key on every row.
    return step.type === 'full'
      ? { ...reference, standIns: widened(reference.standIns) }
      : { ...reference, keys: widened(reference.keys) };
  });
  return { plan, raw: { ...raw, references } };
}

/** An ASOF join picks one of the right side's rows. Unless it matches on their key, other entities' rows decide which. */
function afterAsof(tracker: Tracker, step: JoinStep, raw: RawRows): RawRows {
  const apart = new Set(matchesOf(tracker, step, 'right').map(({ reference }) => reference));
  const picked = new Set(tracker.visit(step.right).raw.references);
  const references = raw.references.map((one) =>
    picked.has(one) && !apart.has(one) ? { ...one, isEntangled: true } : one,
  );
  return { ...raw, references };
}

/** The right side is a subquery of each left row. */
function trackLateralJoin(tracker: Tracker, step: JoinStep, carried: Tracked, at: number | undefined): Tracked {
  const [left, right] = [tracker.visit(step.left), tracker.visit(step.right)];
  const [loose] = right.raw.references;
  const hint = 'Match on the whole entity key with =, or write it as a plain join and then aggregate.';
  if (loose) tracker.refuse('A correlated subquery', loose, hint, at);
  const host = new Host(tracker, step.left, left.raw);
  const isOuter = step.type !== 'inner' && step.type !== 'cross';
  host.lookUp(right.lookups, isOuter || !needsMatch(step.right, right.lookups) ? 'kept' : 'dropped', at);
  return {
    ...carried,
    plan: { ...step, left: host.plan },
    raw: together([host.raw, right.raw]),
    lookups: left.lookups,
  };
}

export function trackJoin(tracker: Tracker, written: JoinStep, carried: Tracked): Tracked {
  const { type, asof, at } = written;
  const right = tracker.visit(written.right);
  const isInner = type === 'inner' && !asof;
  if (isInner && written.condition && holdsSubquery(written.condition) && readsRawRows(tracker, written)) {
    return tracker.visit(withSubqueriesAbove(written));
  }
  const [tested] = right.raw.references;
  if ((type === 'semi' || type === 'anti') && (tested || right.lookups.length > 0)) {
    if (!asof) return tracker.visit(semiJoinAsFilter(written));
    const reference = tested ?? right.lookups[0]?.matches[0]?.reference;
    const where = `the right side of an ASOF ${type.toUpperCase()} join`;
    if (reference) throw tracker.tools.releaseOf(reference.use.kind).refuseRaw(reference, where, at);
  }

  const [first] = carried.raw.references;
  const step = withReleasedSubqueries(tracker, written, first) as JoinStep;
  if (first && type === 'positional') tracker.refuse('A positional join', first, AGGREGATE_FIRST, at);
  const [lateral] = first || carried.lookups.length > 0 ? lateralReferences(step) : [];
  if (lateral) return trackLateralJoin(tracker, step, carried, lateral.at);
  if (!first) return { ...carried, plan: step };
  const raw = asof ? afterAsof(tracker, step, carried.raw) : carried.raw;
  if (type !== 'inner') return { ...carried, ...trackOuterJoin(tracker, step, raw) };
  const joined = { ...carried, plan: step, raw: afterCondition(raw, step.condition) };
  return isInner ? pinned(tracker, joined, step.condition) : joined;
}

function readsRawRows(tracker: Tracker, step: JoinStep): boolean {
  return [...inputsOf(step), ...subqueriesOf(step).map(({ plan }) => plan)]
    .map((plan) => tracker.visit(plan))
    .some(({ raw, lookups }) => raw.references.length + lookups.length > 0);
}
