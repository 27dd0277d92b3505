/** The columns that say whose each raw row is, and how they pass through steps that merge or copy rows. */
import { apply, column, NULL, onlyIf, type ColumnId, type Expr, type Ids } from '../../sql/plan/expr.js';
import { aggregateCall, extend, windowCall } from '../../sql/plan/plan.js';
import type { Aggregate, AggregateCall, Definition, Plan, Scan, SetStep, Window } from '../../sql/plan/plan.js';
import { referencesOfScan, type Reference } from './reference.js';

/** Whose each row is, for one rule on one reference. */
export interface Entity<Rule = unknown> extends Reference<Rule> {
  /** NULL where the row is nobody's. */
  readonly column: ColumnId;
  /** The same, but NULL too where the row only names an entity that it did not find. */
  readonly found: ColumnId;
  /** No entity has two rows. */
  readonly unique: boolean;
  /** Every row has an entity. */
  readonly total: boolean;
  /** The columns that are its key, exactly. A query that reads them all gets the entity at little cost. */
  readonly keyColumns: readonly ColumnId[];
}

export interface Carried {
  readonly plan: Plan;
  readonly entities: readonly Entity[];
}

/** The entity in other columns. It is no longer known to be unique or total. */
export function moved(entity: Entity, change: (id: ColumnId) => ColumnId): Entity {
  const id = change(entity.column);
  const found = entity.found === entity.column ? id : change(entity.found);
  return { ...entity, column: id, found, unique: false, total: false };
}

export function fromScan(scan: Scan, ids: Ids): Carried {
  const entities = referencesOfScan(scan).map(({ use }) => {
    const keyColumns = use.keyFields.flatMap((field) => scan.columns[field] ?? []);
    const id = ids.next();
    return { scan, use, column: id, found: id, unique: use.perRow, total: use.perRow, keyColumns };
  });
  const columns = [...scan.columns];
  for (const entity of entities) columns[entity.use.entityField] = entity.column;
  return { plan: { ...scan, columns }, entities };
}

/** Each branch fills its own entities' columns, and leaves those of the others NULL. */
export function throughUnion(step: SetStep, inputs: readonly Carried[], ids: Ids): Carried {
  const added: { from: ColumnId; to: ColumnId; branch: number }[] = [];
  const entities = inputs.flatMap((input, branch) =>
    input.entities.map((entity) => {
      const add = (from: ColumnId): ColumnId => {
        const to = ids.next();
        added.push({ from, to, branch });
        return to;
      };
      return { ...moved(entity, add), unique: entity.unique };
    }),
  );
  const branches = step.branches.map(({ plan, columns }, index) => {
    const own = added.map(({ from, branch }) => ({ id: ids.next(), expr: branch === index ? column(from) : NULL }));
    return { plan: extend(plan, own), columns: [...columns, ...own.map(({ id }) => id)] };
  });
  return { plan: { ...step, branches, columns: [...step.columns, ...added.map(({ to }) => to)] }, entities };
}

/** The one entity among several rows. If a cast has made two entities' keys equal, their rows are nobody's. */
export function soleEntity(id: ColumnId, ids: Ids): { calls: AggregateCall[]; sole: Expr } {
  const least = aggregateCall(ids.next(), 'min', column(id));
  const most = aggregateCall(ids.next(), 'max', column(id));
  return { calls: [least, most], sole: onlyIf(apply('=', column(least.id), column(most.id)), column(least.id)) };
}

/** A group is its entity's. */
export function throughDeferral(step: Aggregate, below: readonly Entity[], ids: Ids): Carried {
  const calls = [...step.calls];
  const definitions: Definition[] = [];
  const define = (expr: Expr): ColumnId => {
    const id = ids.next();
    definitions.push({ id, expr });
    return id;
  };
  const entities = below.map((entity) => {
    const [key, ...more] = entity.keyColumns;
    const isGrouped = key !== undefined && (step.sets ?? [step.keys]).every((set) => set.includes(key));
    // The engine keeps the least and the greatest of a text outside its memory limit, so the key itself is better.
    if (isGrouped && more.length === 0) return moved(entity, () => define(column(key)));
    return moved(entity, (id) => {
      const { calls: extremes, sole } = soleEntity(id, ids);
      calls.push(...extremes);
      return define(sole);
    });
  });
  return { plan: extend({ ...step, calls }, definitions), entities };
}

/** A row is its partition's entity's, as if the partition were grouped and joined back. */
export function throughWindow(
  step: Window,
  below: readonly Entity[],
  partitionsOf: (entity: Entity) => readonly (readonly ColumnId[])[],
  ids: Ids,
): Carried {
  const calls = [...step.calls];
  const definitions: Definition[] = [];
  const entities = below.map((entity) => {
    const { keyColumns } = entity;
    const isExact = (partition: readonly ColumnId[]): boolean =>
      keyColumns.length > 0 && keyColumns.every((id) => partition.includes(id));
    const loose = partitionsOf(entity).filter((partition) => !isExact(partition));
    if (loose.length === 0) return entity;
    const ofPartitions = (id: ColumnId): ColumnId => {
      const parts = loose.map((partition) => {
        const { calls: extremes, sole } = soleEntity(id, ids);
        const over = partition.map((key) => column(key));
        calls.push(...extremes.map((call) => windowCall(call, over)));
        return { sole, isMixed: apply('is_distinct', ...extremes.map((call) => column(call.id))) };
      });
      const first = apply('coalesce', ...parts.map(({ sole }) => sole), NULL);
      const definition = {
        id: ids.next(),
        expr: apply('case', ...parts.flatMap(({ isMixed }) => [isMixed, NULL]), first),
      };
      definitions.push(definition);
      return definition.id;
    };
    return { ...moved(entity, ofPartitions), keyColumns: [] };
  });
  return { plan: extend({ ...step, calls }, definitions), entities };
}
