import { expect } from 'chai';
import { tableNamesIn } from '../../src/audit/table-names.js';
import { collaboration, membership, offering, source, template, threshold } from '../support/resources.js';
import { TestRoom } from '../support/room.js';
import { TestServer, until } from '../support/server.js';

describe('the names of tables in a text', () => {
  for (const [sql, names] of [
    ['SELECT orders, COUNT(*) AS people FROM a x, b JOIN c USING (d, e) WHERE f IN (g, h)', 'a b c'],
    ['SELECT 1 FROM (a JOIN b ON x), (SELECT y, z FROM c) d, e ORDER BY f, g', 'a b c e'],
    ['WITH a AS (FROM b), c (x) AS (FROM a) FROM c', 'b'],
    ["SELECT EXTRACT(year FROM a), b IS DISTINCT FROM c, 'FROM d' /* FROM e */ FROM f", 'f'],
    ['DELETE FROM a; UPDATE b SET x = 1, y = 2; INSERT INTO c (z) VALUES (1); DROP TABLE IF EXISTS d', 'a b c d'],
    ['SELEC * FORM x.y.z', 'x.y.z'],
    ["CALL RUN('a', ['x.y.z'])", 'x.y.z'],
    ['FROM "A b", `c`, “d”, IDENTIFIER(\'e."F"\'), IDENTIFIER($p)', 'a b c d e.f given'],
    [') ) FROM a (((', 'a'],
  ]) {
    it(`are ${names} in ${sql}`, async () => {
      const found = await tableNamesIn(sql, (name) => (name === 'p' ? 'given' : undefined));
      expect([...found].join(' ').toLowerCase()).to.equal(names);
    });
  }
});

