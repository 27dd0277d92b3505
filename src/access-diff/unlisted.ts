import { agreementKey, type Catalog } from '../catalog/catalog.js';
import type { Effect } from './effect.js';
import { accessEffects } from './effects.js';
import { collaborationOf } from '../catalog/memberships.js';
import { accountName, sameName } from '../common/names.js';
import { type Resource, type ResourceOf } from '../resources/resource.js';

/** A collaboration that does not exist, in which a provider gives one runner what the real owner has yet to list. */
interface StandIn {
  readonly resource: ResourceOf<'Collaboration'>;
  readonly owner: string;
  readonly name: string;
}

function standInsFor(membership: ResourceOf<'Membership'>, { agreements }: Catalog): StandIn[] {
  const { account } = membership;
  const real = collaborationOf(membership);
  return (membership.spec.shares ?? []).flatMap(({ runner: written, data_offerings = [], templates = [] }, i) => {
    const runner = accountName(written);
    const terms = agreements.get(agreementKey(real))?.terms.find((one) => one.runner === runner);
    const offerings = data_offerings
      .filter((id) => !terms?.offerings.some((one) => one.provider === account && sameName(one.id, id)))
      .map((id) => ({ id }));
    // An approval without a digest follows the edits of the account's own template.
    const own = templates.filter(({ id, digest }) => !digest && !terms?.templates.some((one) => sameName(one.id, id)));
    if (runner === account || offerings.length + own.length === 0) return [];
    // No real name has a slash.
    const name = `${membership.id}/${i}`;
    const spec = {
      name,
      owner: 'provider',
      collaborator_identifier_aliases: { provider: account, runner },
      analysis_runners: { runner: { data_providers: { provider: { data_offerings: offerings } }, templates: own } },
    };
    return [{ ...real, resource: { kind: 'Collaboration', account, name, id: name, spec } }];
  });
}

/**
 * How a change widens what a provider shares and the owner does not list yet. Nobody can use it today, but the owner
 * can put it in force with no further review by the provider. `onceJoined` resolves with every invitation accepted.
 */
export async function unlistedEffects(
  before: Catalog,
  after: Catalog,
  onceJoined: (resources: Resource[]) => Promise<Catalog>,
): Promise<Effect[]> {
  const standIns = [...after.resources.values()].flatMap((one) =>
    one.kind === 'Membership' ? standInsFor(one, after) : [],
  );
  if (standIns.length === 0) return [];
  const withThem = ({ resources }: Catalog): Promise<Catalog> =>
    onceJoined([...resources.values(), ...standIns.map(({ resource }) => resource)]);
  return accessEffects(await withThem(before), await withThem(after)).flatMap(({ effect, runner, ...rest }) => {
    const real = standIns.find(({ resource }) => resource.name === rest.collaboration);
    if (!real || effect !== 'widens') return [];
    const detail = `${runner}, once ${real.owner} lists it,${rest.detail.slice(runner.length)}`;
    return [{ effect, runner, collaboration: real.name, dataset: null, detail }];
  });
}
