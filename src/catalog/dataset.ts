import type { SourceLocation } from '../resources/data-source.js';

export type ColumnCategory = 'join_standard' | 'join_custom' | 'timestamp' | 'passthrough' | 'event_type';

export interface ExposedColumn {
  /** The name in the source. Never shown to a runner. */
  readonly source: string;
  /** The name in the views. */
  readonly name: string;
  readonly category: ColumnCategory;
  readonly activationAllowed: boolean;
}

export interface Source {
  readonly account: string;
  readonly name: string;
  readonly location: SourceLocation;
}

interface NamedPolicy {
  /** The DataPolicy's name. */
  readonly policy: string;
}

/** A policy whose body is one SQL expression over its arguments. */
export interface BodyPolicy extends NamedPolicy {
  readonly arguments: readonly string[];
  readonly body: string;
}

export interface RowAccessRule extends BodyPolicy {
  /** Bound to `arguments` by position. */
  readonly columns: readonly string[];
}

export interface MaskRule extends BodyPolicy {
  /** The masked column, which is the first argument. */
  readonly column: string;
  /** Bound to the further arguments by position. */
  readonly using: readonly string[];
}

export interface AggregationRule extends NamedPolicy {
  readonly minGroupSize: number;
  readonly strict: boolean;
  /** One composite key. With none, an entity is a source row. */
  readonly entityKeys: readonly string[];
}

export interface JoinRule extends NamedPolicy {
  readonly required: boolean;
  /** The allowed join keys. With none, any column is. */
  readonly columns: readonly string[];
}

export interface ProjectionRule extends NamedPolicy {
  readonly column: string;
  readonly allow: boolean;
  readonly enforcement: 'fail' | 'nullify';
}

/** Policies with their bodies filled in. Column names match in any letter case. */
export interface PolicyLayer {
  readonly rowAccess?: RowAccessRule;
  readonly masks: readonly MaskRule[];
  readonly aggregation?: AggregationRule;
  readonly join?: JoinRule;
  readonly projections: readonly ProjectionRule[];
}

export const NO_POLICIES: PolicyLayer = { masks: [], projections: [] };

/** One dataset of an offering as one runner gets it: policies that exempt that runner are already left out. */
export interface Dataset {
  readonly provider: string;
  readonly offeringId: string;
  readonly alias: string;
  readonly source: Source;
  readonly columns: readonly ExposedColumn[];
  /** The DataSource's policies, over source column names. They govern both views, and their names are private. */
  readonly sourcePolicies: PolicyLayer;
  /** The offering's policies, over exposed names. They govern the free-form view alone. */
  readonly freeformPolicies: PolicyLayer;
}

/** Where a source's data is, as its provider wrote it. */
export function placeOf({ location: { file, s3, postgres } }: Source): string {
  return file?.path ?? s3?.url ?? `${postgres?.table} in ${postgres?.host}/${postgres?.database}`;
}
