import { expect } from 'chai';
import pg from 'pg';
import { servedRoom } from '../support/served-room.js';
import { TestServer } from '../support/server.js';

const PEOPLE = [
  ['id', 'BIGINT'],
  ['city', 'VARCHAR'],
];

describe('SHOW TABLES and DESCRIBE', () => {
  let served: TestServer;
  before(async () => (served = await TestServer.start(servedRoom(), { accounts: ['ann', 'outsider'] })));
  after(() => served.close());
  const answer = async (sql: string) => (await served.query('ann', sql, 'room')).body;

  it("list the account's own views, by names that a query can use", async () => {
    expect((await answer('show tables;')).rows[0]).to.deep.equal([
      'people',
      'SFDCR_ROOM.FREEFORM_SQL.SHOP_PEOPLE_V1_PEOPLE',
      'room',
      'shop',
    ]);
    const [[name]] = (await served.query('ann', 'SHOW VIEWS')).body.rows;
    expect((await served.query('ann', `DESC VIEW ${name}`)).body.rows).to.deep.equal(PEOPLE);
    expect((await served.query('outsider', 'SHOW TABLES')).body.rows).to.deep.equal([]);
    expect((await served.query('outsider', `DESCRIBE ${name}`)).body.error.code).to.equal('VIEW_NOT_FOUND');
  });

  it('describe a query under the policies, and place a refusal in the whole statement', async () => {
    expect((await answer('DESCRIBE SELECT COUNT(*) AS n FROM people')).rows).to.deep.equal([['n', 'BIGINT']]);
    expect((await answer('DESCRIBE SELECT city FROM people')).error.code).to.equal('AGGREGATION_REQUIRED');
    expect((await answer('DESCRIBE\nSELECT cty FROM plain')).error.position).to.include({ line: 2, column: 8 });
  });

  it('refuse what they would otherwise pass over', async () => {
    for (const sql of ["SHOW TABLES LIKE 'x'", 'DESCRIBE people; SELECT 1', 'DESCRIBE'])
      expect((await answer(sql)).error.code, sql).to.equal('SYNTAX_ERROR');
  });

  it('answer on the command line, and over both PostgreSQL protocols', async () => {
    const { stdout } = await served.room.cli(
      'query',
      'DESCRIBE people',
      '--as',
      'ann',
      '--collaboration',
      'room',
      '--format',
      'json',
    );
    expect(JSON.parse(stdout).rows).to.deep.equal(PEOPLE);
    const client = new pg.Client({
      host: '127.0.0.1',
      port: served.pgPort,
      user: 'ann',
      password: served.tokens.ann,
      database: 'room',
      ssl: false,
    });
    await client.connect();
    try {
      expect((await client.query('SHOW TABLES')).rows.map(({ name }) => name)).to.deep.equal(['people', 'plain']);
      expect((await client.query({ name: 'd', text: 'DESCRIBE people', rowMode: 'array' })).rows).to.deep.equal(PEOPLE);
    } finally {
      await client.end();
    }
  });
});
