/** Carries each raw row's entities up to the block that must count them, and has that block released. */
import { bySets } from '../../sql/normalize/grouping-sets.js';
import type { ColumnId, Expr } from '../../sql/plan/expr.js';
import { extend, type Definition, type Extend, type Plan, type Window } from '../../sql/plan/plan.js';
import { mapExpressions, mapInputs, mapSubqueries } from '../../sql/plan/walk.js';
import { adopt } from './adoption.js';
import { fromScan, moved, soleEntity, throughDeferral, throughUnion, throughWindow } from './entity.js';
import type { Carried, Entity } from './entity.js';
import { isSameReference } from './reference.js';
import type { ReleaseOf, ReleaseTools } from './release.js';
import type { Tracking } from './tracking.js';

interface Rewriting extends ReleaseTools, Pick<Tracking, 'marks' | 'deferred'> {
  readonly releaseOf: ReleaseOf;
}

/** The row takes the entities of the rows that its subquery finds. */
function throughLookup(host: Carried, { id, expr }: Definition, rewriting: Rewriting): Carried {
  if (expr.kind !== 'subquery') throw new Error('Internal error: a lookup is no subquery');
  const { ids } = rewriting;
  const rows = carry(expr.plan, rewriting);
  const definitions: Definition[] = [{ id, expr: { ...expr, plan: rows.plan } }];
  const lookUp = (inner: ColumnId): ColumnId => {
    const { calls, sole } = soleEntity(inner, ids);
    const [value, outer] = [{ id: ids.next(), expr: sole }, ids.next()];
    const all: Plan = { kind: 'aggregate', id: ids.next(), input: rows.plan, keys: [], calls, outermost: false };
    const scalar: Expr = {
      kind: 'subquery',
      test: 'scalar',
      args: [],
      plan: extend(all, [value]),
      columns: [value.id],
    };
    definitions.push({ id: outer, expr: scalar });
    return outer;
  };
  const found = rows.entities.map((entity) => ({ ...moved(entity, lookUp), keyColumns: [] }));
  return { plan: extend(host.plan, definitions), entities: [...host.entities, ...found] };
}

/** Follows the mark of a step that has one. */
function throughMark({ input, definitions }: Extend, rewriting: Rewriting): Carried | undefined {
  const [definition] = definitions;
  const mark = definition && rewriting.marks.get(definition.id);
  if (!definition || !mark) return undefined;
  const { plan, entities } = carry(input, rewriting);
  switch (mark.kind) {
    case 'pinned':
      return { plan, entities: [] };
    case 'lookup':
      return throughLookup({ plan, entities }, definition, rewriting);
    case 'unmatched':
      return adopt({ plan: extend(plan, definitions), entities }, definition.id, mark.adoptions, rewriting);
    case 'per-entity':
      throw new Error('Internal error: a window’s mark is on a computed column');
  }
}

/** The distinct partitions that are each one of this reference's entities'. */
function partitionsOf({ calls }: Window, entity: Entity, { marks }: Rewriting): ColumnId[][] {
  const partitions = calls.flatMap(({ id, partition }) => {
    const mark = marks.get(id);
    if (mark?.kind !== 'per-entity') throw new Error('Internal error: a window over raw rows was not tracked');
    return mark.references.some((one) => isSameReference(one, entity)) ? [partition.map((key) => key.id)] : [];
  });
  return [...new Map(partitions.map((partition) => [partition.join(), partition])).values()];
}

function carry(original: Plan, rewriting: Rewriting): Carried {
  const { ids } = rewriting;
  if (original.kind === 'scan') return fromScan(original, ids);
  const marked = original.kind === 'extend' ? throughMark(original, rewriting) : undefined;
  if (marked) return marked;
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
  const copied = (): Carried => ({ plan: step, entities: entities.map((entity) => moved(entity, (id) => id)) });
  switch (step.kind) {
    case 'extend':
    case 'filter':
    case 'sort':
      return { plan: step, entities };
    case 'join':
      return step.type === 'semi' || step.type === 'anti' ? { plan: step, entities } : copied();
    case 'unnest':
      return copied();
    case 'set':
      return throughUnion(step, inputs, ids);
    case 'window':
      return throughWindow(step, entities, (entity) => partitionsOf(step, entity, rewriting), ids);
    case 'aggregate': {
      if (rewriting.deferred.has(step.id)) return throughDeferral(step, entities, ids);
      const release = rewriting.releaseOf(first.use.kind);
      return { plan: bySets(step, ids, (block) => release.release(block, entities, rewriting)), entities: [] };
    }
    case 'scan':
    case 'values':
    case 'recur':
    case 'sample':
    case 'shared':
      throw new Error(`Internal error: raw rows reached a ${step.kind} step`);
  }
}

/** Takes the plan of a `Tracking`, which other passes may have changed since. */
export function releaseEntities(plan: Plan, rewriting: Rewriting): Plan {
  const carried = carry(plan, rewriting);
  if (carried.entities.length > 0) throw new Error('Internal error: raw rows were left unaggregated');
  return carried.plan;
}
