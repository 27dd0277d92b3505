import { paired } from '../common/collections.js';
import type { CollaborationId } from './access.js';
import { agreementKey, memberKey, type Catalog, type Role } from './catalog.js';

export type Phase = 'INVITED' | 'JOINED' | 'LEAVING' | 'DROPPING' | 'LOCAL_DROP_PENDING' | 'LEFT' | 'DROPPED';

/** Where one account stands in one collaboration. Unlike the catalog it remembers, so it can tell LEFT from INVITED. */
export interface MemberStatus {
  readonly collaboration: CollaborationId;
  readonly account: string;
  readonly alias: string;
  readonly roles: readonly Role[];
  /** The account's last name for the collaboration, if it ever joined. Private to it. */
  readonly localName: string | null;
  readonly phase: Phase;
  /** Why its part has ended, or is ending. Access is already gone. */
  readonly ending: 'left' | 'removed' | 'teardown' | null;
  /** When the phase began, in ISO 8601. */
  readonly since: string;
}

/** The phase that follows once this one's work is done. Undefined where there is no work. */
export function nextPhase({ phase, ending }: MemberStatus): Phase | undefined {
  if (phase === 'LEAVING' || phase === 'DROPPING') return 'LOCAL_DROP_PENDING';
  if (phase !== 'LOCAL_DROP_PENDING') return undefined;
  return ending === 'teardown' ? 'DROPPED' : 'LEFT';
}

/** Every member status once `catalog` is in force, by `memberKey`. */
export function nextMemberStatuses(
  before: ReadonlyMap<string, MemberStatus>,
  catalog: Catalog,
  now: string,
): Map<string, MemberStatus> {
  const listed = new Map<string, MemberStatus>();
  for (const { collaboration, members } of catalog.agreements.values()) {
    for (const { account, alias, roles, localName, joined } of members) {
      const phase = joined ? 'JOINED' : 'INVITED';
      listed.set(memberKey(account, collaboration), {
        collaboration,
        account,
        alias,
        roles,
        localName,
        phase,
        ending: null,
        since: now,
      });
    }
  }
  const memberStatuses = new Map<string, MemberStatus>();
  for (const [key, was, is] of paired(before, listed)) {
    const next = was ? (is ? stillListed(was, is, now) : unlisted(was, catalog, now)) : is;
    if (next) memberStatuses.set(key, next);
  }
  return memberStatuses;
}

function stillListed(was: MemberStatus, is: MemberStatus, now: string): MemberStatus {
  if (is.phase === was.phase) return { ...is, since: was.since };
  if (is.phase === 'JOINED') return is;
  const leaver = { ...is, localName: was.localName, ending: 'left' } as const;
  if (was.phase === 'JOINED') return { ...leaver, phase: 'LEAVING', since: now };
  return was.ending === 'left' ? { ...leaver, phase: was.phase, since: was.since } : is;
}

function unlisted(was: MemberStatus, catalog: Catalog, now: string): MemberStatus | undefined {
  if (was.ending === 'removed') return was;
  if (!catalog.agreements.has(agreementKey(was.collaboration))) {
    return was.ending === 'teardown' ? was : { ...was, phase: 'DROPPING', ending: 'teardown', since: now };
  }
  if (was.phase === 'JOINED') return { ...was, phase: 'LEAVING', ending: 'removed', since: now };
  return was.ending === 'left' ? { ...was, ending: 'removed' } : undefined;
}
