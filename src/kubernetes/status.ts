import { memberKey } from '../catalog/catalog.js';
import type { ResourceDiagnostic } from '../catalog/diagnostics.js';
import { nextPhase, type MemberStatus } from '../catalog/member-status.js';
import type { State } from '../catalog/state.js';
import { conditionsOf, sentences, type Condition } from '../catalog/status.js';
import { groupBy, sameJson } from '../common/collections.js';
import { collaborationKey, resourceKey, templateDigest, type Resource } from '../resources/resource.js';
import type { ClusterObject, ObjectStatus } from './objects.js';
import type { Entry } from './reading.js';

/** Of two objects with one id, only the second has a problem of its own. */
const TWIN = {
  message: 'another object of this kind has the same id',
  remedy: 'Remove one, or give it another name or version.',
};

/** The status that each entry should have once `state` is in force. Only its own account can read it. */
export function statusesIn(
  state: State,
  diagnostics: readonly ResourceDiagnostic[],
  now: string,
): (entry: Entry) => ObjectStatus {
  const diagnosticsOf = groupBy(diagnostics, ({ resource }) => resource);

  function conditions({ file, resource, deleting, object }: Entry): readonly Condition[] {
    if (deleting) {
      const phase = object.kind === 'Collaboration' && (unfinishedTeardown(state, object)?.phase ?? 'DROPPED');
      const message = phase ? `Access has ended: ${phase}.` : 'It is no longer in force, and waits for a finalizer.';
      return conditionsOf([], { type: 'Reconciling', reason: 'TearingDown', message });
    }
    if (file.broken || !resource) {
      const problems = file.problems.length > 0 ? file.problems : [TWIN];
      const told = problems.flatMap(({ message, remedy }) => [message, remedy]);
      const message = sentences([...told, 'Until then, what the object last held stays in force']);
      return conditionsOf([], { type: 'Stalled', reason: 'Invalid', message });
    }
    const key = resourceKey(resource);
    const inForce = sameJson(state.resources.get(key), resource) ? state.conditions.get(key) : undefined;
    return (
      inForce ?? conditionsOf(diagnosticsOf.get(key) ?? [], { type: 'Reconciling', reason: 'Progressing', message: '' })
    );
  }

  return (entry) => {
    const { metadata, status } = entry.object;
    const observedGeneration = metadata.generation;
    const since = ({ type, status: holds }: Condition): string =>
      status?.conditions?.find((old) => old.type === type && old.status === holds)?.lastTransitionTime ?? now;
    const resource = entry.file.broken ? undefined : entry.resource;
    return {
      observedGeneration,
      conditions: conditions(entry).map((one) => ({
        ...one,
        message: storable(one.message),
        observedGeneration,
        lastTransitionTime: since(one),
      })),
      ...(resource && { id: storable(resource.id), ...details(resource, state) }),
    };
  };
}

/** A message that was cut inside a character would come back changed, and be written again for ever. */
function storable(text: string): string {
  return Buffer.from(text).toString();
}

function details({ kind, spec, account, id }: Resource, state: State): Partial<ObjectStatus> {
  if (kind === 'Template') return { digest: templateDigest(spec) };
  const agreement = kind === 'Collaboration' && state.agreements.get(collaborationKey(account, id));
  if (!agreement) return {};
  const collaborators = agreement.members.flatMap((member) => {
    const memberStatus = state.memberStatuses.get(memberKey(member.account, agreement.collaboration));
    return memberStatus ? [{ alias: member.alias, account: member.account, status: memberStatus.phase }] : [];
  });
  return { collaborators };
}

/** It asks of the whole namespace, since an object that was renamed or is invalid does not say what it last held. */
export function unfinishedTeardown({ memberStatuses }: State, { metadata }: ClusterObject): MemberStatus | undefined {
  return [...memberStatuses.values()].find(
    (one) => one.collaboration.owner === metadata.namespace && one.ending === 'teardown' && nextPhase(one),
  );
}
