import type { QueryLimits } from '../common/limits.js';
import type { BoundQuery } from '../sql/bind/bind.js';
import { Lineage } from '../sql/plan/lineage.js';
import type { Relation } from '../sql/plan/plan.js';
import { scansOf } from '../sql/plan/walk.js';
import { inferTypes, type Probe } from '../sql/types/infer.js';
import type { Block } from './aggregation/block.js';
import { checkAggregation } from './aggregation/check.js';
import { enforceThresholds } from './aggregation/entities.js';
import { referencesOfScan, thresholdNotice } from './aggregation/reference.js';
import { isStageable } from './aggregation/staged/stageable.js';
import { viewOf } from './governed-view.js';
import { withoutBadConstants } from './totality/constants.js';
import { guardPlan } from './totality/plan.js';
import { typoNotices } from './totality/typos.js';
import { checkJoinKeys } from './join-keys.js';
import { checkJoins } from './join.js';
import { checkProjections, nullify } from './projection.js';

export interface Enforced extends Relation {
  readonly notices: readonly string[];
  /** The names of the outputs that a projection policy makes NULL. */
  readonly nullified: readonly string[];
  /** How many blocks group by entity, and leave the threshold to the next. */
  readonly deferrals: number;
  /** The blocks that several statements may compute faster than the plan does. */
  readonly stageable: readonly Block[];
}

/**
 * Every pass, in its order: first those that refuse, then those that rewrite. Masks and row filters are already in the
 * views. Nothing here reads data; `probe` only asks the engine for types.
 */
export async function enforce(query: BoundQuery, probe: Probe, limits: QueryLimits): Promise<Enforced> {
  const { ids, columns } = query;
  const scans = scansOf(query.plan);
  if (!scans.some((scan) => viewOf(scan).isProtected)) {
    return { ...query, notices: [], nullified: [], deferrals: 0, stageable: [] };
  }

  const lineage = new Lineage(query.plan);
  checkJoins(query.plan, lineage);
  const { deferred, computed } = checkAggregation(query.plan, lineage);
  const blanked = checkProjections(query, lineage);

  const typed = await withoutBadConstants(query.plan, probe, ids);
  const types = await inferTypes(typed, probe, ids, limits);
  checkJoinKeys(typed, lineage, types);
  const guarded = guardPlan(typed, types, ids);
  const blocks: Block[] = [];
  const plan = enforceThresholds(guarded, { deferred, computed, ids, types, blocks });
  const stageable = blocks.filter((block) => isStageable(block, types));

  const nullified = query.names.filter((_, index) => blanked.has(columns[index] ?? 0));
  const notices = [
    ...new Set(scans.flatMap(referencesOfScan).map(thresholdNotice)),
    ...nullified.map(
      (name) => `The column "${name}" is NULL, because a projection policy keeps its values out of results.`,
    ),
    ...(await typoNotices(typed, types, probe, ids)),
  ];
  return { ...nullify({ plan, columns }, blanked, ids), notices, nullified, deferrals: deferred.size, stageable };
}
