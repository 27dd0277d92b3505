import { join } from 'node:path';
import { expect } from 'chai';
import { parseAllDocuments } from 'yaml';
import { collaborationOver } from '../support/remote-sources.js';
import { cli, TestRoom } from '../support/room.js';
import { duck } from '../support/sources.js';

const lines = (header: string, count: number, line: (n: number) => unknown[]) =>
  [header, ...Array.from({ length: count }, (_, n) => line(n).join())].join('\n');

/** Twelve households have two baskets each, of two lines. Half of them are in each campaign. */
const FILES = {
  'acme/sales.csv': lines('household_id,basket_id,campaign_id,price', 48, (n) => [
    n >> 2,
    n >> 1,
    n < 24 ? 1 : 2,
    `${n}.5`,
  ]),
  'acme/campaigns.csv': 'campaign_id,kind\n1,mail\n2,app\n',
};

const SHARING = collaborationOver('sales_V1');

describe('what offer drafts', () => {
  let room: TestRoom;
  beforeEach(() => void (room = new TestRoom({ ...FILES, ...SHARING })));
  afterEach(() => room.close());

  const offer = (...args: string[]) =>
    cli(
      'offer',
      ...args.map((it) => (/\.(csv|parquet|jsonl)$/.test(it) ? join(room.dir, 'acme', it) : it)),
      '--as',
      'acme',
    );
  const specs = (text: string, kind: string) =>
    parseAllDocuments(text).flatMap((it) => (it.get('kind') === kind ? [it.toJS().spec] : []));
  async function ask(sql: string, account = 'rival') {
    const answer = JSON.parse((await room.cli('query', sql, '--as', account, '-c', 'demo', '--format', 'json')).stdout);
    return answer.rows ?? answer.error.code;
  }

  it('says when no column looks like a person, and drafts no policy only when it is told to', async () => {
    const guarded = await offer('campaigns.csv');
    expect(guarded.stderr).to.match(/No column looks like a person.*--no-policy/);
    expect(specs(guarded.stdout, 'DataPolicy')).to.have.length(2);
    const open = await offer('campaigns.csv', '--no-policy');
    expect([open.code, specs(open.stdout, 'DataPolicy')]).to.deep.equal([0, []]);
    expect((await offer('sales.csv')).stderr).to.not.contain('No column');
    expect((await offer('sales.csv', '--no-policy')).stderr).to.contain('household_id looks like a person');
  });

  it('makes one offering of several files, whose join keeps its groups', async () => {
    expect((await offer('sales.csv', '--lookup', 'campaigns.csv', '--dir', room.dir)).code).to.equal(0);
    await room.apply();
    const sql = 'SELECT kind, COUNT(*) FROM sales JOIN campaigns USING (campaign_id) GROUP BY kind ORDER BY kind';
    expect(await ask(sql)).to.deep.equal([
      ['app', 24],
      ['mail', 24],
    ]);
    expect(await ask('SELECT price FROM sales')).to.be.a('string');
  });

  it('tells files of one name apart, and takes none twice', async () => {
    room.write({ 'acme/old/sales.csv': FILES['acme/sales.csv'] });
    const { stdout, stderr } = await offer('sales.csv', 'old/sales.csv', '--name', 'all');
    expect(specs(stdout, 'DataOffering')[0].datasets.map(({ alias }) => alias)).to.deep.equal(['sales', 'sales_2']);
    expect(stderr).to.contain('glob in quotes').and.contain('all_V1');
    expect((await offer('sales.csv', '--lookup', 'sales.csv')).stderr).to.contain('named twice');
  });

  it('does not bind the provider on its own data', async () => {
    const { spec } = SHARING['acme/demo.yaml'];
    const runners = { ...spec['analysis_runners'], acme: spec['analysis_runners'].rival };
    room.write({ 'acme/demo.yaml': { ...SHARING['acme/demo.yaml'], spec: { ...spec, analysis_runners: runners } } });
    await offer('sales.csv', '--dir', room.dir);
    await room.apply();
    const sql = 'SELECT price FROM sales WHERE basket_id = 0 ORDER BY 1';
    expect(await ask(sql, 'acme')).to.deep.equal([[0.5], [1.5]]);
    expect(await ask(sql)).to.be.a('string');
  });

  it('lists as owned the ids whose every value has one person', async () => {
    const ownedIn = async (file: string) => {
      const { stdout } = await offer(file);
      const own = specs(stdout, 'DataSource')[0].policies.aggregation_policy;
      expect(specs(stdout, 'DataOffering')[0].datasets[0].freeform_sql_policies.aggregation_policy).to.deep.equal(own);
      return own.owned_keys;
    };
    expect(await ownedIn('sales.csv')).to.deep.equal(['basket_id']);
    for (const household of ['11', '']) {
      room.write({ 'acme/shared.csv': `${FILES['acme/sales.csv']}\n${household},0,1,2.5` });
      expect(await ownedIn('shared.csv')).to.equal(undefined);
    }
  });

  it('offers nested columns, which can be read and masked, but for those that look personal', async () => {
    await duck(`COPY (SELECT {'city': 'Oslo', 'at': [1.5::DOUBLE]} AS geo, ['a', NULL] AS tags, MAP {'k': 1} AS counts,
      [{'n': 1}] AS items, {'n': 1} AS hidden, MAP {'k': [1]} AS hidden_map, {'email': 'x'} AS contact, [7] AS user_ids,
      '{"phone": 1}' AS extra) TO '${join(room.dir, 'acme/sales.parquet')}'`);
    const { stderr } = await offer('sales.parquet', '--no-policy', '--dir', room.dir);
    expect(stderr).to.contain('look personal: contact, user_ids, extra.');
    const masks = 'policies: { masking_policies: [{ name: hide, columns: [hidden, hidden_map] }] }';
    room.edit('acme/sales.yaml', '  file:', `  ${masks}\n  file:`).write({
      'acme/hide.yaml': {
        apiVersion: 'anteroom.dev/v1',
        kind: 'DataPolicy',
        metadata: { name: 'hide' },
        spec: { masking: { arguments: ['val'], body: 'NULL' } },
      },
    });
    await room.apply();
    expect(await ask('SELECT * FROM sales')).to.deep.equal([
      [{ city: 'Oslo', at: [1.5] }, ['a', null], [{ key: 'k', value: 1 }], [{ n: 1 }], null, null],
    ]);
  });
});
