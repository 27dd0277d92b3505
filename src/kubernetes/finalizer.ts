import { GROUP } from '../resources/resource.js';
import { hasStatus, type Api } from './api.js';
import { patchOf, type ClusterObject } from './objects.js';

const FINALIZER = `${GROUP}/teardown`;

/** Bounds on what new Collaborations may cost everyone else's changes. Those left over get theirs with their status. */
const MAX_AT_ONCE = 50;
const PATIENCE_MILLISECONDS = 3000;

export function isHeld({ metadata }: ClusterObject): boolean {
  return metadata.finalizers?.includes(FINALIZER) ?? false;
}

export function needsHolding(object: ClusterObject): boolean {
  return object.kind === 'Collaboration' && object.metadata.deletionTimestamp === undefined && !isHeld(object);
}

/** The change of metadata that adds or removes the finalizer, and keeps any other. */
export function holding({ metadata: { finalizers = [] } }: ClusterObject, holds: boolean): { metadata: object } {
  return { metadata: { finalizers: holds ? [...finalizers, FINALIZER] : finalizers.filter((f) => f !== FINALIZER) } };
}

/**
 * Puts the finalizer on new Collaborations before they take effect, and leaves out those that have gone meanwhile.
 * Otherwise one that was deleted during the pass, with all else, would stay in force: an empty cluster prunes nothing.
 */
export async function withFinalizers(api: Api, objects: readonly ClusterObject[]): Promise<ClusterObject[]> {
  const unheld = new Set(objects.filter(needsHolding).slice(0, MAX_AT_ONCE));
  const hold = (object: ClusterObject): Promise<ClusterObject | undefined> =>
    api
      .json<ClusterObject>({ ...patchOf(object, holding(object, true)), milliseconds: PATIENCE_MILLISECONDS })
      .catch((error: unknown) => (hasStatus(error, 404) ? undefined : object));
  const held = await Promise.all(objects.map(async (object) => (unheld.has(object) ? hold(object) : object)));
  return held.filter((object) => object !== undefined);
}
