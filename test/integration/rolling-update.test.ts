import { spawn } from 'node:child_process';
import { expect } from 'chai';
import pg from 'pg';
import { openStore } from '../../src/store/open.js';
import { announced, freePort, stopServer } from '../support/loopback.js';
import { buildRelease, FORMAT_3_COMMIT, runRelease } from '../support/old-release.js';
import { type Postgres, startPostgres } from '../support/postgres.js';
import { DEMO, TestRoom } from '../support/room.js';
import { BIN } from '../support/serve-process.js';
import { until, writeCredential } from '../support/server.js';

const [ACCOUNT, COLLABORATION] = ['acme-consumer', 'freeform_sql_demo'];
const COUNT = 'SELECT COUNT(*) FROM customers';
/** 200 MB, which no socket holds, so the query runs until it is read. */
const LONG = "SELECT a.id, repeat('x', 200) FROM numbers a, numbers b";

const NUMBERS = {
  'acme-provider/numbers.csv': ['id', ...Array(1000).keys()].join('\n'),
  'acme-provider/numbers.yaml': `
apiVersion: anteroom.dev/v1
kind: DataSource
metadata: { name: numbers }
spec: { file: { path: numbers.csv } }
---
apiVersion: anteroom.dev/v1
kind: DataOffering
metadata: { name: numbers }
spec:
  version: V1
  datasets:
    - alias: numbers
      data_object_fqn: numbers
      allowed_analyses: template_and_freeform_sql
      require_freeform_sql_policy: false
      schema_and_template_policies: { id: { category: passthrough } }
---
apiVersion: anteroom.dev/v1
kind: Collaboration
metadata: { name: numbers }
spec:
  owner: provider
  collaborator_identifier_aliases: { provider: acme-provider, consumer: acme-consumer }
  analysis_runners: { consumer: { data_providers: { provider: { data_offerings: [{ id: numbers_V1 }] } } } }
`,
  'acme-consumer/numbers.yaml': `
apiVersion: anteroom.dev/v1
kind: Membership
metadata: { name: numbers }
spec: { collaboration: numbers, owner: acme-provider }
`,
};

