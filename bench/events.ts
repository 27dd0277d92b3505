/** The large table, a partner's table, and the room that offers both under each policy. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { rowsOf } from '../src/engines/duckdb/cells.js';
import { doc } from '../test/support/resources.js';
import { byEntity, crowd, joinRoom, offered, parquetSource, THRESHOLD, writeResources } from './rooms.js';

export const ROW_FILTER = 'region <> 0';
export const MASK = (value: string): string => `CASE WHEN region < 5 THEN ${value} ELSE -1 END`;

export const KEYS = { few: '4 groups', many: '30,000 groups', tail: 'a long tail of tiny groups' };

export const grouped = (key: string, from: string): string =>
  `SELECT ${key}, COUNT(*), SUM(x) FROM ${from} GROUP BY ${key}`;

/** What the policy means, written the obvious way. Each of `entities` is an expression that tells entities apart. */
export function byHand(key: string, from: string, ...entities: string[]): string {
  const enough = (only: string): string =>
    entities.map((entity) => `COUNT(DISTINCT ${entity}) FILTER (${only}) >= ${THRESHOLD}`).join(' AND ');
  const cells = `COUNT(*), CASE WHEN ${enough('x IS NOT NULL')} THEN SUM(x) END`;
  return `WITH passing (k, n, s) AS (SELECT ${key}, ${cells} FROM ${from} GROUP BY ALL HAVING ${enough('TRUE')})
    FROM passing UNION ALL
    SELECT NULL, ${cells} FROM ${from} WHERE ${key} NOT IN (SELECT k FROM passing) HAVING ${enough('TRUE')}`;
}

export async function openDuckDb() {
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  return {
    run: (sql: string) => connection.run(sql),
    async rows(sql: string) {
      const result = await connection.run(sql);
      return (await result.fetchAllChunks()).flatMap((chunk) => rowsOf(chunk, result.columnTypes()));
    },
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

/**
 * Half as many people as rows: each has one row, and the other rows fall to people at random, in shuffled order. The
 * keys of `tail` follow Zipf's law, so most of its groups are tiny and many lie near the threshold.
 */
function eventsSql(rows: number): string {
  const [people, draw] = [rows / 2, (salt: string): string => `hash(i::VARCHAR || '${salt}')`];
  return `SELECT sha256((CASE WHEN j < ${people} THEN j ELSE ${draw('p')} % ${people} END)::VARCHAR) AS person,
      (${draw('f')} % 4)::INT AS few, (${draw('m')} % 30000)::INT AS many,
      floor(pow(${rows / 10}, ${draw('t')} / pow(2, 64)))::INT AS tail, (${draw('r')} % 10)::INT AS region,
      CASE WHEN ${draw('n')} % 100 > 0 THEN (${draw('x')} % 1000)::INT END AS x
    FROM (SELECT i, i * 2654435761 % ${rows} AS j FROM range(${rows}) AS t(i))`;
}

export async function makeEvents(dir: string, rows: number) {
  const [file, partnerFile] = [join(dir, 'shop/events.parquet'), join(dir, 'partner/members.parquet')];
  for (const account of ['shop', 'partner']) mkdirSync(join(dir, account), { recursive: true });
  const bare = await openDuckDb();
  await bare.run(`COPY (${eventsSql(rows)}) TO '${file}';
    COPY (SELECT sha256((i * 5)::VARCHAR) AS member, (hash(i) % 20)::INT AS segment FROM range(${rows / 10}) AS t(i))
      TO '${partnerFile}';
    CREATE VIEW events AS FROM '${file}';
    CREATE VIEW members AS FROM '${partnerFile}'`);
  const masked = {
    row_access_policy: { name: 'regions', columns: ['region'] },
    masking_policies: [{ name: 'blur', columns: ['many'], using: ['region'] }],
  };
  writeResources(
    dir,
    'shop',
    crowd(),
    doc('DataPolicy', 'regions', { row_access: { arguments: ['region'], body: ROW_FILTER } }),
    doc('DataPolicy', 'blur', { masking: { arguments: ['val', 'region'], body: MASK('val') } }),
    parquetSource('events'),
    offered('events', ['person', 'few', 'many', 'tail', 'region', 'x'], {
      events: undefined,
      by_row: byEntity(),
      by_person: byEntity('person'),
      masked,
    }),
  );
  const members = offered('members', ['member', 'segment'], { members: undefined, by_member: byEntity('member') });
  writeResources(dir, 'partner', crowd(), parquetSource('members'), members);
  return { ...joinRoom(dir, { shop: 'events', partner: 'members' }), file, rows, bare };
}

export type Events = Awaited<ReturnType<typeof makeEvents>>;
