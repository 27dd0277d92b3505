import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { cliWith } from '../support/room.js';
import { ACCOUNTS, COUNT, PEOPLE, servedRoom } from '../support/served-room.js';
import { TestServer } from '../support/server.js';

/** Each type's SQL, and its value as JSON has it. */
const VALUES = [
  ['TRUE', true],
  ...['TINYINT', 'SMALLINT', 'INTEGER'].map((type) => [`(-7)::${type}`, -7]),
  ...['UTINYINT', 'USMALLINT', 'UINTEGER'].map((type) => [`7::${type}`, 7]),
  ['9007199254740993::BIGINT', '9007199254740993'],
  ['18446744073709551615::UBIGINT', '18446744073709551615'],
  ['(-170141183460469231731687303715884105727)::HUGEINT', '-170141183460469231731687303715884105727'],
  ['12.25::DECIMAL(9, 2)', 12.25],
  ['12345678901234567890.123::DECIMAL(38, 3)', '12345678901234567890.123'],
  ['0.1::FLOAT', 0.1],
  ['1e300::DOUBLE', 1e300],
  ["'nan'::DOUBLE", 'NaN'],
  ["'-infinity'::DOUBLE", '-Infinity'],
  [`'é, "😀"'`, 'é, "😀"'],
  ["DATE '0999-01-31'", '0999-01-31'],
  ["TIME '23:59:59.5'", '23:59:59.5'],
  ["TIMESTAMP '2030-01-31 12:00:00.000001'", '2030-01-31 12:00:00.000001'],
  ["TIMESTAMPTZ '2030-01-31 12:00:00+02'", '2030-01-31 10:00:00+00'],
  ["INTERVAL '1 month 2 days 3 hours'", '1 month 2 days 03:00:00'],
  ["'00000000-0000-4000-8000-00000000000a'::UUID", '00000000-0000-4000-8000-00000000000a'],
  ["'a\\x00'::BLOB", 'a\\x00'],
  ["['a', NULL]", ['a', null]],
];

