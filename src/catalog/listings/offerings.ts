import { groupBy } from '../../common/collections.js';
import { fold } from '../../common/names.js';
import type { Row } from '../../common/table.js';
import type { Link } from '../access.js';
import { agreementKey } from '../catalog.js';
import type { ExposedColumn } from '../dataset.js';
import type { MemberStatus } from '../member-status.js';
import type { State } from '../state.js';
import { LOCAL } from '../view-names.js';
import { viewNameFor, visibleLinks } from './datasets.js';
import { rulesIn } from '../../policies/layer.js';
import { POLICIES_BY_NAME } from '../../policies/registry.js';

export const OFFERING_COLUMNS = [
  'TEMPLATE_VIEW_NAME',
  'TEMPLATE_JOIN_COLUMNS',
  'ANALYSIS_ALLOWED_COLUMNS',
  'ACTIVATION_ALLOWED_COLUMNS',
  'FREEFORM_SQL_VIEW_NAME',
  'FREEFORM_SQL_COLUMN_POLICIES',
  'SHARED_BY',
  'SHARED_WITH',
  'DATA_OFFERING_ID',
];

/** The datasets that the account can read, and its own that others can. Runners with equal terms share a row. */
export function offeringRows(state: State, viewer: MemberStatus): Row[] {
  const members = state.agreements.get(agreementKey(viewer.collaboration))?.members ?? [];
  const aliases = new Map(members.map(({ account, alias }) => [account, alias]));
  const seen = visibleLinks(state, viewer).map(({ runner, link }) => {
    return { link, alias: aliases.get(runner), cells: cellsOf(link, viewer) };
  });
  return [...groupBy(seen, ({ cells }) => JSON.stringify(cells)).values()].flatMap((group) => {
    const [first] = group;
    if (!first) return [];
    const sharedWith = first.link.local ? LOCAL : JSON.stringify(group.map(({ alias }) => alias));
    return [[...first.cells, first.link.providerAlias, sharedWith, first.link.dataset.offeringId]];
  });
}

function cellsOf(link: Link, viewer: MemberStatus): string[] {
  const { dataset, freeformView, templateView } = link;
  const names = (keep: (column: ExposedColumn) => boolean): string =>
    dataset.columns
      .filter(keep)
      .map(({ name }) => name)
      .join(', ');
  const isKey = ({ category }: ExposedColumn): boolean => category === 'join_standard' || category === 'join_custom';
  return [
    templateView,
    names(isKey),
    names((column) => !isKey(column)),
    names(({ activationAllowed }) => activationAllowed),
    freeformView ? viewNameFor(viewer, link) : '',
    freeformView ? JSON.stringify(columnPolicies(link)) : '',
  ];
}

/** Snowflake's JSON, which has masks before joins. */
function columnPolicies({ dataset }: Link): object {
  const governed = new Set<string>();
  const rank = (name: string): string => (name === 'join' ? 'masking, then join' : name);
  const policies: Record<string, Record<string, string[] | boolean>> = {};
  for (const kind of POLICIES_BY_NAME.toSorted((a, b) => (rank(a.name) < rank(b.name) ? -1 : 1))) {
    for (const rule of rulesIn(dataset.freeformPolicies, kind)) {
      const shown = (policies[`${kind.name}_policy`] ??= {});
      for (const [field, value] of Object.entries(kind.listing.columnPolicy(rule))) {
        const earlier = shown[field];
        shown[field] =
          typeof value === 'boolean' ? value : [...(Array.isArray(earlier) ? earlier : []), ...upper(value)];
        if (typeof value !== 'boolean') for (const name of value) governed.add(fold(name));
      }
    }
  }
  const free = dataset.columns.map(({ name }) => name).filter((name) => !governed.has(fold(name)));
  return { ...policies, no_policy: { columns: upper(free) } };
}

function upper(names: readonly string[]): string[] {
  return names.map((name) => name.toUpperCase());
}
