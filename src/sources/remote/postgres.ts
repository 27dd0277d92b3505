import type { PostgresLocation } from '../../resources/data-source.js';
import { SourceError } from '../source.js';
import { tidyName } from '../column-names.js';
import type { Manifest } from '../manifest.js';
import { readParquetFiles } from '../parquet/read-parquet.js';
import { identifier, literal, readParquet } from '../quote.js';
import type { Reading } from '../reading.js';
import { Report } from '../report.js';
import { shown } from '../shown.js';
import { statedType } from '../types/stated-type.js';
import type { Converter } from '../converter.js';
import { type Address, CONNECT_SECONDS, withoutBrackets } from './hosts.js';
import { asText, columnsQuery, type PostgresColumn, selected, type Transfer, transferOf } from './postgres-types.js';
import { type Cause, remoteError } from './remote-error.js';
import { authorityFile, type Secret } from './secrets.js';

const CAUSES: readonly Cause[] = [
  [
    /authentication failed|pg_hba|role ".*" (does not|is not)/,
    'refused the login',
    'Check the secret, and pg_hba.conf.',
  ],
  [/database ".*" does not exist/, 'has no such database', 'Correct `database`.'],
  [
    /permission denied/,
    'does not let this user read the table',
    'Grant it USAGE on the schema and SELECT on the table.',
  ],
  [
    /invalid name syntax|improper relation/,
    'cannot parse the name in `table`',
    'Write it as SQL does: sales."Orders".',
  ],
  [/certificate|SSL/, 'failed the TLS check', 'Check `sslmode`, and the ca.crt of the secret.'],
  [/timeout expired|closed the connection|Connection refused/, 'did not answer', 'It will be tried again.'],
];

/** Every setting that libpq would otherwise take from the server's environment or home directory is stated. */
async function connectionString(
  location: PostgresLocation,
  address: Address,
  secret: Secret,
  converter: Converter,
): Promise<string> {
  const nothing = converter.scratchFile('none');
  const sslmode = location.sslmode ?? 'prefer';
  return Object.entries({
    host: withoutBrackets(address.host),
    hostaddr: '',
    port: address.port,
    dbname: location.database,
    user: secret.get('username'),
    password: secret.get('password'),
    passfile: nothing,
    sslmode,
    sslcert: nothing,
    sslkey: nothing,
    sslrootcert: sslmode === 'verify-full' ? await authorityFile(secret, converter) : nothing,
    gssencmode: 'disable',
    require_auth: '!gss,!sspi',
    options: '',
    client_encoding: 'UTF8',
    application_name: 'anteroom',
    connect_timeout: CONNECT_SECONDS,
    keepalives_idle: 30,
    keepalives_interval: 10,
    keepalives_count: 3,
  })
    .map(([key, value]) => `${key}='${String(value).replace(/['\\]/g, '\\$&')}'`)
    .join(' ');
}

const query = (sql: string): string => `SELECT * FROM postgres_query('remote', ${literal(sql)})`;

/** The extra column of a copy on its way, with the places of the values that did not fit. Its name is no column's. */
const MISFITS = 'misfits 6f1d0c2e';

async function describeTable(table: string, converter: Converter): Promise<[name: string, PostgresColumn[]]> {
  const rows = await converter.texts(query(columnsQuery(`to_regclass(E${literal(table.replaceAll('\\', '\\\\'))})`)));
  const name = rows[0]?.[0];
  if (!name) {
    const remedy = 'Correct `table`. A name with capital letters needs double quotes, as in SQL.';
    throw new SourceError(`The database has no table or view ${shown(table)}.`, remedy);
  }
  const columns = rows.map(([, name, type, kind, isArray]) => ({
    name: name ?? '',
    type: type ?? '',
    kind: kind ?? '',
    isArray: isArray === 'true',
  }));
  return [name, columns];
}

/**
 * Copies the rows to `path` in one statement, and so from one snapshot. Where a column turns out to hold what its type
 * cannot carry, it starts again with that column as text.
 */
async function copyRows(
  table: string,
  transfers: Map<PostgresColumn, Transfer>,
  path: string,
  { converter, report }: Reading,
): Promise<void> {
  for (;;) {
    const all = [...transfers];
    const flags = all.flatMap(([, { misfit }], at) => (misfit ? `CASE WHEN ${misfit.test} THEN ${at} END` : []));
    const cells = [
      ...all.map((it) => selected(...it)),
      `array_remove(ARRAY[${flags.join()}]::int4[], NULL) AS ${identifier(MISFITS)}`,
    ];
    await converter.writeParquet(query(`SELECT ${cells.join(', ')} FROM ${table}`), path, 'copying', cells.length);
    const places = await converter.rows(`SELECT DISTINCT unnest(${identifier(MISFITS)}) FROM ${readParquet(path)}`);
    const misfits = all.filter((_, at) => places.some(([place]) => place === at));
    const again = misfits.filter(([, { misfit }]) => misfit?.then === 'text');
    const warn = ({ name }: PostgresColumn, what: string, remedy: string): void =>
      report.warn({ column: tidyName(name), message: `The column ${shown(name)} holds ${what}.`, remedy });
    for (const [column] of again) {
      transfers.set(column, asText(column));
      const what = column.isArray ? 'an array that is no plain list' : 'a value beyond the range of its type here';
      warn(column, `${what}, so it is read as text`, 'To keep its type, offer a view without such values.');
    }
    if (again.length > 0) continue;
    for (const [column] of misfits)
      warn(column, 'NaN, which is read as NULL', 'To keep it, cast the column to float8 in a view.');
    return;
  }
}

/** Copies a table into the cache. */
export async function copyTable(
  location: PostgresLocation,
  address: Address,
  secret: Secret,
  converter: Converter,
): Promise<Manifest> {
  const path = converter.scratchFile('parquet');
  const transfers = new Map<PostgresColumn, Transfer>();
  let reading: Reading;
  let name: string;
  try {
    const connection = await connectionString(location, address, secret, converter);
    await converter.rows(`ATTACH ${literal(connection)} AS remote (TYPE postgres, READ_ONLY)`);
    const [table, columns] = await describeTable(location.table, converter);
    [name, reading] = [table, { settings: location, converter, report: new Report([table]) }];
    for (const column of columns) {
      transfers.set(column, transferOf(column, statedType(tidyName(column.name), location) !== undefined));
    }
    await copyRows(table, transfers, path, reading);
  } catch (error) {
    throw remoteError(error, `PostgreSQL at ${address.host}:${address.port}`, CAUSES, secret);
  }
  reading.report.setting('format', 'postgres');
  const file = { name: name.replaceAll('/', '_'), path, bytes: 0, stamp: '' };
  const named = (as: Transfer['as']): string[] =>
    [...transfers].flatMap(([column, transfer]) => (transfer.as === as ? tidyName(column.name) : []));
  const options = { mayStay: false, earlier: [], asText: named('number'), without: MISFITS };
  const copy = await readParquetFiles([file], reading, options);
  const intervals = named('interval');
  const columns = copy.columns.map((it) => (intervals.includes(it.name) ? { ...it, type: 'INTERVAL' } : it));
  return { ...copy, columns, ...(intervals.length > 0 && { intervals }) };
}
