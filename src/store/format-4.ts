import type { Knex } from 'knex';
import { upgradeDataset } from './format-4-datasets.js';
import { DamagedState, parseStored } from './stored-json.js';
import { AUDIT, CHANGES, ENTRIES, HEAD } from './tables.js';

/**
 * A process of format 3 checks the format only when it starts, but each of its reads, commits and elections names one of
 * these columns. Without them it refuses, where it would have ignored the policies that it does not know.
 */
const RENAMED_COLUMNS = { serial: 'write_serial', revision_serial: 'catalog_serial', term: 'leader_term' };

const ROWS_A_PAGE = 200;

/** The migration step from format 3 to format 4. */
export async function toFormat4(db: Knex): Promise<void> {
  for (const [was, is] of Object.entries(RENAMED_COLUMNS))
    await db.raw('ALTER TABLE ?? RENAME COLUMN ?? TO ??', [HEAD, was, is]);
  await db.schema.alterTable(AUDIT, (table) => void table.text('reason'));
  await rewriteValues(db, ENTRIES, { section: 'rooms' }, ['section', 'key'], upgradeParticipation);
  await rewriteValues(db, CHANGES, { subject: 'link' }, ['serial', 'ordinal'], upgradeLink);
}

function upgradeParticipation(participation: object): object {
  const { links } = participation as { links: object[] };
  return { ...participation, links: links.map(upgradeLink) };
}

function upgradeLink(link: object): object {
  return { ...link, dataset: upgradeDataset((link as { dataset: unknown }).dataset) };
}

/** Rewrites the JSON in the matching rows, a page at a time, since the log of changes can be larger than memory. */
async function rewriteValues(
  db: Knex,
  table: string,
  filter: Record<string, string>,
  primaryKey: readonly [string, string],
  upgrade: (value: object) => object,
): Promise<void> {
  type Row = Record<string, string> & { value: string };
  const keyOf = (row: Row): string[] => primaryKey.map((column) => String(row[column]));
  for (let last: Row | undefined; ;) {
    const query = db(table)
      .where(filter)
      .orderBy([...primaryKey])
      .limit(ROWS_A_PAGE);
    if (last) query.whereRaw('(??, ??) > (?, ?)', [...primaryKey, ...keyOf(last)]);
    const rows = await query.select<Row[]>(...primaryKey, 'value');
    for (const row of rows) {
      const place = `the row (${keyOf(row).join(', ')}) of ${table}`;
      const stored = parseStored(row.value, place);
      let value: string;
      try {
        value = JSON.stringify(upgrade(stored));
      } catch (cause) {
        throw new DamagedState(`${place} is not of format 3`, { cause });
      }
      if (value !== row.value)
        await db(table)
          .whereRaw(
            '?? = ? AND ?? = ?',
            primaryKey.flatMap((column) => [column, String(row[column])]),
          )
          .update({ value });
    }
    last = rows.at(-1);
    if (rows.length < ROWS_A_PAGE) return;
  }
}
