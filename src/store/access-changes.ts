import type { Knex } from 'knex';
import type { LoggedAccessChange } from '../catalog/history.js';
import { parseStored } from './stored-json.js';
import { CHANGES, COMMITS } from './tables.js';

/** Every logged change of a link or of a runner's templates, oldest first. */
export async function readAccessChanges(db: Knex): Promise<LoggedAccessChange[]> {
  const rows = await db({ change: CHANGES })
    .join({ commit: COMMITS }, 'commit.serial', 'change.serial')
    .whereIn('subject', ['link', 'template'])
    .orderBy(['change.serial', 'ordinal'])
    .select<{ serial: number | string; value: string }[]>(
      ...[
        'change.serial',
        'revision',
        'committed_at as time',
        'subject',
        'action',
        'key',
        'account as runner',
        'collaboration',
        'value',
      ],
    );
  return rows.map(
    (row) =>
      ({
        ...row,
        serial: Number(row.serial),
        value: parseStored(row.value, `a change of commit ${row.serial}`),
      }) as LoggedAccessChange,
  );
}
