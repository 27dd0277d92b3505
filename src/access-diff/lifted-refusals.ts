/** Changes that look narrower, or like no change, and yet let a query through that was refused. */
import { groupBy, keyBy } from '../common/collections.js';
import { fold, sameName } from '../common/names.js';
import type { Link } from '../catalog/access.js';
import { agreementKey, type AccountParticipation } from '../catalog/catalog.js';
import { projection } from '../policies/kinds/index.js';
import { rulesIn, type PolicyLayer } from '../policies/layer.js';
import type { ViewKind } from '../policies/rules.js';
import type { Effect } from './effect.js';
import { deferralKeys, isListed, layersOn, mustJoin } from './governed.js';

/** A view that is linked both before and after. */
interface RelinkedView {
  readonly participation: AccountParticipation;
  readonly was: Link;
  readonly is: Link;
}

type LiftedRefusal = readonly [RelinkedView, string];

/** Takes all the participations of one runner, since a query can name views in several. */
export function liftedRefusals(
  before: readonly AccountParticipation[],
  after: readonly AccountParticipation[],
): Effect[] {
  const earlier = keyBy(before, ({ collaboration }) => agreementKey(collaboration));
  const lifted: LiftedRefusal[] = [];
  const kept = after.flatMap((participation) => {
    const old = earlier.get(agreementKey(participation.collaboration))?.links ?? [];
    const byName = keyBy(old, ({ templateView }) => fold(templateView));
    const here = participation.links.flatMap((is): RelinkedView[] => {
      const was = byName.get(fold(is.templateView));
      return was ? [{ participation, was, is }] : [];
    });
    lifted.push(...shortNames(here, old, participation.links));
    return here;
  });
  lifted.push(...removedColumns(kept), ...partedSources(kept), ...lostDeferrals(kept));
  return lifted.map(([{ participation, is }, words]) => ({
    effect: 'widens',
    runner: participation.account,
    collaboration: participation.collaboration.name,
    dataset: is.templateView,
    detail: `${participation.account} ${words}`,
  }));
}

function shortNamesOf({ freeformView, dataset }: Link): string[] {
  return freeformView ? [dataset.alias, freeformView.split('.').slice(2).join('.')].map(fold) : [];
}

function shortNames(kept: readonly RelinkedView[], before: readonly Link[], after: readonly Link[]): LiftedRefusal[] {
  const [were, are] = [before, after].map((links) => groupBy(links.flatMap(shortNamesOf), (name) => name));
  return kept.flatMap((one) =>
    shortNamesOf(one.is)
      .filter((name) => (were?.get(name)?.length ?? 0) > 1 && are?.get(name)?.length === 1)
      .map((name): LiftedRefusal => [
        one,
        `now reads ${one.is.dataset.provider}'s data by the short name ${name}, which was ambiguous`,
      ]),
  );
}

function removedColumns(kept: readonly RelinkedView[]): LiftedRefusal[] {
  const has = ({ dataset }: Link, name: string): boolean =>
    dataset.columns.some((column) => sameName(column.name, name));
  const refused = (policies: PolicyLayer): string[] =>
    rulesIn(policies, projection)
      .filter(({ allow, enforcement }) => !allow && enforcement === 'fail')
      .map(({ column }) => column);
  return kept.flatMap((one) =>
    one.was.dataset.columns
      .filter(({ name }) => !has(one.is, name))
      .flatMap((column): LiftedRefusal[] => {
        const { alias } = one.is.dataset;
        if (isListed(column, layersOn(one.was), refused))
          return [[one, `is no longer refused SELECT * on ${alias} because of ${column.name}`]];
        const other = kept.find((it) => it !== one && has(it.was, column.name))?.is.dataset.alias;
        return other === undefined
          ? []
          : [[one, `may now join ${alias} to ${other} in new ways, as they no longer share the column ${column.name}`]];
      }),
  );
}

/** Two datasets of one source cannot be each other's partner in a required join. */
function partedSources(kept: readonly RelinkedView[]): LiftedRefusal[] {
  const sourceOf = ({ dataset: { source } }: Link): string => `${source.account}/${fold(source.name)}`;
  return [...groupBy(kept, ({ was }) => sourceOf(was)).values()].flatMap((sharing) =>
    sharing
      .filter(({ is }) => mustJoin(is))
      .flatMap((one): LiftedRefusal[] => {
        const other = sharing.find(({ is }) => sourceOf(is) !== sourceOf(one.is))?.is.dataset.alias;
        const words = `may now meet the join that ${one.is.dataset.alias} requires with ${other}, as they no longer share a source`;
        return other === undefined ? [] : [[one, words]];
      }),
  );
}

/**
 * A subquery that groups by an entity key leaves its rows raw, and they are refused in a result. Once a threshold under
 * it cannot be deferred, the subquery meets the thresholds itself, and the same query is answered.
 */
function lostDeferrals(kept: readonly RelinkedView[]): LiftedRefusal[] {
  const among = (views: readonly RelinkedView[], kind: ViewKind): LiftedRefusal[] => {
    const deferring = views
      .map((one) => ({ one, was: deferralKeys(one.was, kind), is: deferralKeys(one.is, kind) }))
      .filter(({ was }) => !was.includes(null));
    const keyed = deferring.find(({ was }) => was.length > 0);
    return deferring.flatMap(({ one, was, is }): LiftedRefusal[] => {
      if (!keyed || is.every((key) => was.includes(key))) return [];
      const { alias } = one.is.dataset;
      const query = was.length > 0 ? `groups ${alias} by ${was[0]}` : `joins ${alias} and groups by ${keyed.was[0]}`;
      return [[one, `is now given an answer, under the threshold, where a subquery ${query} (was refused)`]];
    });
  };
  const freeform = among(
    kept.filter(({ was, is }) => was.freeformView && is.freeformView),
    'freeform',
  );
  const templated = among(
    kept.filter(({ participation }) => participation.templates.length > 0),
    'template',
  );
  return [...keyBy([...templated, ...freeform], ([one]) => one).values()];
}
