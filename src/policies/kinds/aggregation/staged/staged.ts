import type { Plan, Relation } from '../../../../sql/plan/plan.js';
import type { Staged, Stages } from '../../../../sql/plan/stages.js';
import { inputsOf, mapChildren, partsIn, stepsOf, subqueriesOf } from '../../../../sql/plan/walk.js';
import type { Block, Count } from '../block.js';
import { Bounds } from './bounds.js';
import { Settler, type CutOffs } from './settle.js';

/**
 * Whether a count is best bounded in the first pass. It is where a join reads the entity anyway, since a prefix of the
 * joined rows would cost much of the join again.
 */
function readByJoin(joins: readonly Plan[]): (count: Count) => boolean {
  const read = new Set(partsIn(joins).flatMap((part) => (part.kind === 'column' ? [part.id] : [])));
  return ({ entity: { use, keyColumns } }) =>
    joins.length > 0 && (use.perRow || (keyColumns.length > 0 && keyColumns.every((id) => read.has(id))));
}

async function computed(block: Block, stages: Stages, cutOffs: CutOffs): Promise<Plan> {
  const bounds = new Bounds(block);
  const tools = { stages, cutOffs, ids: block.ids };
  const joins = [...stepsOf(block.step.input)].filter(({ kind }) => kind === 'join');
  const isRead = readByJoin(joins);
  const measured = bounds.measured(block.grouping, isRead);
  const groups = await new Settler(block.grouping, bounds, tools).settle(measured, joins.length === 0);
  if (!block.hasRemainder || !groups.mayFail) return block.shown(groups.plan, undefined);
  const pool = { rows: block.pooled(groups.plan), keys: [] };
  const pooled = block.callsAddUp ? bounds.merged(block.failing(groups.plan)) : bounds.measured(pool, isRead);
  return block.shown(groups.plan, (await new Settler(pool, bounds, tools).settle(pooled)).plan);
}

/** The keys of the shared steps that are computed: of several copies, only the first is. */
function sharedKeys(step: Plan, keys = new Set<number>()): Set<number> {
  if (step.kind === 'shared') {
    if (keys.has(step.key)) return keys;
    keys.add(step.key);
  }
  for (const child of [...inputsOf(step), ...subqueriesOf(step).map(({ plan }) => plan)]) sharedKeys(child, keys);
  return keys;
}

/** Computes some of a plan's blocks ahead of it. */
export function staged({ plan, columns }: Relation, blocks: readonly Block[], cutOffs: CutOffs): Staged {
  const needed = sharedKeys(plan);
  return async (stages) => {
    const done = new Map<number, Plan>();
    for (const block of blocks) if (needed.has(block.key)) done.set(block.key, await computed(block, stages, cutOffs));
    const replaced = new Map<Plan, Plan>();
    const replace = (step: Plan): Plan => {
      const known = (step.kind === 'shared' ? done.get(step.key) : undefined) ?? replaced.get(step);
      const result = known ?? mapChildren(step, replace);
      replaced.set(step, result);
      return result;
    };
    return { plan: replace(plan), columns };
  };
}
