import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type RequestListener, type Server } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { type Postgres, startPostgres } from '../support/postgres.js';
import { collaborationOver, extensionDirectory, remoteOpener, writeSecret } from '../support/remote-sources.js';
import { TestRoom } from '../support/room.js';
import { type S3, startS3 } from '../support/s3.js';
import { contentsOf, DataRoot, duck, faultOf } from '../support/sources.js';

const PASSWORD = String.raw`it's a \ "hushword" host=x`;
const KEYS = { access_key_id: 'AKIDACME', secret_access_key: "hushword/+'key" };

const GENERATED = `SELECT range AS id, lpad((range % 977)::VARCHAR, 5, '0') AS zip, md5(range::VARCHAR) || ', "é"' AS note,
  if(range % 7 = 0, NULL, range / 8) AS amount, DATE '2024-01-01' + (range % 400)::INT AS day,
  TIMESTAMP '2024-01-01' + to_seconds(range * 61) AS seen, range % 3 = 0 AS active FROM range(20000)`;

describe('PostgreSQL and S3 sources', () => {
  let data: DataRoot;
  let database: Postgres;
  let bucket: S3;
  let extensions: string;
  const mocks: Server[] = [];

  const secret = (name: string, values: Record<string, string>) =>
    writeSecret(join(data.folder, 'secrets'), 'acme', name, values);
  const open = (location: object, options = {}) =>
    remoteOpener(data, { extensionDirectory: extensions, ...options })(location);
  const rowsOf = async (location: object, options = {}) => (await contentsOf(await open(location, options))).rows;
  const table = (table: string, more = {}) => ({
    postgres: { host: database.host, port: database.port, database: 'postgres', table, secret: 'login', ...more },
  });
  const objects = (key: string, more = {}) => ({
    s3: { url: `s3://lake/${key}`, endpoint: bucket.endpoint, secret: 'keys', ...more },
  });

  const mock = (listener: RequestListener) => listening(createServer(listener));
  async function listening(server: Server) {
    mocks.push(server.listen(0, '127.0.0.1'));
    await once(server, 'listening');
    return `127.0.0.1:${(server.address() as AddressInfo).port}`;
  }

  before(async () => {
    data = new DataRoot();
    database = await startPostgres();
    bucket = await startS3();
    extensions = await extensionDirectory();
    secret('login', { username: 'reader', password: PASSWORD });
    secret('keys', KEYS);
    await database.sql(`CREATE TABLE private (n int); CREATE USER reader PASSWORD $$${PASSWORD}$$;
      ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO reader; CREATE TABLE one AS SELECT 1 AS n`);
  });
  after(async () => {
    for (const server of mocks) server.close().closeAllConnections();
    await Promise.all([database?.stop(), bucket?.stop(), data.remove()]);
  });

  it('gives the same table as CSV, as Parquet, from PostgreSQL and from S3', async () => {
    await duck(`COPY (${GENERATED}) TO '${data.path('t.csv')}'`);
    await data.writeParquet('t.parquet', GENERATED);
    await database.sql(`CREATE TABLE t (id bigint, zip text, note text, amount float8, day date, seen timestamp, active bool);
      \\copy t FROM '${data.path('t.csv')}' CSV HEADER`);
    await bucket.put('t.csv.gz', gzipSync(readFileSync(data.path('t.csv'))));
    await bucket.put('t.parquet', readFileSync(data.path('t.parquet')));
    const expected = await contentsOf(await data.open('t.parquet'));
    expect(expected.rows).to.have.length(20_000);
    for (const location of [{ file: { path: 't.csv' } }, table('t'), objects('t.csv.gz'), objects('t.parquet')]) {
      expect(await contentsOf(await open(location)), JSON.stringify(location)).to.deep.equal(expected);
    }
  });

  it("keeps every digit of PostgreSQL's numbers, and reads its views and other types", async () => {
    await database.sql(`CREATE TYPE tier AS ENUM ('gold'); CREATE VIEW "Odd ' View" AS SELECT
      1234567890123456789.25 AS exact, 12::numeric AS whole, 1.5::numeric(9,2) AS "Price ", 'gold'::tier AS tier,
      '2024-01-31 12:00+02'::timestamptz AS at, '{"a": 1}'::jsonb AS doc, ARRAY[1] AS list, 1::numeric(50,0) AS wide`);
    expect(await rowsOf(table(`public."Odd ' View"`))).to.deep.equal([
      ['1234567890123456789.25', '12', '1.50', 'gold', '2024-01-31 10:00:00+00', '{"a": 1}', '[1]', '1'],
    ]);
  });

  it('knows one table under two spellings', async () => {
    expect((await open(table('ONE'))).origins).to.deep.equal((await open(table('public.one'))).origins);
  });

  it('serves a copy for its interval, then a new one, and none while the server is down', async () => {
    const hourly = { refreshSeconds: 3600 };
    await database.sql('CREATE TABLE live AS SELECT 1 AS n');
    await open(table('live'), hourly);
    await database.sql('UPDATE live SET n = 2');
    expect(await rowsOf(table('live'), hourly)).to.deep.equal([['1']]);
    expect(await rowsOf(table('live'))).to.deep.equal([['2']]);
    await faultOf(open(table('live'), { ...hourly, allowedHosts: [] }));
    await database.pause();
    try {
      expect((await faultOf(open(table('live')))).kind).to.equal('transient');
      await bucket.put('up.csv', 'n\n3\n');
      expect(await rowsOf(objects('up.csv'))).to.deep.equal([['3']]);
    } finally {
      await database.resume();
    }
    expect(await rowsOf(table('live'))).to.deep.equal([['2']]);
  });

  it("holds apply's flags for later queries, and closes only the datasets of a server that is down", async () => {
    const offered = (name: string, spec: object) => {
      const head = { apiVersion: 'anteroom.dev/v1', metadata: { name } };
      const dataset = {
        alias: name,
        data_object_fqn: name,
        allowed_analyses: 'template_and_freeform_sql',
        require_freeform_sql_policy: false,
        schema_and_template_policies: { n: { category: 'passthrough' } },
      };
      return [
        { ...head, kind: 'DataSource', spec },
        { ...head, kind: 'DataOffering', spec: { version: 'V1', datasets: [dataset] } },
      ];
    };
    await bucket.put('two.csv', 'n\n2\n');
    const room = new TestRoom({
      'acme/sources.yaml': [...offered('db', table('one')), ...offered('lake', objects('two.csv'))],
      ...collaborationOver('db_V1', 'lake_V1'),
    });
    const ask = async (view: string) => {
      const { stdout } = await room.cli(
        'query',
        `SELECT n FROM ${view}`,
        '--as',
        'rival',
        '-c',
        'demo',
        '--format',
        'json',
      );
      expect(stdout).to.not.contain('127.0.0.1');
      return JSON.parse(stdout).rows?.[0][0] ?? JSON.parse(stdout).error.code;
    };
    const flags = ['--secrets', join(data.folder, 'secrets'), '--extensions', extensions, '--refresh', '0s'];
    try {
      expect((await room.cli('apply', room.dir, ...flags, '--allow-host', '127.0.0.1')).code).to.equal(0);
      expect([await ask('db'), await ask('lake')]).to.deep.equal([1, 2]);
      await database.pause();
      const whileDown = await Promise.all([ask('db'), ask('lake')]).finally(database.resume);
      expect([...whileDown, await ask('db')]).to.deep.equal(['UNAVAILABLE', 2, 1]);
      expect((await room.cli('apply', room.dir, ...flags)).code).to.equal(1);
      expect(await ask('db')).to.be.a('string');
    } finally {
      await room.close();
    }
  });

  it('names the cause of a failure, and never a secret', async () => {
    secret('wrong', { username: 'reader', password: 'hushword' });
    const denying = await mock((request, response) => response.writeHead(403).end(request.headers.authorization));
    for (const [location, words] of [
      [table('one', { secret: 'wrong' }), 'refused the login'],
      [table('one', { database: "x' dbname='postgres" }), 'no such database'],
      [table('one', { sslmode: 'require' }), 'TLS'],
      [table('private'), 'does not let this user read'],
      [table('nothing'), 'no table or view'],
      [table("one'); SELECT 1; --"), 'table'],
      [objects('nothing.csv'), 'no such bucket or object'],
      [objects('nothing/*.csv'), 'No object matches'],
      [objects('a.csv', { endpoint: `http://${denying}` }), 'refused access'],
    ] as const) {
      const { message, remedy } = await faultOf(open(location));
      expect(message + remedy)
        .to.contain(words)
        .and.not.match(/hushword|AKIDACME/);
    }
  });

  it("takes nothing from the server's environment", async () => {
    const seen: string[] = [];
    const endpoint = await mock(
      ({ headers }, response) => (seen.push(JSON.stringify(headers)), response.writeHead(404).end()),
    );
    const planted = { AWS_ACCESS_KEY_ID: 'operator', AWS_SECRET_ACCESS_KEY: 'operator', AWS_SESSION_TOKEN: 'operator' };
    const before = { ...process.env };
    Object.assign(process.env, planted, { PGOPTIONS: '-c no_such_setting=1', PGUSER: 'postgres' });
    try {
      await faultOf(open(objects('a.csv', { endpoint: `http://${endpoint}` })));
      expect(await rowsOf(table('one'))).to.deep.equal([['1']]);
    } finally {
      for (const key of Object.keys(process.env)) if (!(key in before)) delete process.env[key];
      Object.assign(process.env, before);
    }
    expect(seen.join()).to.contain('AKIDACME').and.not.contain('operator');
  });

  it('reads a partitioned glob, and sees an added object', async () => {
    await bucket.put('sales/year=2023/a b.csv', 'n;price\n1;2,5\n');
    await bucket.put('sales/_SUCCESS', '');
    await open(objects('sales/**'));
    await bucket.put('sales/year=2024/a.csv', 'PRICE;N\n3,5;2\n');
    expect(await rowsOf(objects('sales/**'))).to.deep.equal([
      ['1', '2.5', '2023'],
      ['2', '3.5', '2024'],
    ]);
  });

  it('reads over TLS from a server that it trusts, and from no other', async () => {
    const [key, cert] = [join(data.folder, 'key.pem'), join(data.folder, 'cert.pem')];
    const subject = ['-subj', '/CN=127.0.0.1', '-addext', 'subjectAltName=IP:127.0.0.1'];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', cert, ...subject],
      { stdio: 'ignore' },
    );
    const server = createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, (_, response) =>
      response.writeHead(200, { 'content-length': 4 }).end('n\n1\n'),
    );
    const location = objects('a.csv', { endpoint: `https://${await listening(server)}` });
    await faultOf(open(location));
    secret('trusting', { ...KEYS, 'ca.crt': readFileSync(cert, 'utf8') });
    expect(await rowsOf({ s3: { ...location.s3, secret: 'trusting' } })).to.deep.equal([['1']]);
  });

  it('downloads an unchanged object once', async () => {
    let downloads = 0;
    const endpoint = await mock(({ method }, response) => {
      if (method === 'GET') downloads++;
      const headers = { 'content-length': 4, 'last-modified': 'Wed, 31 Jan 2024 00:00:00 GMT' };
      response.writeHead(200, headers).end('n\n1\n');
    });
    const location = objects('a.csv', { endpoint: `http://${endpoint}` });
    for (let round = 0; round < 3; round++) expect(await rowsOf(location)).to.deep.equal([['1']]);
    expect(downloads).to.equal(1);
  });

  it('waits for a bucket that asks it to slow down, and names an expired token', async () => {
    let refusals = 6;
    const slow = await mock((_, response) => {
      if (refusals-- > 0) return void response.writeHead(503).end('<Error><Code>SlowDown</Code></Error>');
      response.writeHead(200, { 'content-length': 4 }).end('n\n1\n');
    });
    expect(await rowsOf(objects('a.csv', { endpoint: `http://${slow}` }))).to.deep.equal([['1']]);

    secret('session', { ...KEYS, session_token: 'stale' });
    const expired = await mock((_, response) =>
      response.writeHead(400).end('<Error><Code>ExpiredToken</Code></Error>'),
    );
    for (const key of ['a.csv', '*.csv']) {
      const { message } = await faultOf(open(objects(key, { endpoint: `http://${expired}`, secret: 'session' })));
      expect(message).to.contain('session token has expired');
    }
  });

  it('reads a listing of more than one page', async () => {
    // Names that a wildcard passes over fill the first page, and cost no download.
    for (let n = 0; n < 1000; n += 20) {
      await Promise.all(Array.from({ length: 20 }, (_, more) => bucket.put(`paged/_${n + more}`, '')));
    }
    await bucket.put('paged/last.csv', 'n\n1\n');
    expect(await rowsOf(objects('paged/*'))).to.deep.equal([['1']]);
  }).timeout(180_000);

  it('treats Parquet that cannot be read rightly as it does on a disk', async () => {
    for (const name of ['wide-decimals.parquet', 'lz4.parquet']) {
      await bucket.put(name, readFileSync(new URL(`../sources/files/${name}`, import.meta.url)));
    }
    const { report } = await open(objects('wide-decimals.parquet'));
    expect(report.withheld.map(({ column }) => column)).to.deep.equal(['p40', 'inner']);
    expect((await faultOf(open(objects('lz4.parquet')))).message).to.contain('LZ4');
  });

  it("is led to no other host by an object's name or a redirect", async () => {
    let calls = 0;
    const other = await mock((_, response) => (calls++, response.writeHead(404).end()));
    const redirecting = await mock((_, response) =>
      response.writeHead(307, { location: `http://${other}/lake/a.csv` }).end(),
    );
    const allowedHosts = [new URL(bucket.endpoint).host, redirecting];
    await bucket.put(`odd/a.csv?s3_endpoint=${other}`, 'n\n1\n');
    process.env.no_proxy = [process.env.no_proxy, '127.0.0.1'].filter(Boolean).join();
    const redirected = { endpoint: `http://${redirecting}` };
    for (const location of [
      objects(`a.csv?s3_endpoint=${other}`),
      objects('odd/*'),
      objects('a.csv', redirected),
      objects('*.csv', redirected),
    ]) {
      await faultOf(open(location, { allowedHosts }));
      expect(calls, location.s3.url).to.equal(0);
    }
  });
});
