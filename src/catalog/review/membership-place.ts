import { accountName } from '../../common/names.js';
import { resourceKey } from '../../resources/resource.js';
import type { CollaborationId } from '../access.js';
import { agreementKey } from '../catalog.js';
import { isCurrent } from '../listings/visible.js';
import { problemsOf } from '../problems.js';
import type { State } from '../state.js';

/** Where an account's Membership of one collaboration belongs, so that saving it takes the place of nothing else. */
export interface MembershipPlace {
  /** Its `metadata.name`, which no other Membership of the account has or would get. */
  readonly name: string;
  /** The file that holds it now, if any. */
  readonly file: string | null;
  /** That file holds other resources too, or may, so it must be edited and not replaced. */
  readonly isShared: boolean;
  /** A name to save it under, in the directory of `file` or else the account's. */
  readonly fileName: string;
}

export function defaultName({ name, owner }: CollaborationId, qualified = false): string {
  const plain = accountName(name).replace(/^-+|-+$/g, '') || 'membership';
  return qualified ? `${plain}-of-${owner}` : plain;
}

/** The first of `name`, `name-2`, `name-3` and so on that is free. */
function free(name: string, isTaken: (candidate: string) => boolean): string {
  let candidate = name;
  for (let number = 2; isTaken(candidate); number++) candidate = `${name}-${number}`;
  return candidate;
}

/** Invitations count too, since their Memberships may all be written before any is applied. */
function newName(state: State, account: string, id: CollaborationId): string {
  const own = [...state.resources.values()].filter((one) => one.account === account && one.kind === 'Membership');
  const taken = new Set(own.map(({ name }) => name));
  const namesakes = [...state.memberStatuses.values()]
    .filter((one) => one.account === account && isCurrent(one) && agreementKey(one.collaboration) !== agreementKey(id))
    .filter(({ collaboration }) => defaultName(collaboration) === defaultName(id));
  return free(defaultName(id, namesakes.length > 0 || taken.has(defaultName(id))), (name) => taken.has(name));
}

export function membershipPlace(state: State, account: string, id: CollaborationId): MembershipPlace {
  const key = resourceKey({ kind: 'Membership', account, id: agreementKey(id) });
  const name = state.resources.get(key)?.name ?? newName(state, account, id);
  const file = state.registrations.get(key)?.file || null;
  const others = [
    ...[...state.registrations]
      .filter(([other]) => other !== key && other.startsWith(`${account}/`))
      .map(([, one]) => one),
    ...problemsOf(state, account).filter(({ resource }) => resource?.kind !== 'Membership' || resource.name !== name),
  ].map((one) => one.file);
  const isShared = file !== null && others.includes(file);
  const baseOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
  if (file !== null && !isShared && /\.ya?ml$/i.test(file)) return { name, file, isShared, fileName: baseOf(file) };
  const used = new Set(others.map((path) => baseOf(path).toLowerCase()));
  return { name, file, isShared, fileName: `${free(`membership-${name}`, (base) => used.has(`${base}.yaml`))}.yaml` };
}
