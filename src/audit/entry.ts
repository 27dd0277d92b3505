import { setImmediate as nextTurn } from 'node:timers/promises';
import type { State } from '../catalog/state.js';
import { fold } from '../common/names.js';
import type { ErrorCode } from '../common/refusal.js';
import type { Column, Row } from '../common/table.js';
import type { AuditedDataset } from '../store/audit-log.js';
import type { AuditRecord } from '../store/audit-records.js';
import { redact } from './redact.js';

export const ENTRY_COLUMNS: readonly Column[] = Object.entries({
  ID: 'VARCHAR',
  STARTED_AT: 'VARCHAR',
  ACCOUNT: 'VARCHAR',
  DOOR: 'VARCHAR',
  KIND: 'VARCHAR',
  COLLABORATION: 'VARCHAR',
  TEXT: 'VARCHAR',
  ARGUMENTS: 'VARCHAR',
  DATASETS: 'VARCHAR',
  POLICIES: 'VARCHAR',
  REVISION: 'VARCHAR',
  OUTCOME: 'VARCHAR',
  ROWS: 'BIGINT',
  MILLISECONDS: 'BIGINT',
}).map(([name, type]) => ({ name, type }));

/** A query that ended so may have stopped before all its names were looked up, so its entry can lack a dataset. */
const MAY_END_EARLY: readonly ErrorCode[] = [
  'SYNTAX_ERROR',
  'UNSUPPORTED_SQL',
  'VIEW_NOT_FOUND',
  'COLUMN_NOT_FOUND',
  'INVALID_ARGUMENT',
  'LIMIT_EXCEEDED',
  'UNAVAILABLE',
];

/** The aliases and columns of the datasets that an account provides. */
function providedNames({ participations }: State, provider: string): string[] {
  const datasets = [...participations.values()].flatMap(({ links }) => links.map(({ dataset }) => dataset));
  return datasets
    .filter((dataset) => dataset.provider === provider)
    .flatMap(({ alias, columns }) => [alias, ...columns.map(({ name }) => name)]);
}

/** Turns records into what one account may see of them. */
export async function entryRows(state: State, reader: string, records: readonly AuditRecord[]): Promise<Row[]> {
  let provided: ReadonlySet<string> | undefined;

  async function providersView(record: AuditRecord, own: readonly AuditedDataset[]): Promise<[string, string | null]> {
    if (record.kind === 'run') return [record.text, null];
    const isAllOwn =
      own.length === record.datasets.length && !MAY_END_EARLY.some((code) => code === record.end?.outcome);
    if (isAllOwn) return [record.text, record.arguments];
    provided ??= new Set(providedNames(state, reader).map(fold));
    const names = new Set([...provided, ...own.flatMap(({ view }) => fold(view).split('.'))]);
    // Many texts add up, though each may be too short to give way by itself.
    await nextTurn();
    return [await redact(record.text, names), null];
  }

  const rows: Row[] = [];
  for (const record of records) {
    const { id, startedAt, account, protocol, kind, revision, end } = record;
    const isRunner = account === reader;
    const datasets = record.datasets.filter(({ provider }) => isRunner || provider === reader);
    const collaborations = [...(isRunner ? [record] : []), ...datasets].flatMap((one) => one.collaboration?.name ?? []);
    const policies = datasets.flatMap((one) => [
      ...one.policies,
      ...(one.provider === reader ? one.sourcePolicies : []),
    ]);
    rows.push([
      ...[id, startedAt, account, protocol, kind, together(collaborations)],
      ...(isRunner ? [record.text, record.arguments] : await providersView(record, datasets)),
      ...[together(datasets.map(({ view }) => view)), together(policies), revision],
      ...[end?.outcome ?? 'UNFINISHED', end?.rows ?? null, end?.milliseconds ?? null],
    ]);
  }
  return rows;
}

function together(names: readonly string[]): string | null {
  return [...new Set(names)].join(', ') || null;
}