describe('a command with --server', () => {
  let served: TestServer;
  before(async () => (served = await TestServer.start(servedRoom(), { accounts: ACCOUNTS })));
  after(() => served.close());

  it('prints what it prints on the state', async () => {
    const view_mappings = { source_tables: ['shop.people_V1.people'] };
    served.room.write({ 'ann/.run.yaml': { template: 'count_V1', template_configuration: { view_mappings } } });
    served.room.write({ 'ann/.script.sql': `${COUNT};\nSELECT nothing FROM people;\nSELECT 'a\u2028b' AS c` });
    const commands = [
      [0, 'query', 'FROM plain ORDER BY id', '-c', 'room'],
      [1, 'query', '\n FROM people', '-c', 'room'],
      [1, 'query', '--file', join(served.room.dir, 'ann/.script.sql'), '-c', 'room'],
      [0, 'query', 'SELECT city, COUNT(*) FROM people GROUP BY city', '-c', 'room'],
      [0, 'explain', COUNT, '-c', 'room'],
      [0, 'run', 'room', join(served.room.dir, 'ann/.run.yaml')],
      ...['resources', 'collaborations', 'status', 'offerings', 'templates'].map((what) => [0, 'get', what]),
      [1, 'get', 'status', '-c', 'nothing'],
      [0, 'history', 'people'],
      [0, 'audit', '--limit', '3', '--since', '1h'],
      [0, 'audit', '--changes'],
      [0, 'review', 'room', '--owner', 'shop'],
    ];
    for (const [code, ...args] of commands) {
      for (const format of ['table', 'json']) {
        const remote = await served.cli('ann', ...args, '--format', format);
        expect(remote, `${args}`).to.deep.equal(await served.room.cli(...args, '--format', format, '--as', 'ann'));
        expect(remote.code, `${args}`).to.equal(code);
      }
    }
  });

  it('describes a source to its provider, and to a runner as one that does not exist', async () => {
    for (const format of ['table', 'json']) {
      const args = ['describe', 'people', '--format', format];
      const remote = await served.cli('shop', ...args);
      expect(remote).to.deep.equal(await served.room.cli(...args, '--as', 'shop'));
      expect(remote.stdout).to.include(String(PEOPLE));
    }
    const { code, stdout, stderr } = await served.cli('ann', 'describe', 'people');
    expect([code, stdout]).to.deep.equal([1, '']);
    expect(stderr).to.equal((await served.cli('ann', 'describe', 'nobody')).stderr.replace('nobody', 'people'));
  });

  for (const [sql, value] of VALUES) {
    it(`gives the same rows as a table, CSV and JSON for ${sql}`, async () => {
      const body = { sql: `SELECT CASE WHEN n = 1 THEN ${sql} END AS v FROM (VALUES (1), (2)) t(n) ORDER BY n` };
      const print = async (format) => (await served.cli('ann', 'query', body.sql, '--format', format)).stdout;
      const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
      expect(JSON.parse(await print('json')).rows).to.deep.equal([[value], [null]]);
      expect(await print('csv')).to.equal(`v\n${/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text}\n\n`);
      const lines = (await print('table')).split('\n').map((line) => line.trim());
      expect(lines.slice(2, 4)).to.deep.equal([text, 'NULL']);
      for (const format of ['json', 'csv']) {
        const response = await served.fetch('ann', `/v1/query?format=${format}`, body);
        expect(await response.text()).to.equal(await print(format));
      }
    });
  }

  it('lets an invited account review and join with only its token', async () => {
    served.room.write({ 'bob/membership.yaml': null });
    await served.sync();
    const review = await served.cli('bob', 'review', 'room', '--owner', 'shop');
    const [, offered] = /^ {2}anteroom (join .*)$/m.exec(review.stdout);
    const joined = await cliWith({ ANTEROOM_TOKEN: served.tokens.bob }, ...offered.split(' '));
    expect(joined.stdout).to.include('kind: Membership').and.include('namespace: bob');
    served.room.write({ 'bob/membership.yaml': joined.stdout });
    expect((await served.query('bob', COUNT, 'room')).body.rows).to.deep.equal([[PEOPLE]]);
    expect((await served.cli('outsider', 'review', 'room', '--owner', 'shop')).stderr).to.include('NOT_FOUND');
  });

  it('exits 1 when the result fails after its first rows', async () => {
    const sql = 'SELECT a.id FROM plain a, plain b';
    const { code, stdout, stderr } = await served.cli('ann', 'query', sql, '-c', 'room', '--format', 'csv');
    expect([code, stdout.slice(-100), stderr].join()).to.match(/^1,.*INCOMPLETE RESULT.*LIMIT_EXCEEDED/s);
  });

  it('says what is wrong with its settings', async () => {
    const { ann } = served.tokens;
    for (const [token, args, words] of [
      ['', [served.url], 'ANTEROOM_TOKEN'],
      [ann, [served.url, '--as', 'bob'], 'not of bob'],
      [ann, [served.url, '--state', served.room.state], 'Both'],
      [ann, ['localhost:8080'], 'not the URL'],
      [ann, [served.url.replace('127.0.0.1', '0.0.0.0')], 'in the clear'],
    ]) {
      const { code, stderr } = await cliWith({ ANTEROOM_TOKEN: token }, 'get', 'status', '--server', ...args);
      expect(`${code} ${stderr}`).to.match(/^2 /).and.include(words).and.not.include(ann);
    }
  });

  it('trusts neither a redirect nor an answer that a proxy has cut short', async () => {
    const proxy = createServer(({ method }, response) => {
      if (method === 'GET') response.writeHead(307, { location: `${served.url}/v1/status` }).end();
      else response.end('{"columns":[{"name":"n","type":"INTEGER"}],"notices":[],"revision":"1"}\n{"rows":[[1]]}\n');
    }).listen(0, '127.0.0.1');
    await once(proxy, 'listening');
    const url = `http://127.0.0.1:${proxy.address().port}`;
    const ask = (...args) => cliWith({ ANTEROOM_TOKEN: served.tokens.ann }, ...args, '--server', url);
    const [redirected, cut] = [await ask('get', 'status'), await ask('query', 'SELECT 1')];
    proxy.close();
    expect([redirected.code, cut.code, cut.stdout]).to.deep.equal([2, 1, '']);
    expect(cut.stderr).to.include('ended before the result did');
  });
});
