import type { AccessChange, LayerScope, PolicyKind } from '../policies/kind.js';
import { rulesIn, UNKNOWN_KIND, type PolicyLayer } from '../policies/layer.js';
import { POLICIES, titleOf } from '../policies/registry.js';

/** The kinds whose effects on one another `scopes.ts` and `lifted-refusals.ts` have worked out. */
const STUDIED = new Set(['row_access', 'masking', 'aggregation', 'join', 'projection']);

export interface DiffScope extends LayerScope {
  /** Every kind that governs anything that the runner can read. */
  readonly kindsInReach: ReadonlySet<PolicyKind>;
}

/** How one layer of policies moved. Policies' names play no part. Whatever is not provably narrower widens. */
export function layerChanges(was: PolicyLayer, is: PolicyLayer, scope: DiffScope): AccessChange[] {
  return [UNKNOWN_KIND, ...POLICIES].flatMap((kind) => {
    const stranger = [...scope.kindsInReach].find(
      (other) => other !== kind && !(STUDIED.has(kind.name) && STUDIED.has(other.name)),
    );
    return kind
      .compare(rulesIn(was, kind), rulesIn(is, kind), scope)
      .map(([direction, words]): AccessChange =>
        direction === 'narrows' && stranger
          ? ['widens', `${words}, which may change what its ${titleOf(stranger)} policy allows`]
          : [direction, words],
      );
  });
}
