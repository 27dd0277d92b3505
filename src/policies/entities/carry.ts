/** Carries each raw row's entities up to the block that must count them, and rewrites that block. */
import { apply, column, NULL, onlyIf, type ColumnId, type Ids } from '../../sql/plan/expr.js';
import { aggregateCall, extend, type Aggregate, type Plan, type Scan, type SetStep } from '../../sql/plan/plan.js';
import { mapExpressions, mapInputs, mapSubqueries } from '../../sql/plan/walk.js';
import { viewOf } from '../governed-view.js';
import type { EntityUse } from '../rules.js';
import type { ReleaseOf, ReleaseTools } from './release.js';

/** A column that says whose row this is, for one rule on one reference. NULL where the row is nobody's. */
export interface Entity<Rule = unknown> {
  readonly use: EntityUse<Rule>;
  readonly column: ColumnId;
  /** No entity has two rows. */
  readonly unique: boolean;
  /** Every row has an entity. */
  readonly total: boolean;
  /** The columns that show its key. A query that reads them all gets the entity at little cost. */
  readonly keyColumns: readonly ColumnId[];
}

interface Rewriting extends ReleaseTools {
  /** The blocks that leave their rows raw, by id. */
  readonly deferred: ReadonlySet<number>;
  readonly releaseOf: ReleaseOf;
}

interface Carried {
  readonly plan: Plan;
  readonly entities: readonly Entity[];
}

function fromScan(scan: Scan, ids: Ids): Carried {
  const entities = viewOf(scan).rules.entities.map((use) => {
    const keyColumns = use.keyFields.flatMap((field) => scan.columns[field] ?? []);
    return { use, column: ids.next(), unique: use.perRow, total: use.perRow, keyColumns };
  });
  const columns = [...scan.columns];
  for (const entity of entities) columns[entity.use.entityField] = entity.column;
  return { plan: { ...scan, columns }, entities };
}

/** Each branch fills its own entities' columns, and leaves those of the others NULL. */
function throughUnion(step: SetStep, inputs: readonly Carried[], ids: Ids): Carried {
  const all = inputs.flatMap(({ entities }) => entities);
  const branches = step.branches.map((branch, index) => {
    const own = inputs[index]?.entities ?? [];
    const added = all.map((entity) => ({ id: ids.next(), expr: own.includes(entity) ? column(entity.column) : NULL }));
    return { plan: extend(branch.plan, added), columns: [...branch.columns, ...added.map(({ id }) => id)] };
  });
  const entities = all.map((entity) => ({ ...entity, column: ids.next(), total: false }));
  return {
    plan: { ...step, branches, columns: [...step.columns, ...entities.map((entity) => entity.column)] },
    entities,
  };
}

/** A group is its entity's. If a cast has made two entities' keys equal, their group is nobody's. */
function throughDeferral(step: Aggregate, below: readonly Entity[], ids: Ids): Carried {
  const parts = below.map((entity) => {
    const [key, ...more] = entity.keyColumns;
    // The engine keeps the least and the greatest of a text outside its memory limit, so the key itself is better.
    if (key !== undefined && more.length === 0 && step.keys.includes(key)) {
      const sole = { id: ids.next(), expr: column(key) };
      return { calls: [], sole, entity: { ...entity, column: sole.id, unique: false, total: false } };
    }
    const least = aggregateCall(ids.next(), 'min', column(entity.column));
    const most = aggregateCall(ids.next(), 'max', column(entity.column));
    const sole = { id: ids.next(), expr: onlyIf(apply('=', column(least.id), column(most.id)), column(least.id)) };
    return { calls: [least, most], sole, entity: { ...entity, column: sole.id, unique: false, total: false } };
  });
  const grouped = { ...step, calls: [...step.calls, ...parts.flatMap(({ calls }) => calls)] };
  return {
    plan: extend(
      grouped,
      parts.map(({ sole }) => sole),
    ),
    entities: parts.map(({ entity }) => entity),
  };
}

function carry(original: Plan, rewriting: Rewriting): Carried {
  const { ids } = rewriting;
  if (original.kind === 'scan') return fromScan(original, ids);
  const inputs: Carried[] = [];
  const withInputs = mapInputs(original, (input) => {
    const carried = carry(input, rewriting);
    inputs.push(carried);
    return carried.plan;
  });
  const step = mapExpressions(withInputs, (expr) =>
    mapSubqueries(expr, (subquery) => ({ ...subquery, plan: releaseEntities(subquery.plan, rewriting) })),
  );
  const entities = inputs.flatMap((input) => input.entities);
  const [first] = entities;
  if (!first) return { plan: step, entities };
  switch (step.kind) {
    case 'set':
      return throughUnion(step, inputs, ids);
    case 'shared':
      return { plan: step.input, entities };
    case 'join': {
      const copies = step.type !== 'semi' && step.type !== 'anti';
      return { plan: step, entities: entities.map((it) => (copies ? { ...it, unique: false, total: false } : it)) };
    }
    case 'aggregate': {
      if (rewriting.deferred.has(step.id)) return throughDeferral(step, entities, ids);
      return { plan: rewriting.releaseOf(first.use.kind).release(step, entities, rewriting), entities: [] };
    }
    case 'unnest':
      return { plan: step, entities: entities.map((it) => ({ ...it, unique: false, total: false })) };
    case 'extend':
    case 'filter':
    case 'sort':
      return { plan: step, entities };
    case 'scan':
    case 'values':
    case 'recur':
    case 'window':
    case 'sample':
      throw new Error(`Internal error: raw rows reached a ${step.kind} step`);
  }
}

/** Takes a plan that `trackEntities` has passed. */
export function releaseEntities(plan: Plan, rewriting: Rewriting): Plan {
  const carried = carry(plan, rewriting);
  if (carried.entities.length > 0) throw new Error('Internal error: raw rows were left unaggregated');
  return carried.plan;
}
