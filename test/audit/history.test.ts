import { expect } from 'chai';
import { POLICIES } from '../support/git.js';
import { DEMO, TestRoom } from '../support/room.js';

describe('history', () => {
  let room: TestRoom;
  const revisions = [];
  before(async () => {
    room = TestRoom.copyOf(DEMO);
    const membership = room.read('acme-consumer/membership.yaml');
    const steps = [
      () => undefined,
      () => room.edit('acme-provider/offering.yaml', '  version: V1', '  version: V1\n  description: No term changes.'),
      () => room.edit(POLICIES, 'size: 5', 'size: 2'),
      () => room.write({ 'acme-consumer/membership.yaml': null }),
      () => room.write({ 'acme-consumer/membership.yaml': membership }),
    ];
    for (const step of steps) revisions.push((step(), await room.apply()).state.revision);
  });
  after(() => room.close());

  async function history(...args) {
    const { columns, rows, notices } = JSON.parse((await room.cli('history', ...args, '--format', 'json')).stdout);
    return { notices, rows: rows.map((row) => Object.fromEntries(columns.map(({ name }, i) => [name, row[i]]))) };
  }

  it('gives one row for each stretch of unchanged terms, and none while access had ended', async () => {
    const { rows } = await history('customers');
    const spans = rows.map((row) => [
      row.RUNNER,
      row.FROM_REVISION,
      row.TO_REVISION,
      /at least (\d)/.exec(row.FREEFORM_SQL)[1],
    ]);
    expect(spans).to.deep.equal([
      ['acme-consumer', revisions[0], revisions[2], '5'],
      ['acme-consumer', revisions[2], revisions[3], '2'],
      ['acme-consumer', revisions[4], null, '2'],
    ]);
    expect(rows[0].TEMPLATES).to.match(/^status_summary_V1 \(sha256:\w{12}\)$/);
  });

  it('answers for one moment, in any zone', async () => {
    const { rows } = await history();
    const east = new Date(Date.parse(rows[1].FROM_TIME) + 3_600_000).toISOString().replace('Z', '+01:00');
    expect((await history('--at', east)).rows).to.deep.equal([rows[1]]);
    expect((await history('--at', rows[1].TO_TIME)).rows).to.deep.equal([]);
    expect((await room.cli('history', '--at', '2030-02-30')).code).to.equal(2);
  });

  it("finds a dataset by any of its names, and by its source's for the provider alone", async () => {
    const count = async (...args) => (await history(...args)).rows.length;
    const source = 'PROVIDER_DB.DATA_SCH.CUSTOMERS';
    for (const name of ['CUSTOMERS', 'provider_customers_V1', source]) expect(await count(name), name).to.equal(3);
    expect([await count(source, '--as', 'acme-provider'), await count(source, '--as', 'acme-consumer')]).to.deep.equal([
      3, 0,
    ]);
    expect([
      await count('--runner', 'other'),
      await count('-c', 'other'),
      await count('-c', 'FREEFORM_SQL_DEMO'),
    ]).to.deep.equal([0, 0, 3]);
  });

  it("shows a runner no source and no policy's body, and a stranger nothing", async () => {
    const { rows } = await history('--as', 'acme-consumer');
    expect(rows).to.have.length(3);
    expect(JSON.stringify(rows)).to.not.match(/customers\.csv|\*MASKED|DATA_SCH\.CUSTOMERS/);
    expect((await history('--as', 'stranger')).rows).to.deep.equal([]);
  });

  it('does not let a misspelt name read as "nobody"', async () => {
    expect((await history('custmers')).notices.join()).to.include('No dataset called custmers was ever linked');
    expect((await history('customers', '--runner', 'other')).notices).to.deep.equal([]);
  });
});
