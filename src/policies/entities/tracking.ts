/** What tracking finds, and what it leaves in the plan for the pass that carries the entities. */
import { Refusal } from '../../common/refusal.js';
import type { QueryLimits } from '../../common/limits.js';
import { TRUE, type ColumnId, type Expr, type Ids } from '../../sql/plan/expr.js';
import type { Lineage } from '../../sql/plan/lineage.js';
import { extend, type Plan } from '../../sql/plan/plan.js';
import type { RawRows } from './keys.js';
import type { Adoption, Match } from './matching.js';
import { policyOf, type Reference } from './reference.js';
import type { ReleaseOf } from './release.js';

/** An instruction that goes with one column of the plan. Other passes keep a column's id, so it survives them. */
export type Mark =
  /** The rows are those of the entities that an enclosing row names, and that row answers for them. */
  | { readonly kind: 'pinned' }
  /** The column is an EXISTS over pinned rows. The row takes their entities. */
  | { readonly kind: 'lookup' }
  /** Where the column is TRUE, the row found no match. `named` are columns by now. */
  | { readonly kind: 'unmatched'; readonly adoptions: readonly Adoption[] }
  /** The column is a window call whose partitions are each one entity's, for these references. */
  | { readonly kind: 'per-entity'; readonly references: readonly Reference[] };

export interface Tracking<Rule = unknown> {
  /** The query, with its per-entity steps brought to windows, groups and lookups. */
  readonly plan: Plan;
  readonly marks: ReadonlyMap<ColumnId, Mark>;
  /** The blocks that group by entity and leave their rows raw, by id. */
  readonly deferred: ReadonlySet<number>;
  /** The other blocks over raw rows, by id, with the references that they release. */
  readonly released: ReadonlyMap<number, readonly Reference<Rule>[]>;
  /** The references that an outer join or a subquery can leave a row with no entity of. */
  readonly unmatched: readonly Reference<Rule>[];
  /** An IN over raw rows stands where its NULL could be told from FALSE. */
  readonly dropsNullKeys: boolean;
  /** A subquery reads the columns of a raw row. */
  readonly correlates: boolean;
}

/** Raw rows in a subquery, all of which are the entities' that the enclosing row names. */
export interface Lookup {
  readonly rows: Plan;
  readonly matches: readonly Match[];
}

/** A step that tracking has been through. */
export interface Tracked {
  readonly plan: Plan;
  readonly raw: RawRows;
  /** Within a correlated subquery: what the enclosing row must answer for. */
  readonly lookups: readonly Lookup[];
}

export interface TrackingTools {
  readonly ids: Ids;
  /** Of the query as it was written. */
  readonly lineage: Lineage;
  readonly limits: QueryLimits;
  readonly releaseOf: ReleaseOf;
}

export const AGGREGATE_FIRST = 'Aggregate in a subquery first, and apply it to that subquery’s rows.';

/** The findings so far, which the treatment of each kind of step adds to. */
export abstract class Tracker {
  readonly marks = new Map<ColumnId, Mark>();
  readonly deferred = new Set<number>();
  readonly released = new Map<number, readonly Reference[]>();
  readonly unmatched: Reference[] = [];
  dropsNullKeys = false;
  correlates = false;
  /** The first refusal of any other kind. It waits, because AGGREGATION_REQUIRED says more. */
  postponed: Refusal | undefined;

  constructor(readonly tools: TrackingTools) {}

  /** Tracks a plan. One that was tracked before, or that came of tracking, is not tracked again. */
  abstract visit(plan: Plan): Tracked;

  /** Refuses the query, once it is known that no raw row reaches its result. */
  refuse(what: string, reference: Reference, hint: string, at: number | undefined): void {
    const message = `${what} is not supported over single rows under ${policyOf(reference)}.`;
    this.postponed ??= new Refusal('UNSUPPORTED_SQL', message, hint, at);
  }

  /** Runs a check whose refusal must wait. */
  judge(check: () => void): void {
    try {
      check();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.postponed ??= error;
    }
  }

  /** Adds a column that holds a mark. */
  marked(input: Plan, mark: Mark, expr: Expr = TRUE): { plan: Plan; id: ColumnId } {
    const id = this.tools.ids.next();
    this.marks.set(id, mark);
    return { plan: extend(input, [{ id, expr }]), id };
  }
}