describe('a server of format 3 that keeps running through the migration', () => {
  let postgres: Postgres, oldCommand: string;
  before(async () => {
    [postgres, oldCommand] = await Promise.all([startPostgres(), buildRelease(FORMAT_3_COMMIT)]);
  });
  after(() => postgres.stop());

  for (const database of ['SQLite', 'PostgreSQL']) {
    describe(`on ${database}`, () => {
      let room, narrowed, state, env, token, server, log, url, pgPort, session;
      const sessions = [];

      const ask = (path, body?) =>
        fetch(url + path, {
          headers: { authorization: `Bearer ${token}` },
          ...(body && { method: 'POST', body: JSON.stringify(body) }),
        });
      const query = (sql, collaboration) => ask('/v1/query?format=ndjson', { sql, collaboration });
      const answerTo = async (sql, collaboration) => (await query(sql, collaboration)).text();
      const prepared = { name: 'count', text: COUNT, rowMode: 'array' };
      const failureOf = (work) =>
        work.then(
          () => expect.fail('it answered'),
          (error) => error,
        );
      async function connect(database) {
        const client = new pg.Client({ host: '127.0.0.1', port: pgPort, user: ACCOUNT, password: token, database });
        sessions.push(client.on('error', () => {}));
        await client.connect();
        return client;
      }

      async function expectRefusals() {
        const answers = [await query(COUNT, COLLABORATION), await ask('/v1/collaborations'), await ask('/v1/audit')];
        for (const answer of answers) expect((await answer.json()).error.code).to.equal('UNAVAILABLE');
        expect((await failureOf(session.query(prepared))).code).to.equal('55000');
        expect((await failureOf(session.query(COUNT))).code).to.equal('55000');
        expect((await failureOf(connect(COLLABORATION))).message).to.include('The state cannot be read');
        expect((await fetch(`${url}/readyz`)).status).to.equal(503);
      }

      before(async () => {
        room = TestRoom.copyOf(DEMO, NUMBERS);
        token = writeCredential(room, ACCOUNT);
        narrowed = TestRoom.copyOf(room.dir).edit(
          'acme-provider/policies.yaml',
          'join_required: false',
          'join_required: true',
        );
        state = database === 'SQLite' ? room.state : await postgres.newDatabase();
        env = { ANTEROOM_STATE: state, XDG_CACHE_HOME: room.root };
        const listen = `127.0.0.1:${await freePort()}`;
        [url, pgPort, log] = [`http://${listen}`, await freePort(), ''];
        const flags = [
          '--listen',
          listen,
          '--pg-listen',
          `127.0.0.1:${pgPort}`,
          '--interval',
          '200ms',
          '--max-time',
          '10m',
        ];
        server = spawn(process.execPath, [oldCommand, 'serve', '--dir', room.dir, ...flags], { env });
        server.stderr.on('data', (chunk) => (log += chunk));
        await announced(server, /"Ready"/);
        expect(await answerTo(COUNT, COLLABORATION), log).to.include('[[300]]');
        expect(await answerTo('SELECT MAX(id) FROM numbers', 'numbers'), log).to.include('[[999]]');
        session = await connect(COLLABORATION);
        expect((await session.query(prepared)).rows).to.deep.equal([['300']]);
      });
      after(async () => {
        await Promise.all(sessions.map((client) => client.end()));
        await stopServer(server);
        await Promise.all([room.close(), narrowed.close()]);
      });

      it('ends the results that it is streaming, and answers nothing from its caches', async () => {
        const streaming = await query(LONG, 'numbers');
        expect(streaming.status).to.equal(200);
        const cursor = await connect('numbers');
        await cursor.query(`BEGIN; DECLARE long CURSOR FOR ${LONG}`);
        expect((await cursor.query('FETCH 10 FROM long')).rows).to.have.length(10);
        // This one's query has ended, and the rest of its rows wait in the server's memory.
        const buffered = await connect('numbers');
        await buffered.query('BEGIN; DECLARE short CURSOR FOR SELECT id FROM numbers');
        expect((await buffered.query('FETCH 10 FROM short')).rows).to.have.length(10);

        const store = await openStore(state, { create: false });
        try {
          await expectRefusals();
          const ended = async () =>
            (await store.auditRecords.entries({ reader: ACCOUNT, outcome: 'UNAVAILABLE' }, 100)).records;
          await until(async () => (await ended()).filter(({ text }) => text.includes('repeat')).length === 2);
        } finally {
          await store.close();
        }
        const last = JSON.parse((await streaming.text()).trim().split('\n').at(-1));
        expect(last.error).to.include({
          code: 'UNAVAILABLE',
          message: 'Your access could not be confirmed while the query ran.',
        });
        expect((await failureOf(cursor.query('FETCH 1 FROM long'))).code).to.equal('55000');
        expect((await failureOf(buffered.query('FETCH 1 FROM short'))).code).to.equal('55000');
      });

      it('never answers what a narrower policy forbids, and cannot put the wider one back', async () => {
        const anteroom = (...args) => runRelease(BIN, args, env);
        expect((await anteroom('apply', narrowed.dir)).code).to.equal(0);
        await expectRefusals();

        const passes = async () =>
          (await (await fetch(`${url}/metrics`)).text()).match(/^anteroom_reconcile_total.*/gm)?.join();
        const before = await passes();
        await until(async () => (await passes()) !== before);
        expect(log).to.include('Cannot reconcile: The state cannot be read.');
        expect((await anteroom('query', COUNT, '--as', ACCOUNT, '-c', COLLABORATION)).stderr).to.include(
          'JOIN_REQUIRED',
        );
        await expectRefusals();
      });

      it('can neither keep nor take the lead', async () => {
        const old = await import(new URL('../dist/store/store.js', `file://${oldCommand}`).href);
        const current = await openStore(state, { create: false });
        const store = new old.Store(current.db);
        for (const use of [() => store.rule(), () => store.beginTerm(0)])
          expect((await failureOf(use())).message).to.match(/column.*term/);
        await current.close();
      });

      it('does not start again', async () => {
        const { code, stderr } = await runRelease(
          oldCommand,
          ['serve', '--dir', room.dir, '--listen', '127.0.0.1:0', '--pg-listen', 'off'],
          env,
        );
        expect(stderr).to.match(/has format \d+, which is newer than this Anteroom's \(3\)/);
        expect(code).to.equal(2);
      });
    });
  }
});
