import { expect } from 'chai';
import { collaboration, doc, offering, source, threshold } from '../support/resources.js';
import { TestRoom } from '../support/room.js';
import { TestServer } from '../support/server.js';

const joining = (more = {}) => doc('Membership', 'room', { collaboration: 'room', owner: 'owner', ...more });
const shares = ['one', 'two'].map((runner) => ({ runner, data_offerings: ['open_V1', 'closed_V1'] }));
const asks = { bank: ['open_V1', 'closed_V1'] };

describe('the datasets route', () => {
  let served: TestServer;
  const route = (account: string) => served.json(account, '/v1/collaborations/room/datasets');
  const datasets = async (account: string) => (await route(account)).body.datasets;

  before(async () => {
    const room = new TestRoom({
      'owner/all.yaml': collaboration('owner', { one: asks, two: asks, late: asks }),
      'bank/people.csv': 'id,city,salary\n1,Oslo,10\n',
      'bank/all.yaml': [
        source('people', { policies: { masking_policies: [{ name: 'blur', columns: ['city'] }] } }),
        doc('DataPolicy', 'blur', { masking: { body: "'private body'" } }),
        threshold(5, { exempt_accounts: ['two'] }),
        offering('open'),
        offering('closed', { allowed_analyses: 'template_only', freeform_sql_policies: undefined }),
        joining({ shares }),
      ],
      'one/own.csv': 'id,city\n1,Rome\n',
      'one/all.yaml': [
        source('people', { file: { path: 'own.csv' } }),
        threshold(5),
        offering('mine'),
        joining({ local_data_offerings: ['mine_V1'] }),
      ],
      'two/all.yaml': joining(),
    });
    served = await TestServer.start(room, { accounts: ['owner', 'bank', 'one', 'two', 'late', 'stranger'] });
  });
  after(() => served.close());

  it('gives a runner its datasets with their types, template-only ones too', async () => {
    const found = await datasets('one');
    expect(found.map(({ templateView }) => templateView)).to.have.members([
      'bank.open_V1.people',
      'bank.closed_V1.people',
      'LOCAL.mine_V1.people',
    ]);
    const closed = found.find(({ offering }) => offering === 'closed_V1');
    expect(closed).to.deep.include({ freeform: null, source: null, runners: ['one'] });
    expect(closed.columns).to.deep.equal([
      { name: 'id', category: 'join_custom', type: 'BIGINT' },
      { name: 'city', category: 'passthrough', type: 'VARCHAR' },
    ]);
  });

  it("tells a runner nothing of the source, of unexposed columns, or of another runner's data", async () => {
    expect(JSON.stringify(await datasets('two'))).not.to.match(/blur|private body|salary|people\.csv|mine|"one"/);
  });

  it("gives a provider each runner's terms, and its source's policies", async () => {
    const found = await datasets('bank');
    expect(
      found.map(({ offering, runners, freeform }) => [offering, runners, freeform?.policies.summary]),
    ).to.have.deep.members([
      ['open_V1', ['one'], ['only groups of at least 5 rows']],
      ['open_V1', ['two'], []],
      ['closed_V1', ['one', 'two'], undefined],
    ]);
    expect(found[0].source).to.deep.equal(["city is masked as 'private body'"]);
    expect(found[0].columns.map(({ type }) => type)).to.deep.equal(['BIGINT', 'VARCHAR']);
  });

  it('gives the owner and an invited account nothing, and a stranger no collaboration', async () => {
    expect([await datasets('owner'), await datasets('late')]).to.deep.equal([[], []]);
    expect((await route('stranger')).body.error.code).to.equal('COLLABORATION_NOT_FOUND');
  });

  it('describes a link to its two parties alone', async () => {
    const link = {
      collaboration: { owner: 'owner', name: 'room' },
      runner: 'one',
      templateView: 'bank.open_V1.people',
    };
    const count = async (account: string) =>
      (await served.server.context.analyses.columns({ account, protocol: 'http' }, link)).length;
    expect(await Promise.all(['one', 'bank', 'two', 'owner'].map(count))).to.deep.equal([2, 2, 0, 0]);
  });
});
