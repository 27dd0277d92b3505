import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import pg from 'pg';
import { stringify } from 'yaml';
import { threshold } from '../support/resources.js';
import { ACCOUNTS, COUNT, ENDLESS, LONG, PEOPLE, servedRoom, THRESHOLD } from '../support/served-room.js';
import { TestServer, until } from '../support/server.js';
import { watchWorkers } from '../support/workers.js';

const IDS = Array.from({ length: 2500 }, (_, id) => id);
const longCount = (view) => `SELECT COUNT(*) FROM ${view} WHERE id IN (${IDS})`;

const LOOPS =
  'COUNT({{ column | sqlsafe | column_policy }}) + {{ items | length }}' +
  '{% for a in items %}{% for b in range(inner) %}{% endfor %}{% endfor %}';

/** Two thousand strings of a megabyte at a time, which DuckDB does not count against its limit. */
const GIGABYTES = (from) =>
  `SELECT max(md5(replace(repeat('x', 1000), 'x', repeat((id % 10)::VARCHAR, 1000)))) FROM ${from}`;
const CATALOG_ROWS = `(SELECT a.oid + b.oid + c.oid AS id FROM ${[...'abc'].map((it) => `pg_catalog.pg_type ${it}`)} ORDER BY 1 LIMIT 2000)`;

