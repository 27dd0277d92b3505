import { groupBy } from '../common/collections.js';
import { accountName, fold } from '../common/names.js';
import type { Path } from '../common/field-diagnostic.js';
import { collaborationKey, resourceKey, type ResourceOf } from '../resources/resource.js';
import type { CollaborationId } from './access.js';
import { memberKey } from './catalog.js';
import type { Context } from './context.js';

export function collaborationOf({ spec }: ResourceOf<'Membership'>): CollaborationId {
  return { owner: accountName(spec.owner), name: spec.collaboration };
}

/** Finds what a Membership names and its own account lacks. The rest of the Membership still holds. */
export function checkReferences(membership: ResourceOf<'Membership'>, { registry, diagnostics }: Context): void {
  const { account, spec } = membership;
  const expect = (kind: 'DataOffering' | 'Template', ids: readonly string[] = [], ...path: Path): void => {
    for (const [i, id] of ids.entries()) {
      if (!registry.get(kind, account, id)) diagnostics.push(registry.notFound(membership, [...path, i], kind, id));
    }
  };
  expect('Template', spec.contributed_templates, 'contributed_templates');
  expect('DataOffering', spec.local_data_offerings, 'local_data_offerings');
  for (const [i, share] of (spec.shares ?? []).entries()) {
    expect('DataOffering', share.data_offerings, 'shares', i, 'data_offerings');
    for (const [j, { id, digest }] of (share.templates ?? []).entries()) {
      if (digest !== undefined || registry.get('Template', account, id)) continue;
      diagnostics.push({
        resource: resourceKey(membership),
        reason: 'DigestMissing',
        path: ['shares', i, 'templates', j],
        missing: resourceKey({ kind: 'Template', account, id }),
        message: `${id} is not a template of ${account}, so approving it needs a digest`,
        remedy: 'Read it with `anteroom review`, then run `anteroom join` or copy the digest from the review.',
      });
    }
  }
}

/**
 * The `memberKey` of each participation that cannot open because its account gives two collaborations one name. Only the
 * account's own resources count, so no owner can take a name away by creating a collaboration. An account's own
 * Collaboration keeps its name. What the account shares as a provider is not touched.
 */
export function namelessParticipations({ registry, diagnostics }: Context): Set<string> {
  const claim = (account: string, name: string): string => `${account}/${fold(name)}`;
  const owned = new Set(
    registry
      .all('Collaboration')
      .filter(({ account, id }) => !registry.get('Membership', account, collaborationKey(account, id))?.spec.local_name)
      .map(({ account, id }) => claim(account, id)),
  );
  const naming = registry
    .all('Membership')
    .filter((one) => one.spec.local_name !== undefined || collaborationOf(one).owner !== one.account);
  const nameless = new Set<string>();
  for (const [name, rivals] of groupBy(naming, ({ account, spec }) =>
    claim(account, spec.local_name ?? spec.collaboration),
  )) {
    if (rivals.length === 1 && !owned.has(name)) continue;
    for (const membership of rivals) {
      const { account, spec } = membership;
      nameless.add(memberKey(account, collaborationOf(membership)));
      diagnostics.push({
        resource: resourceKey(membership),
        reason: 'NameCollision',
        path: [spec.local_name === undefined ? 'collaboration' : 'local_name'],
        message: `${account} has another collaboration called ${spec.local_name ?? spec.collaboration}`,
        remedy: 'Give one of them a local_name of its own.',
      });
    }
  }
  return nameless;
}
