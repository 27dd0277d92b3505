/** The half of a policy kind that works on SQL. A kind gives the hook of its phase. */
import type { BoundQuery } from '../sql/bind/bind.js';
import type { Lineage } from '../sql/plan/lineage.js';
import type { Relation } from '../sql/plan/plan.js';
import type { Release } from './entities/release.js';
import type { LayerBuilder } from './view.js';

/** A query, as policies judge it. They decide from this alone, and never from the data. */
export interface JudgedQuery extends BoundQuery {
  readonly lineage: Lineage;
}

/** What a policy does to a result that it has not refused. */
export interface OutputChange {
  readonly nullified: readonly string[];
  readonly notices: readonly string[];
  rewrite(result: Relation): Relation;
}

export interface Enforcer<Rule = unknown> {
  /** Filters the view's rows or replaces its values. */
  view?(builder: LayerBuilder, rule: Rule): Promise<void>;
  /** Throws a `Refusal` if the query breaks a rule of this kind. */
  check?(query: JudgedQuery): void;
  /** Decides what may be seen of each block that aggregates raw rows. */
  readonly release?: Release<Rule>;
  /** Throws a `Refusal`, or says how the result must change. */
  output?(query: JudgedQuery): OutputChange;
}
