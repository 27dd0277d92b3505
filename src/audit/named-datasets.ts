import type { CollaborationId, Link, Participation, TemplateGrant } from '../catalog/access.js';
import { agreementKey, memberKey } from '../catalog/catalog.js';
import { nameOf } from '../catalog/listings/visible.js';
import type { MemberStatus } from '../catalog/member-status.js';
import { lookUp } from '../catalog/registry.js';
import type { State } from '../catalog/state.js';
import { isRecord, keyBy } from '../common/collections.js';
import { fold, sameName } from '../common/names.js';
import type { AuditedDataset, AuditStart, Obstacle } from '../store/audit-log.js';
import type { FormerLink } from '../store/audit-records.js';
import { tableNamesIn } from './table-names.js';

/** A dataset that is or was offered in a collaboration. */
type Offer = Omit<FormerLink, 'runner'>;

/** The links that a collaboration has ever had. */
export type LinkHistory = (collaboration: CollaborationId) => Promise<readonly FormerLink[]>;

function offerOf({ templateView, local, dataset }: Link): Offer {
  return { provider: dataset.provider, templateView, local };
}

/** What providers share there now or once did, with any runner, and the account's own local datasets. */
function offersIn(state: State, { account, collaboration }: MemberStatus, former: readonly FormerLink[]): Offer[] {
  const { members = [], terms = [] } = state.agreements.get(agreementKey(collaboration)) ?? {};
  const aliases = new Map(members.map((member) => [member.account, member.alias]));
  const shared = terms
    .flatMap(({ offerings }) => offerings.filter((one) => one.shared))
    .flatMap(({ provider, id }) =>
      (lookUp(state.resources, 'DataOffering', provider, id)?.spec.datasets ?? []).map(({ alias }) => ({
        provider,
        templateView: `${aliases.get(provider)}.${id}.${alias}`,
        local: false,
      })),
    );
  // A provider that is no longer listed hears only of those that once had its data.
  const past = former.filter(({ runner, provider, local }) => runner === account || (!local && aliases.has(provider)));
  const linked = state.participations.get(memberKey(account, collaboration))?.links.map(offerOf) ?? [];
  return [...keyBy([...past, ...shared, ...linked], (one) => `${one.provider} ${fold(one.templateView)}`).values()];
}

/** Every way to write a dataset's name, folded. Short names count only in the current collaboration. */
function spellingsOf({ templateView }: Offer, viewer: MemberStatus, isCurrent: boolean): string[] {
  const [, offering, alias = ''] = templateView.split('.');
  const flat = templateView.replaceAll('.', '_');
  const full = [templateView, `sfdcr_${nameOf(viewer)}.freeform_sql.${flat}`];
  return [...full, ...(isCurrent ? [`freeform_sql.${flat}`, flat, `${offering}.${alias}`, alias] : [])].map(fold);
}

function parsed(json: string | null): Record<string, unknown> {
  const value: unknown = JSON.parse(json ?? 'null');
  return isRecord(value) ? value : {};
}

/** The texts in a part of a spec that may have any shape, as deep as a view can stand. */
function textsIn(value: unknown, depth = 3): string[] {
  if (typeof value === 'string') return [fold(value)];
  if (typeof value !== 'object' || value === null || depth === 0) return [];
  return Object.values(value).flatMap((item) => textsIn(item, depth - 1));
}

/** A view can come from the mappings, from an argument, or from the template itself. */
async function namesInRun(spec: Record<string, unknown>, grant: TemplateGrant | undefined): Promise<Set<string>> {
  const { view_mappings: mappings } = isRecord(spec.template_configuration) ? spec.template_configuration : {};
  const presets = grant?.spec.preset_tables?.map((table) => table.template_view_name);
  const elsewhere = [...textsIn(spec, 5), ...textsIn(presets), ...(await tableNamesIn(grant?.spec.template ?? ''))];
  return new Set([...textsIn(mappings), ...elsewhere.filter((name) => name.split('.').length === 3)]);
}

function namesInQuery({ text, arguments: given }: AuditStart): Promise<Set<string>> {
  const parameters = parsed(given);
  return tableNamesIn(text, (name) => {
    const value = parameters[name];
    const written = isRecord(value) ? value.text : value;
    return typeof written === 'string' ? written : undefined;
  });
}

export function grantOf(
  { kind, text }: Pick<AuditStart, 'kind' | 'text'>,
  participation: Participation | undefined,
): TemplateGrant | undefined {
  return kind === 'run' ? participation?.templates.find(({ id }) => sameName(id, text)) : undefined;
}

function obstacleOf(start: AuditStart, link: Link | undefined, grant: TemplateGrant | undefined): Obstacle | null {
  if (!link) return 'not_linked';
  if (start.kind === 'query') return link.freeformView === null ? 'template_only' : null;
  return grant && !grant.approvedBy.includes(link.dataset.provider) ? 'not_approved' : null;
}

/** The collaborations, past ones too, that a caller's name for one may mean. */
function meantBy(name: string | undefined, own: readonly MemberStatus[]): MemberStatus[] {
  const called = own.filter((one) => name !== undefined && sameName(nameOf(one), name));
  const joined = called.filter(({ phase }) => phase === 'JOINED');
  return joined.length > 0 ? joined : called;
}

/**
 * The other accounts' datasets that a refused request names, beyond those that it got as far as reading. A name that
 * means one of the runner's own local datasets, or a view that it can read, is taken to mean nothing else.
 */
export async function namedDatasets(state: State, history: LinkHistory, start: AuditStart): Promise<AuditedDataset[]> {
  const { account, kind, datasets: met } = start;
  const own = [...state.memberStatuses.values()].filter((one) => one.account === account);
  const current = meantBy(start.askedIn, own);
  const inQuery = kind === 'query' ? await namesInQuery(start) : undefined;
  const named = new Set<AuditedDataset>();
  const taken = new Set<string>();
  // A template's view may be spelt alike in several collaborations, and then means that of the current one.
  for (const viewer of new Set([...current, ...(kind === 'query' ? own : [])])) {
    const { collaboration } = viewer;
    const participation = state.participations.get(memberKey(account, collaboration));
    const grant = grantOf(start, participation);
    const names = inQuery ?? (await namesInRun(parsed(start.arguments), grant));
    if (names.size === 0) continue;
    const offers = offersIn(state, viewer, await history(collaboration)).map((offer) => {
      const link = participation?.links.find(
        (one) => one.dataset.provider === offer.provider && sameName(one.templateView, offer.templateView),
      );
      const spellings = spellingsOf(offer, viewer, current.includes(viewer));
      const used = spellings.filter((name) => names.has(name) && !taken.has(name));
      const isReadable = link !== undefined && (kind === 'run' || link.freeformView !== null);
      return { ...offer, link, spellings, used, rank: offer.local ? 0 : isReadable ? 1 : 2 };
    });
    const wanted = offers.filter(({ used }) => used.length > 0);
    for (const { provider, templateView: view, link, spellings, used, rank } of wanted) {
      const isMeant = used.some((name) => !wanted.some((other) => other.rank < rank && other.used.includes(name)));
      const isMet = met.some((one) => one.provider === provider && spellings.includes(fold(one.view)));
      if (!isMeant || isMet || provider === account) continue;
      const obstacle = obstacleOf(start, link, grant);
      named.add({ provider, collaboration, view, local: false, policies: [], sourcePolicies: [], named: { obstacle } });
    }
    if (current.includes(viewer)) for (const { used } of wanted) for (const name of used) taken.add(name);
  }
  return [...named];
}
