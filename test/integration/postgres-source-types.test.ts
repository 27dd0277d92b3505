import { join } from 'node:path';
import { expect } from 'chai';
import { type Postgres, startPostgres } from '../support/postgres.js';
import { extensionDirectory, remoteOpener, writeSecret } from '../support/remote-sources.js';
import { DataRoot, select } from '../support/sources.js';

const TEXT = 'VARCHAR';
const RANGES = {
  int4: '[1,5)',
  int8: '[1,5)',
  num: '[1.5,2)',
  ts: '[2024-01-01,)',
  tstz: '[2024-01-01,)',
  date: '[2024-01-01,)',
};

/** Each type, the type that it is read as, and values. */
const TYPES: [string, string, ...string[]][] = [
  ['bool', 'BOOLEAN', 't', 'f'],
  ['int2', 'SMALLINT', '-32768'],
  ['int4', 'INTEGER', '2147483647'],
  ['int8', 'BIGINT', '-9223372036854775808'],
  ['oid', TEXT, '4294967295'],
  ['float4', 'FLOAT', '1.1', 'NaN', '-Infinity'],
  ['float8', 'DOUBLE', '0.30000000000000004', 'NaN', 'Infinity', '5e-324'],
  ['numeric(10,2)', 'DECIMAL(10,2)', '-99999999.99', '0.01', '10000'],
  ['numeric(38,10)', 'DECIMAL(38,10)', '-9999999999999999999999999999.9999999999', '0.0000000001'],
  ['numeric(4,4)', 'DECIMAL(4,4)', '0.0001'],
  ['numeric(5,-2)', 'BIGINT', '12300'],
  ['numeric(2,5)', 'DOUBLE', '0.00012'],
  ['numeric', 'DECIMAL(38,2)', '1234567890123456789.25'],
  ['numeric(50,0)', TEXT, '9'.repeat(50)],
  ['price', 'DECIMAL(30,2)', '1234567890123456789012.25'],
  ['dear_price', 'DECIMAL(30,2)', '1234567890123456789012.25'],
  ['amount', 'DECIMAL(38,2)', '1234567890123456789.25'],
  ['text', TEXT, '', '\\N', 'é\n"x"'],
  ['varchar(5)', TEXT, 'a '],
  ['bpchar(3)', TEXT, 'a'],
  ['bytea', 'BLOB', '\\x00ff'],
  ['uuid', 'UUID', 'ffffffff-0000-4000-8000-000000000001'],
  ['date', 'DATE', '2024-01-31', 'infinity', '0044-03-15 BC', '5874897-12-31'],
  ['time', 'TIME', '24:00:00', '00:00:00.000001'],
  ['timestamp', 'TIMESTAMP', '2024-01-31 10:00:00.123456', '-infinity', 'infinity', '0044-03-15 10:00 BC'],
  ['timestamp(0)', TEXT, '294276-01-01'],
  ['timestamptz', 'TIMESTAMP WITH TIME ZONE', '2024-01-31 10:00:00.123456+02', 'infinity'],
  ['interval', 'INTERVAL', '2000 hours', '-1 day', '-1 year -2 mons +3 days -04:05:06.000007'],
  ['int4[]', 'INTEGER[]', '{1,NULL}', '{}'],
  ['text[]', 'VARCHAR[]', '{a,b}'],
  ['tier[]', 'VARCHAR[]', '{gold}'],
  ['int8[]', TEXT, '{1}', '{{1,2},{3,4}}'],
  ['int2[]', TEXT, '[0:1]={1,2}'],
  ['numeric[]', TEXT, '{1234567890123456789.25}'],
  ['numeric(30,2)[]', TEXT, '{1234567890123456789.25}'],
  ['price[]', TEXT, '{1234567890123456789.25}'],
  ['interval[]', TEXT, '{-1 day}'],
  ...Object.entries({
    tier: 'gold',
    pair: '(,)',
    timetz: '10:00+02',
    money: '12.50',
    json: '{"a":  1}',
    jsonb: '{"a": 1.10}',
    jsonpath: '$.a',
    xml: '<a/>',
    name: 'a',
    '"char"': 'a',
    'bit(3)': '010',
    varbit: '0101',
    inet: '10.0.0.1',
    cidr: '10.0.0.0/8',
    macaddr: '08:00:2b:01:02:03',
    macaddr8: '08:00:2b:01:02:03:04:05',
    point: '(1,2)',
    line: '{1,2,3}',
    lseg: '((0,0),(1,1))',
    box: '((0,0),(1,1))',
    path: '[(0,0),(1,1)]',
    polygon: '((0,0),(1,1),(1,0))',
    circle: '<(0,0),1>',
    tsvector: 'a b',
    tsquery: 'a & b',
    pg_lsn: '16/B374D848',
    pg_snapshot: '10:20:14',
    txid_snapshot: '10:20:14',
    xid: '7',
    xid8: '7',
    cid: '7',
    tid: '(0,1)',
    int2vector: '1 2',
    oidvector: '1 2',
    aclitem: 'postgres=r/postgres',
    refcursor: 'a',
    regclass: 'pg_class',
    regcollation: '"C"',
    regconfig: 'english',
    regdictionary: 'simple',
    regnamespace: 'public',
    regoper: '||/',
    regoperator: '+(int4,int4)',
    regproc: 'now',
    regprocedure: 'abs(int4)',
    regrole: 'postgres',
    regtype: 'int4',
  }).map(([type, value]): [string, string, string] => [type, TEXT, value]),
  ...Object.entries(RANGES).flatMap(([of, value]): [string, string, string][] => [
    [`${of}range`, TEXT, value],
    [`${of}multirange`, TEXT, `{${value}}`],
  ]),
];

