/** What each kind of step does with raw rows. The compiler holds this table to every kind. */
import type { Lineage } from '../../sql/plan/lineage.js';
import type { Plan } from '../../sql/plan/plan.js';
import { defers } from './deferral.js';
import type { Reference } from './reference.js';

export type Treatment =
  /** Its rows are raw, and each is the entity's that it was. */
  | { readonly kind: 'carry' }
  /** It aggregates across entities, so their policy decides what is seen. */
  | { readonly kind: 'release' }
  /** It would let one raw row's fate depend on another's, or on where it stands. */
  | { readonly kind: 'refuse'; readonly what: string; readonly at: number | undefined };

const CARRY: Treatment = { kind: 'carry' };

function refuse(what: string, at: number | undefined): Treatment {
  return { kind: 'refuse', what, at };
}

export function treatmentOf(step: Plan, raw: readonly Reference[], lineage: Lineage): Treatment {
  switch (step.kind) {
    case 'scan':
    case 'values':
    case 'recur':
    case 'extend':
    case 'filter':
    case 'unnest':
    case 'shared':
      return CARRY;
    case 'join':
      return step.type === 'positional' ? refuse('A positional join', step.at) : CARRY;
    case 'aggregate':
      if (step.sets) return refuse('ROLLUP, CUBE or GROUPING SETS', step.at);
      return defers(step, raw, lineage) ? CARRY : { kind: 'release' };
    case 'window':
      return refuse('A window function', step.calls[0]?.at);
    case 'sample':
      return refuse('Sampling', step.sample.at);
    case 'sort':
      if (step.distinctOn.length > 0) return refuse('DISTINCT ON', step.at);
      return step.limit === undefined && step.offset === undefined ? CARRY : refuse('LIMIT or OFFSET', step.at);
    case 'set':
      if (step.recursion !== undefined) return refuse('Recursion', step.at);
      return step.operator === 'union' && step.all ? CARRY : refuse('A set operator other than UNION ALL', step.at);
  }
}
