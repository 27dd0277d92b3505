import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import pg from 'pg';
import { stringify } from 'yaml';
import { watchCheckers } from '../support/checkers.js';
import { threshold } from '../support/resources.js';
import { ACCOUNTS, servedRoom, THRESHOLD } from '../support/served-room.js';
import { TestServer, until } from '../support/server.js';

const IDS = Array.from({ length: 2500 }, (_, id) => id);
const longCount = (view) => `SELECT COUNT(*) FROM ${view} WHERE id IN (${IDS})`;

const LOOPS =
  'COUNT({{ column | sqlsafe | column_policy }}) + {{ items | length }}' +
  '{% for a in items %}{% for b in range(inner) %}{% endfor %}{% endfor %}';

describe('the check of a heavy query', () => {
  const checkers = watchCheckers();
  let served: TestServer;
  beforeEach(async () => (served = await TestServer.start(servedRoom(), { accounts: ACCOUNTS })));
  afterEach(() => served.close());

  const ask = async (account, sql) => (await served.query(account, sql, 'room')).body;

  /** Stops the one checker, which stands for a check that takes as long as the test likes, and sends it a query. */
  async function stuck(sql, init = {}) {
    expect((await ask('ann', longCount('plain'))).rows).to.deep.equal([[IDS.length]]);
    const [checker] = checkers.started();
    checker.kill('SIGSTOP');
    const answer = served.fetch('ann', '/v1/query', { sql, collaboration: 'room' }, init).then((it) => it.json());
    await until(async () => (await served.metric('anteroom_queries_running')) === 1);
    return { checker, answer };
  }

  it("holds up no policy change, and no other account's query, small or heavy", async () => {
    const { checker, answer } = await stuck(`${longCount('plain')} AND id > 0`);
    served.room.write({ 'shop/policy.yaml': threshold(9) });
    await until(async () => (await ask('bob', THRESHOLD)).rows?.[0][0] === 9);
    expect((await ask('bob', longCount('people'))).rows).to.deep.equal([[IDS.length]]);
    expect(await served.metric('anteroom_queries_running')).to.equal(1);
    checker.kill('SIGCONT');
    expect((await answer).rows).to.deep.equal([[IDS.length - 1]]);
  });

  it('gives no row under terms that changed while it went on', async () => {
    const { checker, answer } = await stuck(longCount('people'));
    served.room.write({ 'shop/policy.yaml': threshold(9) });
    await Promise.all([served.sync(), sleep(250)]);
    checker.kill('SIGCONT');
    expect((await answer).error.message).to.equal('Your access changed while the query ran.');
  });

  it('frees its slot, and is audited, when its client hangs up', async () => {
    const client = new AbortController();
    const { answer } = await stuck(longCount('people'), { signal: client.signal });
    client.abort();
    await answer.catch(() => undefined);
    await until(async () => (await served.metric('anteroom_queries_running')) === 0);
    await until(async () => (await served.audit('ann'))[0].OUTCOME === 'UNAVAILABLE');
  });

  it('is refused if its process dies, and the next gets a new one', async () => {
    const { checker, answer } = await stuck(longCount('people'));
    checker.kill('SIGKILL');
    expect((await answer).error).to.include({ code: 'UNAVAILABLE', message: 'The check of the query was cut short.' });
    expect(served.logs.map(({ message }) => message)).to.include('A process that checks queries ended: SIGKILL');
    expect((await ask('ann', longCount('people'))).rows).to.deep.equal([[IDS.length]]);
  });

  it('runs in a process that bears the signals of a drain, and ends with its server', async () => {
    await ask('ann', longCount('plain'));
    const [checker] = checkers.started();
    for (const signal of ['SIGINT', 'SIGTERM']) checker.kill(signal);
    expect((await ask('ann', longCount('people'))).rows).to.deep.equal([[IDS.length]]);
    expect(checkers.started()).to.have.length(1);
    checker.disconnect();
    await once(checker, 'exit');

    await ask('bob', longCount('people'));
    await served.server.close();
    expect(checkers.started().map(({ signalCode }) => signalCode)).to.deep.equal(['SIGKILL', 'SIGKILL']);
  });

  it("covers a template's loops and a long spec, over both protocols", async () => {
    served.room.edit('shop/data.yaml', 'COUNT(*)', LOOPS);
    await served.sync();
    const spec = (items, inner, column = 'city') =>
      stringify({
        template: 'count_V1',
        template_configuration: {
          view_mappings: { source_tables: ['shop.plain_V1.plain'] },
          arguments: { items, inner, column },
        },
      });
    const run = async (text) => (await served.json('ann', '/v1/collaborations/room/run', text)).body;
    const cities = (76 * 77) / 2;

    expect((await run(spec(IDS.slice(0, 100), 100))).rows).to.deep.equal([[cities + 100]]);
    expect(checkers.calls()).to.include('meet');
    expect((await run(spec(IDS, 0, 'id'))).error.code).to.equal('COLUMN_NOT_ALLOWED');
    expect((await run(spec(IDS, IDS.length))).error.message).to.include('the limit of 500000 steps');
    expect((await run(`${spec(IDS, 1)}a: [`)).error.message).to.match(/^The body:\d{4}:/);

    const login = { user: 'ann', password: served.tokens.ann, database: 'room' };
    const client = new pg.Client({ host: '127.0.0.1', port: served.pgPort, ssl: false, ...login });
    await client.connect();
    try {
      const { rows } = await client.query({ text: "CALL RUN('room', $1)", values: [spec(IDS, 1)], rowMode: 'array' });
      expect(rows).to.deep.equal([[String(cities + IDS.length)]]);
    } finally {
      await client.end();
    }
  });
});
