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
  const upper = (names: readonly string[]): string[] => names.map((name) => name.toUpperCase());
  const rank = (name: string): string => (name === 'join' ? 'masking, then join' : name);
  const applied = POLICIES_BY_NAME.toSorted((a, b) => (rank(a.name) < rank(b.name) ? -1 : 1)).flatMap((kind) => {
    const rules = rulesIn(dataset.freeformPolicies, kind);
    return rules.length > 0 ? [{ kind, columns: rules.flatMap((rule) => kind.listing.columns(rule)) }] : [];
  });
  const governed = new Set(applied.flatMap(({ columns }) => columns.map(fold)));
  return {
    ...Object.fromEntries(
      applied.map(({ kind, columns }) => [`${kind.name}_policy`, { [kind.listing.columnsField]: upper(columns) }]),
    ),
    no_policy: { columns: upper(dataset.columns.map(({ name }) => name).filter((name) => !governed.has(fold(name)))) },
  };
}