describe("a provider's audit log", () => {
  const open = { freeform_sql_policies: undefined, require_freeform_sql_policy: false };
  const asks = { pro: ['sales_V1', 'closed_V1', 'plain_V1'], templates: ['t_V1', 'arg_V1'] };
  const shares = (...data_offerings: string[]) => membership('own', { shares: [{ runner: 'run', data_offerings }] });
  let served: TestServer;
  before(async () => {
    const room = new TestRoom({
      'own/room.yaml': [collaboration('own', { run: asks }), template('t'), template('arg', '{{ n }}')],
      'pro/people.csv': `id,city,salary\n${Array.from({ length: 3000 }, (_, id) => `${id},Oslo,1\n`).join('')}`,
      'pro/data.yaml': [
        ...[source(), threshold(2), offering('sales'), offering('plain', { alias: 'plain', ...open })],
        offering('closed', { alias: 'closed', allowed_analyses: 'template_only', freeform_sql_policies: undefined }),
        offering('unlisted', { alias: 'unlisted' }),
      ],
      'pro/member.yaml': shares('sales_V1', 'closed_V1', 'plain_V1'),
      'run/people.csv': 'id,city\n1,Oslo\n',
      'run/data.yaml': [
        source(),
        offering('mine', { alias: 'secret_list', ...open }),
        offering('twin', { alias: 'closed', ...open }),
      ],
      'run/member.yaml': membership('own', { local_data_offerings: ['mine_V1'] }),
    });
    served = await TestServer.start(room, { accounts: ['own', 'pro', 'run', 'outsider'] });
  });
  after(() => served.close());

  /** The entries that a request adds to the provider's log. */
  async function logged(request: () => Promise<unknown>) {
    const before = (await served.audit('pro')).length;
    await request();
    const entries = await served.audit('pro');
    expect(JSON.stringify(entries)).not.to.match(/secret/i);
    return entries.slice(0, entries.length - before);
  }
  const query = (sql: string) => logged(() => served.query('run', sql, 'room'));
  const run = (id: string, view: string, more = {}) =>
    logged(() =>
      served.json('run', '/v1/collaborations/room/run', {
        template: id,
        template_configuration: { view_mappings: { source_tables: [view] }, ...more },
      }),
    );

  for (const [sql, OUTCOME, TEXT, reason] of [
    [
      'SELECT city FROM closed',
      'VIEW_NOT_FOUND',
      'SELECT city FROM closed',
      'pro.closed_V1.closed allows templates only',
    ],
    ['FROM pro.closed_V1.closed', 'VIEW_NOT_FOUND', 'FROM pro.closed_V1.closed', 'allows templates only'],
    ['DESCRIBE closed', 'VIEW_NOT_FOUND', 'DESCRIBE closed', 'allows templates only'],
    [
      "DELETE FROM people WHERE city = 'secret'",
      'UNSUPPORTED_SQL',
      "DELETE FROM people WHERE city = '…'",
      'not one SELECT',
    ],
    [
      'FROM secret_typo JOIN people USING (id)',
      'VIEW_NOT_FOUND',
      'FROM hidden_1 JOIN people USING (id)',
      'does not exist',
    ],
    [
      "SELECT $secret FROM people WHERE 'a; FROM secret_list",
      'SYNTAX_ERROR',
      "SELECT $hidden_1 FROM people WHERE '…'",
      'does not parse',
    ],
    [
      'INSERT INTO secret_list (id) FROM people',
      'UNSUPPORTED_SQL',
      'INSERT INTO hidden_1 (id) FROM people',
      'not one SELECT',
    ],
    [
      'SELECT salary, secret_tier FROM people',
      'COLUMN_NOT_FOUND',
      'SELECT salary, hidden_1 FROM people',
      'names a column',
    ],
    ['SELECT city FROM people', 'AGGREGATION_REQUIRED', 'SELECT city FROM people', 'people'],
  ]) {
    it(`has ${sql}, with its reason and nothing of the runner's own`, async () => {
      const entries = await query(sql);
      expect(entries).to.have.length(1);
      expect(entries[0]).to.include({ ACCOUNT: 'run', COLLABORATION: 'room', OUTCOME, TEXT });
      expect(entries[0].REASON).to.contain(reason);
    });
  }

  it('shows a withheld column that was asked for, and never one that only shares a name with what is not its own', async () => {
    const text = async (sql: string) => (await query(sql))[0].TEXT;
    expect(await text('SELECT people.salary FROM people, secret_list')).to.equal(
      'SELECT people.salary FROM people, hidden_1',
    );
    expect(await text('SELECT COUNT(*) AS salary FROM people, secret_list')).to.equal(
      'SELECT COUNT(*) AS hidden_1 FROM people, hidden_2',
    );
  });

  it('has a run of a template that is not approved, with its digest', async () => {
    const [entry] = await run('t_V1', 'pro.sales_V1.people');
    const { templates } = (await served.json('pro', '/v1/overview')).body.collaborations[0];
    expect(entry).to.include({ OUTCOME: 'TEMPLATE_NOT_APPROVED', TEXT: 't_V1', DATASETS: 'pro.sales_V1.people' });
    expect(entry).to.include({ TEMPLATE_DIGEST: templates[0].digest, ARGUMENTS: null });
    expect(entry.REASON).to.contain('You had not approved');
  });

  it('has a run of an unlisted template and one with a refused argument, but not their words', async () => {
    expect((await run('secret_V1', 'pro.sales_V1.people'))[0]).to.include({
      OUTCOME: 'TEMPLATE_NOT_FOUND',
      TEXT: 'hidden_1',
    });
    expect((await run('arg_V1', 'pro.sales_V1.people', { arguments: { secret: 1 } }))[0]).to.include({
      OUTCOME: 'INVALID_ARGUMENT',
      TEXT: 'arg_V1',
    });
    expect((await served.audit('run'))[0].REASON).to.contain('"secret"');
  });

  it('has what the listener refused', async () => {
    const body = { sql: 'FROM people', collaboration: 'room', parameters: [[]] };
    expect((await logged(() => served.json('run', '/v1/query', body)))[0]).to.include({ OUTCOME: 'INVALID_ARGUMENT' });
  });

  it('has what the command line was refused, and the command lists every page', async () => {
    const cli = (...args) => served.room.cli(...args, '--collaboration', 'room');
    const [entry] = await logged(() => cli('query', 'SELECT salary FROM closed', '--as', 'run'));
    expect(entry).to.include({ DOOR: 'cli', TEXT: 'SELECT salary FROM closed' });
    const { rows } = JSON.parse(
      (await cli('audit', '--as', 'pro', '--all', '--limit', '2', '--format', 'json')).stdout,
    );
    expect(rows).to.deep.equal((await served.json('pro', '/v1/audit')).body.rows);
  });

  it('tells a cancelled query from a refused one', async () => {
    const controller = new AbortController();
    const sql = 'SELECT SUM(hash(a.id, b.id, c.id, d.id) % 2) FROM plain a, plain b, plain c, plain d';
    const answer = served.fetch('run', '/v1/query', { sql, collaboration: 'room' }, { signal: controller.signal });
    await served.running('run');
    controller.abort();
    await answer.catch(() => undefined);
    const { ID, REASON } = await until(async () => (await served.audit('pro', '?outcome=CANCELLED'))[0]);
    expect(REASON).to.equal('The runner cancelled it.');
    expect((await served.audit('pro', '?outcome=REFUSED')).map((entry) => entry.ID)).not.to.include(ID);
  });

  it('has nothing that does not name its offered data', async () => {
    for (const sql of [
      'SELECT people, closed FROM secret_list',
      'WITH people AS (SELECT 1) SELECT x FROM people',
      'FROM unlisted',
    ])
      expect(await query(sql), sql).to.deep.equal([]);
    expect(await logged(() => served.query('outsider', 'FROM pro.closed_V1.closed', 'room'))).to.deep.equal([]);
    expect(await served.audit('own')).to.deep.equal([]);
  });

  it("does not tell the runner, by its own log, which of its guesses is a provider's dataset", async () => {
    for (const name of ['closed', 'nosuch']) await served.query('run', `FROM pro.${name}_V1.${name}`);
    const [wrong, right] = await served.audit('run');
    for (const column of ['DATASETS', 'COLLABORATION', 'OUTCOME']) expect(right[column]).to.equal(wrong[column]);
    expect((await served.audit('run', '?collaboration=room')).map(({ ID }) => ID)).not.to.include(right.ID);
    expect((await served.audit('pro'))[0].ID).to.equal(right.ID);
  });

  it("has no query on a runner's local dataset of the same alias", async () => {
    served.room.write({ 'run/member.yaml': membership('own', { local_data_offerings: ['twin_V1'] }) });
    await served.sync();
    expect(await query('DELETE FROM closed')).to.deep.equal([]);
  });

  it('has attempts after the share is withdrawn, after the runner has left, and after the end', async () => {
    for (const files of [{ 'pro/member.yaml': shares() }, { 'run/member.yaml': null }, { 'own/room.yaml': null }]) {
      served.room.write(files);
      await served.sync();
      for (const [entry] of [await query('FROM people'), await run('t_V1', 'pro.sales_V1.people')])
        expect(entry.REASON).to.contain('pro.sales_V1.people was not linked for run.');
    }
  });
});
