import type { Catalog } from '../../catalog/catalog.js';
import { wideningFirst, type Effect } from '../../access-diff/effect.js';
import { accessEffects } from '../../access-diff/effects.js';
import { pendingGrants } from '../../access-diff/pending-grants.js';
import { resolve } from '../../catalog/resolve.js';
import { collaborationKey, type Resource, type ResourceOf } from '../../resources/resource.js';
import type { Inspection } from '../../controller/inspection.js';
import { unlistedEffects } from '../../access-diff/unlisted.js';

/** The Membership that each invited account could write without anyone else's review. */
function openInvitations({ agreements }: Catalog): ResourceOf<'Membership'>[] {
  return [...agreements.values()].flatMap(({ collaboration: { owner, name }, members }) => {
    const id = collaborationKey(owner, name);
    // No real name has a slash, so this one takes none away.
    const spec = { collaboration: name, owner, local_name: id };
    return members
      .filter(({ joined }) => !joined)
      .map(({ account }) => ({ kind: 'Membership', account, name, id, spec }));
  });
}

/**
 * How the access that resources grant differs, whatever the data holds today: a file can arrive, and an invited runner
 * can join, with no further review by the provider. `inspect` must not look at data.
 */
export async function grantEffects(before: Catalog, after: Catalog, inspect: Inspection): Promise<Effect[]> {
  const granted = async (resources: Resource[]): Promise<Catalog> =>
    resolve(resources, await inspect(resources)).catalog;
  const onceJoined = (catalog: Catalog): Promise<Catalog> =>
    granted([...catalog.resources.values(), ...openInvitations(catalog)]);
  const effects = accessEffects(
    await granted([...before.resources.values()]),
    await granted([...after.resources.values()]),
  );

  const invited = new Set(openInvitations(after).map(({ account, name }) => `${account}/${name}`));
  if (invited.size > 0) {
    const known = new Set(effects.map((effect) => JSON.stringify(effect)));
    for (const effect of accessEffects(await onceJoined(before), await onceJoined(after))) {
      if (!invited.has(`${effect.runner}/${effect.collaboration}`) || known.has(JSON.stringify(effect))) continue;
      effects.push({
        ...effect,
        detail: `${effect.runner}, once it joins,${effect.detail.slice(effect.runner.length)}`,
      });
    }
  }
  const unlisted = await unlistedEffects(before, after, async (resources) => onceJoined(await granted(resources)));
  return wideningFirst([
    ...effects,
    ...newRunners(before, after, effects),
    ...pendingGrants(before, after, effects),
    ...unlisted,
  ]);
}

/** A runner is reported when it is first listed, even if all that it would get still waits for consent. */
function newRunners(before: Catalog, after: Catalog, reported: readonly Effect[]): Effect[] {
  const gaining = new Set(
    reported.filter(({ effect }) => effect === 'widens').map((one) => `${one.runner}/${one.collaboration}`),
  );
  return [...after.agreements].flatMap(([key, agreement]) => {
    const collaboration = agreement.collaboration.name;
    const earlier = new Set(before.agreements.get(key)?.terms.map(({ runner }) => runner));
    return agreement.terms
      .filter(({ runner }) => !earlier.has(runner) && !gaining.has(`${runner}/${collaboration}`))
      .map(({ runner }): Effect => {
        const detail = `${runner} is now listed as a runner`;
        return { effect: 'widens', runner, collaboration, dataset: null, detail };
      });
  });
}