/** The server's own types, for which no value can be written. */
const INTERNAL = /^(pg_(node_tree|ndistinct|dependencies|mcv_list|brin_\w+)|gtsvector)$/;

const quoted = (text: string | null) => (text === null ? 'NULL' : `'${text.replaceAll("'", "''")}'`);

describe("PostgreSQL's types in a source", () => {
  let data: DataRoot;
  let database: Postgres;
  let open;

  before(async () => {
    data = new DataRoot();
    database = await startPostgres();
    const { host, port, user: username, password } = database;
    writeSecret(join(data.folder, 'secrets'), 'acme', 'login', { username, password });
    const opener = remoteOpener(data, { extensionDirectory: await extensionDirectory() });
    open = (table: string, more = {}) =>
      opener({ postgres: { host, port, database: 'postgres', table, secret: 'login', ...more } });
    await database.sql(`CREATE TYPE tier AS ENUM ('gold'); CREATE TYPE pair AS (a numeric, b interval);
      CREATE DOMAIN price AS numeric(30,2); CREATE DOMAIN dear_price AS price; CREATE DOMAIN amount AS numeric`);
  });
  after(() => Promise.all([database?.stop(), data.remove()]));

  it('are all tried here', async () => {
    const tried = TYPES.map(([type]) => `${quoted(type)}::regtype`);
    const others = await database.sql(`SELECT typname FROM pg_type WHERE typtype IN ('b', 'r', 'm')
      AND typnamespace = 'pg_catalog'::regnamespace AND typname !~ '^_' AND oid NOT IN (${tried})`);
    expect(others.split('\n').filter((name) => !INTERNAL.test(name))).to.deep.equal([]);
  });

  it('each give what psql prints, or a value that psql prints alike', async () => {
    const numbers = [0, 1, 2, 3, 4];
    const rows = numbers.map((n) => `(${n}, ${TYPES.map(([, , ...values]) => quoted(values[n] ?? null))})`);
    await database.sql(`CREATE TABLE every (n int, ${TYPES.map(([type], at) => `v${at} ${type}`)});
      INSERT INTO every VALUES ${rows}`);
    const opened = await open('every');
    const named = (types: string[]) => types.map((type, at) => `${TYPES[at][0]} as ${type}`);
    expect(named(opened.columns.slice(1).map(({ type }) => type))).to.deep.equal(named(TYPES.map(([, read]) => read)));

    // What DuckDB spells its own way is spelled as PostgreSQL takes it.
    const cells = TYPES.map(([, read], at) => {
      if (read === 'BLOB') return `'\\x' || hex(v${at})`;
      if (read.endsWith('[]')) return `translate(v${at}::VARCHAR, '[]', '{}')`;
      return /^(DATE|TIMESTAMP)$/.test(read)
        ? `regexp_replace(v${at}::VARCHAR, ' \\(BC\\)(.*)', '\\1 BC')`
        : `v${at}::VARCHAR`;
    });
    const copied = await select(opened, cells.join(), 'ORDER BY n');
    const printed = async (statements: string[]) => {
      const lines = (await database.sql(`\\pset null <null>\n${statements.join('; \\echo ---\n')};`)).split('\n---\n');
      return lines.map((line, at) => `${TYPES[at % TYPES.length][0]}: ${line}`);
    };
    const isText = (type: string, read: string) => read === TEXT && !type.startsWith('bpchar');
    const ours = copied.flatMap((row) =>
      TYPES.map(([type, read], at) => `SELECT ${quoted(row[at] as string)}::${isText(type, read) ? 'text' : type}`),
    );
    const theirs = numbers.flatMap((n) => TYPES.map((_, at) => `SELECT v${at} FROM every WHERE n = ${n}`));
    expect(await printed(ours)).to.deep.equal(await printed(theirs));
    expect(opened.report.warnings.map(({ message }) => message).join()).to.contain('no plain list');
  });

  it('give NULL for NaN, with a warning, and take a stated type', async () => {
    await database.sql(
      `CREATE TABLE odd AS SELECT 'NaN'::numeric(10,2) AS a, 'NaN'::numeric AS b, '-1 day'::interval AS c`,
    );
    const opened = await open('odd', { column_types: { c: 'VARCHAR' } });
    expect(await select(opened, 'a, b, c')).to.deep.equal([[null, null, '-1 days']]);
    expect(opened.report.warnings.map(({ column }) => column)).to.deep.equal(['a', 'b']);
  });
});
