import Database from 'better-sqlite3';
import { expect } from 'chai';
import { databasePath } from '../../src/store/open.js';
import { membership, offering, source, threshold } from '../support/resources.js';
import { ACCOUNTS, COUNT, servedRoom } from '../support/served-room.js';
import { TestServer } from '../support/server.js';

describe('the audit log', () => {
  let served: TestServer;
  beforeEach(async () => (served = await TestServer.start(servedRoom(), { accounts: ACCOUNTS })));
  afterEach(() => served.close());

  const texts = async (account, search = '') => (await served.audit(account, search)).map(({ TEXT }) => TEXT);

  it('shows a runner its own queries, a provider those on its data, and nobody else any', async () => {
    const { revision } = (await served.query('ann', COUNT, 'room')).body;
    await served.query('ann', 'SELECT 1');
    await served.query('bob', 'FROM people', 'room');
    expect(await texts('ann')).to.have.members([COUNT, 'SELECT 1']);
    expect(await texts('bob')).to.deep.equal(['FROM people']);
    expect(await texts('outsider')).to.deep.equal([]);
    expect(await texts('bob', '?account=ann')).to.deep.equal([]);
    const [refused, answered, ...others] = await served.audit('shop');
    expect(others).to.deep.equal([]);
    expect(refused).to.include({ ACCOUNT: 'bob', OUTCOME: 'AGGREGATION_REQUIRED', ROWS: 0 });
    expect(answered).to.include({
      ...{ ACCOUNT: 'ann', DOOR: 'http', KIND: 'query', COLLABORATION: 'room', TEXT: COUNT, REVISION: revision },
      ...{ DATASETS: 'SFDCR_ROOM.FREEFORM_SQL.SHOP_PEOPLE_V1_PEOPLE', POLICIES: 'crowd', OUTCOME: 'OK', ROWS: 1 },
    });
    expect((await served.json('bob', `/v1/audit?before=${answered.ID}`)).status).to.equal(400);
  });

  it("hides a run's arguments from the provider", async () => {
    const view_mappings = { source_tables: ['shop.people_V1.people'] };
    const spec = { template: 'count_V1', name: 'a_secret', template_configuration: { view_mappings } };
    expect((await served.json('ann', '/v1/collaborations/room/run', spec)).status).to.equal(200);
    expect((await served.audit('ann'))[0].ARGUMENTS).to.include('a_secret');
    expect((await served.audit('shop'))[0]).to.include({ KIND: 'run', TEXT: 'count_V1', ARGUMENTS: null });
  });

  it("hides the names of a runner's own data from the provider", async () => {
    const columns = { id: { category: 'join_custom' }, secret_tier: { category: 'passthrough' } };
    const own = offering('secret', { alias: 'secret_list', schema_and_template_policies: columns });
    served.room.write({
      'ann/people.csv': 'id,secret_tier\n1,a\n',
      'ann/own.yaml': [source(), threshold(2), own],
      'ann/membership.yaml': membership('shop', { local_data_offerings: ['secret_V1'] }),
    });
    await served.sync();
    const sql = 'SELECT secret_tier, COUNT(*) FROM people JOIN secret_list USING (id) GROUP BY 1 -- secret';
    expect((await served.query('ann', sql, 'room')).status).to.equal(200);
    await served.query('ann', 'SELECT 1 FROM people, nothing, secret_list', 'room');
    expect(await texts('ann')).to.include(sql);
    expect(await texts('shop')).to.include('SELECT hidden_1, COUNT(*) FROM people JOIN hidden_2 USING (id) GROUP BY 1');
    for (const path of ['audit', 'audit/changes', 'history', 'overview']) {
      expect(JSON.stringify(await served.json('shop', `/v1/${path}`)), path).not.to.match(/secret/i);
    }
  });

  it('holds what the listener itself refused, and what the command line ran', async () => {
    await served.json('ann', '/v1/query', { sql: 'SELECT 2', parameters: [[]] });
    await served.room.cli('query', 'SELECT 3', '--as', 'ann');
    const entries = (await served.audit('ann')).map(({ DOOR, TEXT, OUTCOME }) => [DOOR, TEXT, OUTCOME]);
    expect(entries).to.deep.equal([
      ['cli', 'SELECT 3', 'OK'],
      ['http', 'SELECT 2', 'INVALID_ARGUMENT'],
    ]);
  });

  it('pages with no gap or repeat, and filters', async () => {
    await Promise.all(Array.from({ length: 20 }, (_, i) => served.query('ann', `${COUNT} -- ${i}`, 'room')));
    const seen = [];
    for (let search = '?limit=7'; search;) {
      const { rows, next } = (await served.json('shop', `/v1/audit${search}`)).body;
      seen.push(...rows.map(([id]) => id));
      search = next && `?limit=7&before=${next}`;
    }
    expect([seen.length, new Set(seen).size]).to.deep.equal([20, 20]);

    await served.query('bob', 'FROM people', 'room');
    await served.query('bob', 'SELECT 1');
    const [{ STARTED_AT }] = await served.audit('shop');
    for (const search of ['?account=bob', '?outcome=refused', `?since=${STARTED_AT}`]) {
      expect(await texts('shop', search), search).to.deep.equal(['FROM people']);
    }
    expect(await texts('shop', `?until=${STARTED_AT}&since=1h`)).to.have.length(20);
    expect(await texts('bob', '?collaboration=room')).to.deep.equal(['FROM people']);
    const { rows } = (await served.json('shop', '/v1/audit/counts?outcome=OK')).body;
    expect(rows.reduce((sum, [, , queries]) => sum + queries, 0)).to.equal(20);
  });

  it('logs changes to the catalog for those whom they concern, and outlasts a teardown', async () => {
    await served.query('ann', COUNT, 'room');
    served.room.write({ 'shop/room.yaml': null });
    await served.sync();
    const deleted = async (account) =>
      (await served.json(account, '/v1/audit/changes')).body.rows
        .filter(([, , action]) => action === 'delete')
        .map(([, , , kind, whose]) => `${kind} ${whose}`);
    expect(await deleted('ann')).to.have.members(['link ann', 'link ann', 'template ann']);
    expect(await deleted('shop')).to.include.members(['Collaboration shop', 'link ann', 'link bob']);
    expect(await deleted('outsider')).to.deep.equal([]);
    expect(await texts('shop', '?collaboration=room')).to.deep.equal([COUNT]);
  });

  it('stops every query while it cannot be written', async () => {
    const db = new Database(databasePath(served.room.state));
    db.exec("CREATE TRIGGER is_full BEFORE INSERT ON anteroom_audit BEGIN SELECT RAISE(ABORT, 'no room'); END");
    const { error } = (await served.query('ann', COUNT, 'room')).body;
    expect(error).to.include({ code: 'UNAVAILABLE', message: 'The audit log cannot be written, so no query can run.' });
    db.exec('DROP TRIGGER is_full').close();
    expect((await served.query('ann', COUNT, 'room')).status).to.equal(200);
  });
});
