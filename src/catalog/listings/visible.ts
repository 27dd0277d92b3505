import { closest, listed, sameName } from '../../common/names.js';
import { Refusal } from '../../common/refusal.js';
import type { MemberStatus } from '../member-status.js';
import type { State } from '../state.js';

/** Who asks, and about which collaboration. */
export interface Viewer {
  readonly account: string;
  /** By the account's own name for it, or its owner's. Without it, all of the account's collaborations. */
  readonly collaboration?: string | undefined;
  /** Tells apart collaborations of one name. */
  readonly owner?: string | undefined;
}

export function nameOf({ localName, collaboration }: MemberStatus): string {
  return localName ?? collaboration.name;
}

/** The account is still listed in a collaboration that still exists. */
export function isCurrent({ ending }: MemberStatus): boolean {
  return ending === null || ending === 'left';
}

/**
 * The viewer's own member statuses in the collaborations that it asks about. One that has ended counts only with `past`, and
 * only when asked for by name. A name means a joined collaboration before any other, so an invitation hides none.
 */
export function memberStatusesOf(
  state: State,
  { account, collaboration, owner }: Viewer,
  past = false,
): MemberStatus[] {
  const own = [...state.memberStatuses.values()].filter(
    (one) => one.account === account && (owner ?? one.collaboration.owner) === one.collaboration.owner,
  );
  const current = own.filter(isCurrent);
  if (collaboration === undefined) return current;
  const called = (one: MemberStatus): boolean => sameName(nameOf(one), collaboration);
  const matches = [
    current.filter((one) => one.phase === 'JOINED' && called(one)),
    current.filter((one) => called(one) || sameName(one.collaboration.name, collaboration)),
    past ? own.filter(called) : [],
  ].find((some) => some.length > 0);
  if (matches?.length === 1) return matches;
  if (!matches) throw notFound(account, collaboration, current.map(nameOf));
  const owners = listed(matches.map((one) => one.collaboration.owner));
  throw new Refusal(
    'INVALID_ARGUMENT',
    `Several collaborations are called ${collaboration}.`,
    `Name its owner too: one of ${owners}.`,
  );
}

export function notFound(account: string, collaboration: string, names: readonly string[]): Refusal {
  const meant = closest(collaboration, names);
  const hint =
    meant && !sameName(meant, collaboration)
      ? `Did you mean ${meant}?`
      : 'See `anteroom get collaborations` for each name and owner.';
  return new Refusal('COLLABORATION_NOT_FOUND', `${account} has no collaboration ${collaboration}.`, hint);
}
