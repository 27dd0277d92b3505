import { expect } from 'chai';
import { apply, CannotRun, connect, startServer } from '../../src/index.js';
import { DEMO, refusalOf, TestRoom } from '../support/room.js';
import { writeCredential } from '../support/server.js';

const collaboration = 'freeform_sql_demo';
const COUNT = 'SELECT COUNT(*) FROM customers';
const failureOf = (work) =>
  work.then(
    () => expect.fail('it succeeded'),
    (error) => error,
  );

describe("the library's client", () => {
  let room, server;
  const tokens = {};
  const ways = {
    local: (as) => connect({ state: room.state, as }),
    remote: (as) => connect({ server: server.url, token: tokens[as] }),
  };
  before(async () => {
    room = TestRoom.copyOf(DEMO);
    for (const account of ['acme-consumer', 'acme-provider']) tokens[account] = writeCredential(room, account);
    server = await startServer({ dir: room.dir, state: room.state, listen: '127.0.0.1:0', pgListen: 'off', drain: 0 });
    await server.sync();
  });
  after(async () => {
    await server.close();
    await room.close();
  });

  for (const [way, open] of Object.entries(ways)) {
    describe(way, () => {
      let client;
      before(async () => (client = await open('acme-consumer')));
      after(() => client.close());

      it('answers queries that come at once, while the same process applies', async () => {
        const queries = [1, 2, 3].map(() => client.query(COUNT, { collaboration }));
        const [, ...tables] = await Promise.all([apply(room.dir, { state: room.state }), ...queries]);
        expect(tables.map(({ rows }) => rows)).to.deep.equal(Array(3).fill([[300]]));
      });

      it('binds each kind of value without loss', async () => {
        const parameters = [5n, 9007199254740993n, NaN, 1e300, 0.1, "it's", null, { type: 'DATE', text: '2030-01-31' }];
        const { rows } = await client.query(`SELECT ${parameters.map(() => '?')}`, { parameters });
        expect(rows).to.deep.equal([[5, '9007199254740993', 'NaN', 1e300, 0.1, "it's", null, '2030-01-31']]);
        expect((await client.query('SELECT $name', { parameters: { NAME: 1 } })).rows).to.deep.equal([[1]]);
        for (const value of [undefined, new Date(), [1]])
          expect((await refusalOf(client.query('SELECT ?', { parameters: [value] }))).code).to.equal(
            'INVALID_ARGUMENT',
          );
      });

      it('throws a refusal with its code and place', async () => {
        const refusal = await refusalOf(client.query('SELECT nothing FROM customers', { collaboration }));
        expect([refusal.code, refusal.position.column]).to.deep.equal(['COLUMN_NOT_FOUND', 8]);
        expect((await refusalOf(client.run(collaboration, { template: 'none' }))).code).to.match(/TEMPLATE|ARGUMENT/);
      });

      it('is cancelled by a signal', async () => {
        const refusal = await refusalOf(client.query(COUNT, { collaboration, signal: AbortSignal.abort() }));
        expect(refusal).to.include({ code: 'UNAVAILABLE', message: 'The query was cancelled.' });
      });

      it('ends a stream in a refusal when it is closed, and then takes no call', async () => {
        const other = await open('acme-consumer');
        const digits = '(SELECT 1 UNION ALL SELECT 2 UNION ALL SELECT 3 UNION ALL SELECT 4)';
        const { batches } = await other.streamQuery(
          `WITH d AS ${digits} SELECT repeat('x', 100) FROM ${[...'abcefghij'].map((name) => `d ${name}`)}`,
        );
        await other.close();
        const read = async () => {
          for await (const batch of batches) expect(batch).not.to.have.length(0);
        };
        expect((await refusalOf(read())).code).to.equal('UNAVAILABLE');
        expect((await failureOf(other.list('status'))).message).to.equal('The client is closed.');
        const [newest] = (await client.audit({ outcome: 'OK', limit: 1 })).rows;
        expect(newest.join()).not.to.include('repeat');
      });

      it('refuses what it does not know', async () => {
        expect((await failureOf(client.query(COUNT, { colaboration: 'x' }))).remedy).to.equal(
          'Did you mean collaboration?',
        );
        expect(await failureOf(client.query({ sql: COUNT }))).to.be.instanceOf(CannotRun);
        expect(await failureOf(client.history({ viewer: 'acme-provider' }))).to.be.instanceOf(CannotRun);
        expect((await refusalOf(client.list('constructor'))).code).to.equal('INVALID_ARGUMENT');
      });
    });
  }

  it('gives the same from a state as from a server', async () => {
    const clients = await Promise.all(Object.values(ways).map((open) => open('acme-provider')));
    const questions = [
      ...['resources', 'collaborations', 'status', 'offerings', 'templates'].map((name) => (it) => it.list(name)),
      (it) => it.review({ owner: 'ACME.PROVIDER', name: collaboration }),
      (it) => it.changes({ limit: 2 }),
      (it) => it.history({ runner: 'ACME.CONSUMER' }),
      (it) => it.describeSource('customers'),
    ];
    for (const ask of questions) {
      const [local, remote] = await Promise.all(clients.map(ask));
      expect(JSON.parse(JSON.stringify(local)), String(ask)).to.deep.equal(remote);
    }
    await Promise.all(clients.map((client) => client.close()));
  });

  it('never falls back from a server to the state', async () => {
    for (const options of [
      { server: undefined },
      { token: tokens['acme-consumer'] },
      { server: server.url, token: 'x' },
    ])
      expect(await failureOf(connect({ state: room.state, ...options }))).to.be.instanceOf(CannotRun);
  });
});
