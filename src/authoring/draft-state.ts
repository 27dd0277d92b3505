import type { CollaborationId } from '../catalog/access.js';
import { agreementKey } from '../catalog/catalog.js';
import { EMPTY_STATE, type State } from '../catalog/state.js';
import { inspection } from '../controller/inspection.js';
import { propose } from '../controller/propose.js';
import type { Snapshot } from '../origins/origin.js';
import { loadState } from '../store/open.js';

/**
 * The state that a folder would make, in which a collaboration can be reviewed before it is applied. Undefined where the
 * stored state must tell instead: there is one, and the folder lacks the Collaboration.
 */
export async function draftState(snapshot: Snapshot, place: string, id: CollaborationId): Promise<State | undefined> {
  const stored = await loadState(place);
  const { state } = await propose(snapshot, stored ?? EMPTY_STATE, inspection());
  return !stored || state.agreements.has(agreementKey(id)) ? state : undefined;
}
