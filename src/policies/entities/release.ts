/** Tracking says whose each raw row is. A release, such as a threshold, says what may be seen of a block of them. */
import type { Refusal } from '../../common/refusal.js';
import type { Ids } from '../../sql/plan/expr.js';
import type { Lineage } from '../../sql/plan/lineage.js';
import type { Aggregate, Plan } from '../../sql/plan/plan.js';
import type { Types } from '../../sql/types/types.js';
import type { Block } from '../kinds/aggregation/block.js';
import type { Entity } from './entity.js';
import type { Reference } from './reference.js';
import type { Tracking } from './tracking.js';

export interface ReleaseTools {
  readonly ids: Ids;
  readonly types: Types;
  readonly lineage: Lineage;
  /** Gathers the blocks that several statements may compute faster than one does. */
  readonly stageable: Block[];
}

/** Each method gets only the references that are under its own kind, and at least one. */
export interface Release<Rule = unknown> {
  /** Why raw rows may not reach a place. */
  refuseRaw(reference: Reference<Rule>, where: string, at: number | undefined): Refusal;
  /** Why a query may not ask for the rows that find no match in a reference. */
  refuseUnmatched(reference: Reference<Rule>, at: number | undefined): Refusal;
  /** A sentence that says how the provider can allow this, or nothing where it cannot. */
  liftedBy(need: 'unmatched' | 'ranks' | 'owned', reference: Reference<Rule>): string;
  /** Judges any step that reads raw rows, and throws a `Refusal`. */
  checkStep(step: Plan, references: readonly Reference<Rule>[], lineage: Lineage): void;
  /** Judges a block that is to be released, and throws a `Refusal`. */
  checkBlock(step: Aggregate, references: readonly Reference<Rule>[]): void;
  /** Whether the block can have a row that pools the groups which may not be seen. */
  hasRemainder(step: Aggregate, references: readonly Reference<Rule>[]): boolean;
  /** What stands for the block in the plan. It has the block's columns, and its rows are not raw. */
  release(step: Aggregate, entities: readonly Entity<Rule>[], tools: ReleaseTools): Plan;
  /** They must depend on the policy and the query alone, and read the same whether or not anything was hidden. */
  notices(references: readonly Reference<Rule>[], tracking: Tracking<Rule>): string[];
}

/** The release of each kind, by the kind's name. */
export type ReleaseOf = (kind: string) => Release;
