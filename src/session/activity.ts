import { allPages } from '../common/pages.js';
import type { Cell, Column, Row, Table, TableStream } from '../common/table.js';
import type { Backend } from './backend.js';

export const ACTIVITY_COLUMNS: readonly Column[] = [
  ...['ACTIVITY_ID', 'ANALYSIS_RUNNER_ALIAS', 'START_TS', 'TOTAL_DURATION'],
  ...['STATUS', 'FAILURE_REASON', 'ACTIVITY_TYPE', 'ACTIVITY_INFO'],
].map((name) => ({ name, type: name === 'TOTAL_DURATION' ? 'BIGINT' : 'VARCHAR' }));

type Fields = Readonly<Record<string, Cell>>;

function recordsOf({ columns, rows }: Table): Fields[] {
  return rows.map((row) => Object.fromEntries(columns.map(({ name }, index) => [name, row[index] ?? null])));
}

function activityRow(entry: Fields, aliases: ReadonlyMap<unknown, Cell | undefined>): Row {
  const { ID, ACCOUNT, STARTED_AT, MILLISECONDS, OUTCOME, KIND, TEXT, ARGUMENTS, DATASETS, ROWS } = entry;
  const status = OUTCOME === 'OK' ? 'SUCCESS' : OUTCOME === 'UNFINISHED' ? OUTCOME : 'ERROR';
  const info = { [KIND === 'run' ? 'template' : 'sql']: TEXT, arguments: ARGUMENTS, datasets: DATASETS, rows: ROWS };
  return [
    ...[ID, aliases.get(ACCOUNT) ?? ACCOUNT, STARTED_AT, MILLISECONDS],
    ...[status, status === 'ERROR' ? OUTCOME : null, KIND === 'run' ? 'RUN' : 'QUERY', JSON.stringify(info)],
  ].map((cell) => cell ?? null);
}

/** What the account may see of a collaboration's audit log, newest first, in the columns of Snowflake's history. */
export async function activityHistory(backend: Backend, collaboration: string): Promise<TableStream> {
  const members = recordsOf(await backend.list('status', { collaboration }));
  const aliases = new Map(members.map((member) => [member.COLLABORATOR_ACCOUNT, member.COLLABORATOR_NAME]));
  const entries = await allPages(async (before) => {
    const page = await backend.audit({ collaboration, ...(before !== undefined && { before }) });
    return { ...page, rows: recordsOf(page).map((entry) => activityRow(entry, aliases)) };
  });
  return { ...entries, columns: ACTIVITY_COLUMNS };
}
