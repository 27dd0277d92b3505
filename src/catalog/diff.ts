import { keyBy, paired, sameJson } from '../common/collections.js';
import { fold } from '../common/names.js';
import type { Resource } from '../resources/resource.js';
import type { CollaborationId, Link, TemplateGrant } from './access.js';
import type { AccountParticipation, Catalog } from './catalog.js';

export type Action = 'create' | 'update' | 'delete';

interface Changed<Subject extends string, Value> {
  readonly subject: Subject;
  readonly action: Action;
  /** Names the same thing from one revision to the next. */
  readonly key: string;
  /** The resource's account, or the runner. */
  readonly account: string;
  /** What it is now or, once deleted, what it last was. */
  readonly value: Value;
  /** With `update`, what it was. */
  readonly previous?: Value;
}

interface InParticipation {
  readonly collaboration: CollaborationId;
}

export type Change =
  | Changed<'resource', Resource>
  | (Changed<'link', Link> & InParticipation)
  | (Changed<'template', TemplateGrant> & InParticipation);

function differences<V>(
  before: ReadonlyMap<string, V>,
  after: ReadonlyMap<string, V>,
): Omit<Changed<string, V>, 'subject' | 'account'>[] {
  return [...paired(before, after)].flatMap(([key, was, is]): Omit<Changed<string, V>, 'subject' | 'account'>[] => {
    if (was && is) return sameJson(was, is) ? [] : [{ action: 'update', key, value: is, previous: was }];
    if (is) return [{ action: 'create', key, value: is }];
    return was ? [{ action: 'delete', key, value: was }] : [];
  });
}

/** What differs between two catalogs: resources first, then each runner's links and templates. */
export function diffCatalogs(before: Catalog, after: Catalog): Change[] {
  const changes = differences(before.resources, after.resources).map((change): Change => ({
    subject: 'resource',
    account: change.value.account,
    ...change,
  }));
  for (const [key, was, is] of paired(before.participations, after.participations)) {
    const participation = is ?? was;
    if (!participation) continue;
    const where = { account: participation.account, collaboration: participation.collaboration };
    const links = (one?: AccountParticipation): Map<string, Link> =>
      keyBy(one?.links ?? [], (link) => `${key}/${fold(link.templateView)}`);
    const grants = (one?: AccountParticipation): Map<string, TemplateGrant> =>
      keyBy(one?.templates ?? [], ({ id }) => `${key}/${fold(id)}`);
    for (const change of differences(links(was), links(is))) changes.push({ subject: 'link', ...where, ...change });
    for (const change of differences(grants(was), grants(is)))
      changes.push({ subject: 'template', ...where, ...change });
  }
  return changes;
}
