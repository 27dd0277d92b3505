import { acceptedShares } from '../catalog/review/acceptance.js';
import type { Review } from '../catalog/review/review.js';
import { Refusal } from '../common/refusal.js';
import type { MembershipSpec } from '../resources/membership.js';
import { newResourceText } from './membership-file.js';
import { snapshotOf } from './snapshot.js';

/** The fields that `join` sets. An undefined one is removed. */
export type Fields = Pick<MembershipSpec, 'shares' | 'local_name'>;

/** What accepts exactly these terms. */
export function acceptingFields(terms: Review, localName: string | undefined): Fields {
  const shares = acceptedShares(terms);
  return { ...(localName && { local_name: localName }), shares: shares.length > 0 ? shares : undefined };
}

export function membershipText(terms: Review, fields: Fields): string {
  return newText(terms, fields, terms.membershipPlace.name);
}

export function newText({ account, collaboration, membership }: Review, fields: Fields, name: string): string {
  const spec = { collaboration: collaboration.name, owner: collaboration.owner, ...membership, ...fields };
  const text = newResourceText('Membership', account, name, spec);
  const [problem] = snapshotOf([{ path: `${account}/membership.yaml`, bytes: Buffer.from(text) }]).problems.filter(
    ({ severity }) => severity === 'error',
  );
  if (problem)
    throw new Refusal('INVALID_ARGUMENT', `The Membership would not be valid: ${problem.message}.`, problem.remedy);
  return text;
}
