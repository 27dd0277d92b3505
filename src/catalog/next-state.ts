import { sameJson } from '../common/collections.js';
import type { TemplateSpec } from '../resources/template.js';
import type { Catalog } from './catalog.js';
import { lookUp } from './registry.js';
import { nextMemberStatuses } from './member-status.js';
import { approvedKey, type Registration, type State } from './state.js';

/** Where a resource is written, and its generation if its origin counts them. */
export interface Provenance {
  readonly file: string;
  readonly generation?: number | undefined;
}

/** The state once `catalog` is in force. Whatever has not changed comes out the same, whatever `now` is. */
export function nextState(
  before: State,
  catalog: Catalog,
  provenances: ReadonlyMap<string, Provenance>,
  now: string,
): State {
  const registrations = new Map<string, Registration>();
  for (const [key, { spec }] of catalog.resources) {
    const was = before.registrations.get(key);
    const same = was !== undefined && sameJson(before.resources.get(key)?.spec, spec);
    const provenance = provenances.get(key);
    registrations.set(key, {
      file: provenance?.file ?? '',
      generation: provenance?.generation ?? (same ? was.generation : (was?.generation ?? 0) + 1),
      updatedOn: same ? was.updatedOn : now,
    });
  }
  const memberStatuses = nextMemberStatuses(before.memberStatuses, catalog, now);
  const approved = approvedTemplates(before, catalog);
  return { ...catalog, registrations, memberStatuses, approved, problems: before.problems };
}

/** A text is remembered for an account from when its approval takes effect until no Membership names the digest. */
function approvedTemplates(before: State, catalog: Catalog): Map<string, TemplateSpec> {
  const known = new Map(before.approved);
  for (const { terms } of catalog.agreements.values()) {
    for (const { id, found, approvedBy } of terms.flatMap(({ templates }) => templates)) {
      const spec = found && lookUp(catalog.resources, 'Template', found.author, id)?.spec;
      if (spec) for (const account of approvedBy) known.set(approvedKey(account, found.digest), spec);
    }
  }
  const approved = new Map<string, TemplateSpec>();
  for (const resource of catalog.resources.values()) {
    if (resource.kind !== 'Membership') continue;
    for (const { digest = '' } of (resource.spec.shares ?? []).flatMap(({ templates = [] }) => templates)) {
      const key = approvedKey(resource.account, digest);
      const spec = known.get(key);
      if (spec) approved.set(key, spec);
    }
  }
  return approved;
}
