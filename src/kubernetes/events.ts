import type { CollaborationId } from '../catalog/access.js';
import { agreementKey } from '../catalog/catalog.js';
import type { Change } from '../catalog/diff.js';
import type { Phase, MemberStatus } from '../catalog/member-status.js';
import { verdictOf } from '../catalog/status.js';
import { API_VERSION, resourceKey } from '../resources/resource.js';
import type { Api } from './api.js';
import type { ClusterObject, ObjectStatus } from './objects.js';

/** What an Event says. It is written in its object's namespace, so it holds only what that account may know. */
export interface Notice {
  readonly reason: string;
  readonly message: string;
  readonly warning?: boolean;
}

/** A notice, with the keys of the resources that it may be attached to, the best first. */
export type Addressed = Notice & { readonly about: readonly string[] };

const MAX_WAITING = 5000;

const PHASES: Partial<Record<Phase, Notice>> = {
  LEAVING: { reason: 'Leaving', message: 'access has ended, and running queries are cancelled' },
  DROPPING: { reason: 'Dropping', message: 'access has ended, and running queries are cancelled' },
  LOCAL_DROP_PENDING: { reason: 'LocalDropPending', message: 'its views are being dropped' },
  LEFT: { reason: 'Left', message: 'this account is no longer part of it' },
  DROPPED: { reason: 'Dropped', message: 'it is torn down; resources, data and the audit log stay' },
};

/** The resources by which an account takes part in a collaboration. */
function partOf(account: string, collaboration: CollaborationId): string[] {
  const membership = resourceKey({ kind: 'Membership', account, id: agreementKey(collaboration) });
  if (account !== collaboration.owner) return [membership];
  return [resourceKey({ kind: 'Collaboration', account, id: collaboration.name }), membership];
}

/** A link is told to its runner and its provider, never with a cause. An edit of one may be private, and is not told. */
export function noticesOfChange(change: Change): Addressed[] {
  if (change.subject === 'resource') {
    const reason = change.action === 'create' ? 'Registered' : 'Updated';
    return change.action === 'delete'
      ? []
      : [{ about: [change.key], reason, message: `${reason} ${change.value.id}.` }];
  }
  if (change.subject !== 'link' || change.action === 'update') return [];
  const { account: runner, collaboration, value: link } = change;
  const { provider, offeringId, alias } = link.dataset;
  const reason = change.action === 'create' ? 'Linked' : 'Unlinked';
  return [
    { about: partOf(runner, collaboration), reason, message: `${reason} ${link.templateView}.` },
    {
      about: [resourceKey({ kind: 'DataOffering', account: provider, id: offeringId })],
      reason,
      message: `${reason} ${alias} for ${runner} in ${collaboration.name} of ${collaboration.owner}.`,
    },
  ];
}

export function noticesOfPhase({ account, collaboration, phase }: MemberStatus): Addressed[] {
  const notice = PHASES[phase];
  if (!notice) return [];
  const message = `${collaboration.name} is ${phase}: ${notice.message}.`;
  return [{ about: partOf(account, collaboration), reason: notice.reason, message }];
}

/** Waiting and stalling are told when they begin, and when their words change. */
export function noticeOfStatus(was: ObjectStatus | undefined, is: ObjectStatus): Notice | undefined {
  const [before, now] = [verdictOf(was?.conditions), verdictOf(is.conditions)];
  if (!now?.message || now.message === before?.message || now.reason === 'TearingDown') return undefined;
  if (now.type === 'Stalled' || now.reason === 'SourceUnavailable') return { ...now, warning: true };
  return { reason: 'WaitingForConsent', message: now.message };
}

/** Events are a courtesy: they are written behind the controller's back, once, and dropped if that fails. */
export function eventRecorder(
  api: Api,
  signal: AbortSignal,
  onFailure: (error: unknown) => void,
): (object: ClusterObject, notice: Notice) => void {
  let queue = Promise.resolve();
  let waiting = 0;
  let stamp = 0;
  return ({ kind, metadata: { name, namespace, uid } }, { reason, message, warning }) => {
    if (waiting >= MAX_WAITING) return;
    const now = new Date().toISOString();
    // Timestamps hold whole seconds, so it is the name that keeps events in order.
    stamp = Math.max(stamp + 1, Date.now() * 1000);
    const body = {
      metadata: { name: `anteroom.${stamp.toString(16)}` },
      involvedObject: { apiVersion: API_VERSION, kind, name, namespace, uid },
      type: warning ? 'Warning' : 'Normal',
      reason,
      message,
      source: { component: 'anteroom' },
      firstTimestamp: now,
      lastTimestamp: now,
      count: 1,
    };
    waiting++;
    queue = queue.then(async () => {
      await api.json({ method: 'POST', path: `/api/v1/namespaces/${namespace}/events`, body, signal }).catch(onFailure);
      waiting--;
    });
  };
}