describe("an account's worker", function () {
  this.timeout(180_000);
  const workers = watchWorkers();
  let served: TestServer;
  beforeEach(async () => {
    const room = servedRoom();
    const engine = { cacheDirectory: join(room.state, 'cache'), memoryLimit: '400MB' };
    served = await TestServer.start(room, { accounts: ACCOUNTS, engine });
    await until(async () => (await ask('ann', COUNT)).rows);
  });
  afterEach(() => served.close());

  const ask = async (account, sql) => (await served.query(account, sql, 'room')).body;
  const warnings = () => served.logs.filter(({ level }) => level === 'warn').map(({ message }) => message);

  async function overPostgres(work) {
    const login = { user: 'ann', password: served.tokens.ann, database: 'room' };
    const client = new pg.Client({ host: '127.0.0.1', port: served.pgPort, ssl: false, ...login });
    await client.connect();
    return work(client).finally(() => client.end());
  }

  /** Stops ann's worker, which stands for one that is busy for as long as the test likes, and sends it a query. */
  async function stuck(sql, init = {}) {
    const worker = workers.of('ann');
    const runs = () => workers.sentTo(worker).filter((name) => name === 'run').length;
    const before = runs();
    worker.kill('SIGSTOP');
    const answer = served.fetch('ann', '/v1/query', { sql, collaboration: 'room' }, init).then((it) => it.json());
    await until(() => runs() > before);
    return { worker, answer };
  }

  it("is killed past the memory limit, while another account's queries all succeed", async () => {
    expect((await ask('bob', COUNT)).rows).to.deep.equal([[PEOPLE]]);
    let isOver = false;
    const hog = ask('ann', GIGABYTES('plain')).finally(() => (isOver = true));
    for (let n = 1; !isOver; n++) expect((await ask('bob', `${COUNT} LIMIT ${n}`)).rows).to.deep.equal([[PEOPLE]]);
    expect((await hog).error).to.include({
      code: 'LIMIT_EXCEEDED',
      message: 'The query needs more memory than the limit.',
    });
    expect(warnings()).to.deep.equal(['A worker ended: it passed the memory limit']);
    const [entry] = await served.audit('ann');
    expect(entry).to.include({ OUTCOME: 'LIMIT_EXCEEDED', ROWS: 0 });
    expect(String(entry.DATASETS)).to.match(/plain/i);
    expect(workers.of('bob').killed).to.equal(false);
    expect((await ask('ann', COUNT)).rows).to.deep.equal([[PEOPLE]]);
  });

  it('runs its catalog queries too, under the same limit', async () => {
    const error = await overPostgres((client) => client.query(GIGABYTES(CATALOG_ROWS)).catch((it) => it));
    expect(error.message).to.include('more memory than the limit');
    expect(warnings()).to.deep.equal(['A worker ended: it passed the memory limit']);
  });

  it("holds up no policy change, and no other account's query", async () => {
    const { worker, answer } = await stuck(longCount('plain'));
    served.room.write({ 'shop/policy.yaml': threshold(9) });
    await until(async () => (await ask('bob', THRESHOLD)).rows?.[0][0] === 9);
    expect(workers.of('bob')).to.not.equal(worker);
    expect(await served.metric('anteroom_queries_running')).to.equal(1);
    worker.kill('SIGCONT');
    expect((await answer).rows).to.deep.equal([[IDS.length]]);
  });

  it('gives no row under terms that changed while it compiled', async () => {
    const { worker, answer } = await stuck(longCount('people'));
    served.room.write({ 'shop/policy.yaml': threshold(9) });
    await Promise.all([served.sync(), sleep(250)]);
    worker.kill('SIGCONT');
    expect((await answer).error.message).to.equal('Your access changed while the query ran.');
  });

  it('is killed if it does not stop a cancelled query, whose slot is freed and audited at once', async () => {
    const client = new AbortController();
    const { worker, answer } = await stuck(longCount('people'), { signal: client.signal });
    const exited = once(worker, 'exit');
    client.abort();
    await answer.catch(() => undefined);
    await until(async () => (await served.metric('anteroom_queries_running')) === 0);
    await until(async () => (await served.audit('ann'))[0].OUTCOME === 'CANCELLED');
    await exited;
    expect(warnings()).to.deep.equal(['A worker ended: it did not stop a cancelled query']);
    expect((await ask('ann', COUNT)).rows).to.deep.equal([[PEOPLE]]);
  });

  it('is replaced if it dies, with its query refused and audited and its spills removed', async () => {
    const answer = ask('ann', ENDLESS);
    await served.running('ann');
    const worker = workers.of('ann');
    const { cacheDirectory, spillOwner } = JSON.parse(worker.spawnargs.at(-1)).engine;
    const [own, other] = [spillOwner, 'other-'].map((owner) => join(cacheDirectory, `.spill-${owner}1`));
    for (const folder of [own, other]) mkdirSync(folder);
    worker.kill('SIGKILL');
    expect((await answer).error).to.include({ code: 'UNAVAILABLE', message: 'The process that ran the query ended.' });
    expect((await served.audit('ann'))[0].OUTCOME).to.equal('UNAVAILABLE');
    expect(warnings()).to.deep.equal(['A worker ended: SIGKILL']);
    await until(() => !existsSync(own));
    expect(existsSync(other)).to.equal(true);
    expect((await ask('ann', COUNT)).rows).to.deep.equal([[PEOPLE]]);
  });

  it('cannot make a result look whole by dying in the middle of it', async () => {
    const caller = { account: 'ann', protocol: 'http', collaboration: 'room' };
    const { batches } = await served.server.context.analyses.query(caller, { sql: LONG });
    workers.of('ann').kill('SIGKILL');
    let rows = 0;
    const read = async () => {
      for await (const batch of batches) rows += batch.length;
    };
    expect(await read().catch((error) => error.code)).to.equal('UNAVAILABLE');
    expect((await served.audit('ann'))[0]).to.include({ OUTCOME: 'UNAVAILABLE', ROWS: rows });
  });

  it('bears the signals of a drain, and ends with its server', async () => {
    const worker = workers.of('ann');
    for (const signal of ['SIGINT', 'SIGTERM']) worker.kill(signal);
    expect((await ask('ann', longCount('people'))).rows).to.deep.equal([[IDS.length]]);
    expect(workers.of('ann')).to.equal(worker);
    await served.server.close();
    for (const { signalCode } of workers.started()) expect(signalCode).to.equal('SIGKILL');
  });

  it('leaves a conversion to another, which is tried again if its process dies', async () => {
    const known = workers.started();
    served.room.write({ 'shop/people.csv': 'id,city\n1,a\n2,b\n' });
    const answer = ask('ann', 'SELECT COUNT(*) FROM plain');
    const converts = (child) => !known.includes(child) && workers.sentTo(child).includes('convert');
    (await until(() => workers.started().find(converts))).kill('SIGKILL');
    expect((await answer).rows).to.deep.equal([[2]]);
    expect(workers.started().filter(converts).map(workers.accountsOf)).to.deep.equal([[], []]);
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
    expect((await run(spec(IDS, 0, 'id'))).error.code).to.equal('COLUMN_NOT_ALLOWED');
    expect((await run(spec(IDS, IDS.length))).error.message).to.include('the limit of 500000 steps');
    expect((await run(`${spec(IDS, 1)}a: [`)).error.message).to.match(/^The body:\d{4}:/);

    const call = { text: "CALL RUN('room', $1)", values: [spec(IDS, 1)], rowMode: 'array' };
    expect((await overPostgres((client) => client.query(call))).rows).to.deep.equal([[String(cities + IDS.length)]]);
  });
});
