import type { PostgresLocation } from '../../resources/data-source.js';
import { SourceError } from '../source.js';
import type { Manifest } from '../manifest.js';
import { readParquetFiles } from '../parquet/read-parquet.js';
import { identifier, literal } from '../quote.js';
import { Report } from '../report.js';
import { shown } from '../shown.js';
import type { Converter } from '../converter.js';
import { type Address, CONNECT_SECONDS, withoutBrackets } from './hosts.js';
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

/** Types that DuckDB would round, or cannot hold all values of, travel as text and are typed as text files are. */
const IS_WIDE = `atttypid = 'numeric'::regtype AND NOT (atttypmod >> 16) BETWEEN 1 AND 38`;

/** Copies a table in one statement, and so from one snapshot. */
export async function copyTable(
  location: PostgresLocation,
  address: Address,
  secret: Secret,
  converter: Converter,
): Promise<Manifest> {
  const query = (sql: string): string => `SELECT * FROM postgres_query('remote', ${literal(sql)})`;
  const path = converter.scratchFile('parquet');
  const asText: string[] = [];
  let name: string;
  try {
    const connection = await connectionString(location, address, secret, converter);
    await converter.rows(`ATTACH ${literal(connection)} AS remote (TYPE postgres, READ_ONLY)`);
    const columns = await converter.texts(
      query(`SELECT format('%s.%I', relnamespace::regnamespace, relname), attname::text, (${IS_WIDE})::text AS wide
        FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
        WHERE attrelid = to_regclass(E${literal(location.table.replaceAll('\\', '\\\\'))})
          AND attnum > 0 AND NOT attisdropped ORDER BY attnum`),
    );
    const table = columns[0]?.[0];
    if (!table) {
      const remedy = 'Correct `table`. A name with capital letters needs double quotes, as in SQL.';
      throw new SourceError(`The database has no table or view ${shown(location.table)}.`, remedy);
    }
    name = table;
    const selected = columns.map(([, column, wide]) => {
      if (wide === 'true') asText.push(column ?? '');
      return identifier(column ?? '') + (wide === 'true' ? '::text' : '');
    });
    await converter.writeParquet(query(`SELECT ${selected.join(', ')} FROM ${table}`), path, 'copying');
  } catch (error) {
    throw remoteError(error, `PostgreSQL at ${address.host}:${address.port}`, CAUSES, secret);
  }
  const reading = { settings: location, converter, report: new Report([name]) };
  reading.report.setting('format', 'postgres');
  const file = { name: name.replaceAll('/', '_'), path, bytes: 0, stamp: '' };
  return readParquetFiles([file], reading, { mayStay: false, earlier: [], asText });
}
