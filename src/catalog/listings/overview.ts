import { sameName } from '../../common/names.js';
import { resourceKey } from '../../resources/resource.js';
import type { TemplateSpec } from '../../resources/template.js';
import type { CollaborationId } from '../access.js';
import { agreementKey, memberKey, type Agreement, type ListedOffering, type Role, type Wait } from '../catalog.js';
import { lookUp } from '../registry.js';
import type { Phase, MemberStatus } from '../member-status.js';
import type { State } from '../state.js';
import { verdictOf } from '../status.js';
import { visibleWaits, waitText } from '../waits.js';
import { mayRead } from './templates.js';
import { isCurrent, nameOf, memberStatusesOf, type Viewer } from './visible.js';

/** `waiting`: for a consent. `unavailable`: all have consented, and the provider must mend it. */
export type LinkState = 'linked' | 'waiting' | 'unavailable';

export interface LinkOverview {
  readonly provider: string;
  readonly runner: string;
  readonly offering: string;
  readonly local: boolean;
  /** Null for all but the provider, the runner and the owner. */
  readonly state: LinkState | null;
  /** Those that are linked. Empty for all but the provider and the runner. */
  readonly datasets: readonly { readonly alias: string; readonly templateView: string; readonly freeform: boolean }[];
  /** The aliases of those that are agreed on and cannot be read. Empty for all but the provider and the runner. */
  readonly unavailable: readonly string[];
  /** It is linked, and yet some of its datasets cannot be read. False where `state` is null. */
  readonly partial: boolean;
  /** The offering's. Null for all but the provider, and the runner once it is shared. */
  readonly description: string | null;
}

export interface TemplateOverview {
  readonly id: string;
  readonly author: string;
  readonly digest: string;
  readonly spec: TemplateSpec;
  /** A provider learns of its own approval alone. */
  readonly runners: readonly {
    readonly runner: string;
    readonly approvedBy: readonly string[];
    readonly waitingFor: readonly string[];
  }[];
}

/** One collaboration, holding only what one account may see. */
export interface Overview {
  readonly collaboration: CollaborationId;
  /** What the viewer calls it. */
  readonly localName: string;
  readonly description: string | null;
  readonly phase: Phase;
  readonly members: readonly {
    readonly account: string;
    readonly alias: string;
    readonly roles: readonly Role[];
    readonly phase: Phase;
  }[];
  readonly links: readonly LinkOverview[];
  readonly templates: readonly TemplateOverview[];
  readonly waits: readonly (Wait & { readonly text: string })[];
}

export type CollaborationName = Pick<Overview, 'collaboration' | 'localName'>;

/** Those that are over for the account. Their entries stay in its audit log. */
export function endedCollaborations(state: State, account: string): CollaborationName[] {
  return [...state.memberStatuses.values()]
    .filter((one) => one.account === account && !isCurrent(one))
    .map((one) => ({ collaboration: one.collaboration, localName: nameOf(one) }));
}

export function overviews(state: State, viewer: Viewer): Overview[] {
  return memberStatusesOf(state, viewer).flatMap((memberStatus) => {
    const agreement = state.agreements.get(agreementKey(memberStatus.collaboration));
    return agreement ? [overviewOf(state, memberStatus, agreement)] : [];
  });
}

function overviewOf(state: State, memberStatus: MemberStatus, agreement: Agreement): Overview {
  const { collaboration } = agreement;
  const resource = lookUp(state.resources, 'Collaboration', collaboration.owner, collaboration.name);
  return {
    collaboration,
    localName: nameOf(memberStatus),
    description: resource?.spec.description ?? null,
    phase: memberStatus.phase,
    members: agreement.members.map(({ account, alias, roles }) => {
      const phase = state.memberStatuses.get(memberKey(account, collaboration))?.phase ?? 'INVITED';
      return { account, alias, roles, phase };
    }),
    links: linksOf(state, memberStatus.account, agreement),
    templates: templatesOf(state, memberStatus.account, agreement),
    waits: visibleWaits(agreement)(memberStatus.account).map((wait) => ({ ...wait, text: waitText(wait) })),
  };
}

function isDown({ conditions }: State, account: string, source: string): boolean {
  const verdict = verdictOf(conditions.get(resourceKey({ kind: 'DataSource', account, id: source })));
  return verdict?.reason === 'SourceUnavailable';
}

function linksOf(state: State, viewer: string, { collaboration, terms }: Agreement): LinkOverview[] {
  function link(runner: string, { provider, id, shared }: ListedOffering, local: boolean): LinkOverview {
    const participation = state.participations.get(memberKey(runner, collaboration));
    const datasets = (participation?.links ?? [])
      .filter((one) => one.local === local && one.dataset.provider === provider && sameName(one.dataset.offeringId, id))
      .map(({ dataset, templateView, freeformView }) => ({
        alias: dataset.alias,
        templateView,
        freeform: freeformView !== null,
      }));
    const isParty = viewer === provider || viewer === runner;
    const stands = datasets.length > 0 ? 'linked' : participation && shared ? 'unavailable' : 'waiting';
    const spec = lookUp(state.resources, 'DataOffering', provider, id)?.spec;
    const agreed = stands === 'waiting' ? [] : (spec?.datasets ?? []);
    const unlinked = agreed.filter(({ alias }) => !datasets.some((one) => sameName(one.alias, alias)));
    // That a source is down is for those who would meet it in a query.
    const lacking = isParty
      ? agreed.filter((one) => unlinked.includes(one) || isDown(state, provider, one.data_object_fqn))
      : unlinked;
    const isShown = isParty || viewer === collaboration.owner;
    return {
      ...{ provider, runner, offering: id, local },
      state: isShown ? stands : null,
      datasets: isParty ? datasets : [],
      unavailable: isParty ? lacking.map(({ alias }) => alias) : [],
      partial: isShown && stands === 'linked' && lacking.length > 0,
      description: viewer === provider || (isParty && shared) ? (spec?.description ?? null) : null,
    };
  }
  const membership = lookUp(state.resources, 'Membership', viewer, agreementKey(collaboration));
  return [
    ...terms.flatMap(({ runner, offerings }) => offerings.map((offering) => link(runner, offering, false))),
    ...(membership?.spec.local_data_offerings ?? []).map((id) =>
      link(viewer, { provider: viewer, id, shared: true }, true),
    ),
  ];
}

function templatesOf(state: State, viewer: string, agreement: Agreement): TemplateOverview[] {
  const byId = new Map<string, TemplateOverview & { runners: TemplateOverview['runners'][number][] }>();
  for (const terms of agreement.terms) {
    const { runner } = terms;
    const seesAll = viewer === runner || viewer === agreement.collaboration.owner;
    const providers = [...new Set(terms.offerings.map(({ provider }) => provider))].filter(
      (one) => seesAll || one === viewer,
    );
    for (const listed of terms.templates.filter((one) => mayRead(viewer, one, terms, agreement))) {
      const { id, found, approvedBy } = listed;
      const spec = found && lookUp(state.resources, 'Template', found.author, id)?.spec;
      if (!spec) continue;
      const template = byId.get(id) ?? { id, ...found, spec, runners: [] };
      byId.set(id, template);
      template.runners.push({
        runner,
        approvedBy: providers.filter((one) => approvedBy.includes(one)),
        waitingFor: providers.filter((one) => !approvedBy.includes(one)),
      });
    }
  }
  return [...byId.values()];
}
