import type { Scan } from '../../sql/plan/plan.js';
import { viewOf } from '../governed-view.js';
import type { EntityUse } from '../rules.js';

/** One rule on entities, on one reference to a dataset. Each is counted on its own. */
export interface Reference<Rule = unknown> {
  readonly scan: Scan;
  readonly use: EntityUse<Rule>;
}

export function referencesOfScan(scan: Scan): Reference[] {
  return viewOf(scan).rules.entities.map((use) => ({ scan, use }));
}

/** A pass may copy a scan, but keeps its id. */
export function isSameReference(a: Reference, b: Reference): boolean {
  return a.scan.id === b.scan.id && a.use === b.use;
}

export function policyOf({ scan, use }: Reference): string {
  return viewOf(scan).describe(use);
}

export function keyNames({ scan, use }: Reference): string[] {
  return use.keyFields.map((field) => viewOf(scan).columnName(field));
}
