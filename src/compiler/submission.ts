import type { BoundQuery } from '../sql/bind/bind.js';
import type { ParameterValue } from '../sql/parameters.js';
import type { View } from '../sql/plan/plan.js';
import type { Namespace, Target } from './namespace.js';

/** SQL on its way into the one query path, whether a runner wrote it or a template rendered it. */
export interface Submission {
  readonly sql: string;
  readonly parameters: ReadonlyMap<string, ParameterValue>;
  readonly namespace: Namespace;
  /** Judges the bound query before the policies do. Throws a refusal. */
  readonly check?: (query: BoundQuery, targetOf: (view: View) => Target) => void;
}
