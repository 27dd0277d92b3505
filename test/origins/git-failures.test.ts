import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { addressOf } from '../../src/origins/git/address.js';
import { POLICIES, statusesShown, TestRepository } from '../support/git.js';
import { until, type TestServer } from '../support/server.js';

const PASSWORD = 'tr0ub4dor@horse';
const LOGIN = `deploy:${encodeURIComponent(PASSWORD)}`;

describe('a git remote that fails', () => {
  let repository: TestRepository;
  let remote: Server;
  let served: TestServer;
  let mood: 'well' | 'drops' | 'hangs' | 'denies';
  /** The requests that hang, until git hangs up. */
  const hanging = new Set();

  // So that the password reaches no credential helper or proxy of the developer's.
  const { env } = process;
  before(() => (process.env = { ...env, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1', no_proxy: '*' }));
  after(() => (process.env = env));

  // Git's plain-file protocol, behind a password.
  beforeEach(async () => {
    repository = new TestRepository();
    mood = 'well';
    remote = createServer(({ url, headers, socket }, response) => {
      if (mood === 'drops') return void socket.destroy();
      if (mood === 'hangs') return void hanging.add(socket.on('close', () => hanging.delete(socket)));
      if (headers.authorization !== `Basic ${btoa(`deploy:${PASSWORD}`)}` || mood === 'denies') {
        return void response
          .writeHead(401, { 'www-authenticate': 'Basic', 'content-type': 'text/plain' })
          .end(PASSWORD);
      }
      const path = join(repository.remote, url.split('?')[0]);
      if (path.endsWith('info/refs')) repository.git('--git-dir', repository.remote, 'update-server-info');
      if (statSync(path, { throwIfNoEntry: false })) response.end(readFileSync(path));
      else response.writeHead(404).end();
    });
    await once(remote.listen(0, '127.0.0.1'), 'listening');
  });
  afterEach(async () => {
    remote.close().closeAllConnections();
    await served.close();
  });

  const serve = async (flags = {}) =>
    (served = await repository.serve({ git: `http://${LOGIN}@127.0.0.1:${remote.address().port}/`, ...flags }));
  const status = (...flags) => repository.room.cli('get', 'resources', ...flags);

  function expectNoPassword(...texts) {
    const { state } = repository.room;
    const files = readdirSync(state, { recursive: true }).map((name) => join(state, name));
    const stored = files.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path, 'latin1'));
    expect(
      [JSON.stringify(served.logs), ...stored, ...texts].filter((text) => /tr0ub4dor|horse/.test(text)),
    ).to.deep.equal([]);
  }

  for (const fault of ['drops', 'denies'] as const) {
    it(`changes nothing while it ${fault}, says so without the password, and is followed again`, async () => {
      await serve();
      const before = await statusesShown(served);
      expect([before.outcome, await served.metric('anteroom_git_reachable')]).to.deep.equal([4, 1]);
      mood = fault;
      repository.room.edit(POLICIES, 'join_required: false', 'join_required: true');
      repository.push();
      await served.sync();

      expect(await statusesShown(served)).to.deep.equal(before);
      expect(await served.metric('anteroom_git_reachable')).to.equal(0);
      expect(await served.metric('anteroom_reconcile_total{result="failed"}')).to.be.above(0);
      const [operator, account] = [await status(), await status('--as', 'acme-consumer')];
      expect(operator.stderr).to.match(/http:\/\/\*\*\*@127\.0\.0\.1:\d+\/ cannot be fetched/);
      expect(account.stderr).to.include(`${before.revision} stays in force`).and.not.include('127.0.0.1');
      expectNoPassword(operator.stderr, await (await served.fetch('acme-consumer', '/metrics')).text());

      mood = 'well';
      await served.sync();
      expect((await statusesShown(served)).outcome).to.equal('JOIN_REQUIRED');
      expect((await status()).stderr).to.not.include('stays in force');
      expect(await served.metric('anteroom_git_reachable')).to.equal(1);
    });
  }

  it('changes nothing while it refuses connections, and logs that once', async () => {
    await serve();
    const before = await statusesShown(served);
    remote.close().closeAllConnections();
    await served.sync();
    await served.sync();
    expect(await statusesShown(served)).to.deep.equal(before);
    expect(served.logs.filter(({ level }) => level === 'error')).to.have.length(1);
    expectNoPassword();
  });

  it('answers queries while it hangs, and ends git when the server stops', async () => {
    await serve();
    mood = 'hangs';
    served.server.controller.lookAgain();
    await until(() => hanging.size > 0);
    expect((await statusesShown(served)).outcome).to.equal(4);
    await served.server.close();
    await until(() => hanging.size === 0, 15);
  });

  it('is given up on after --git-timeout, and the stored revision stays', async () => {
    await repository.room.apply();
    mood = 'hangs';
    await serve({ gitTimeout: 300 });
    expect((await status()).stderr).to.include('no answer in 0.3 s');
    expect(await served.metric('anteroom_git_reachable')).to.equal(0);
    const { rows } = await repository.room.query(
      'acme-consumer',
      'SELECT COUNT(*) FROM customers',
      'freeform_sql_demo',
    );
    expect(rows).to.deep.equal([[300]]);
  });
});

describe("a remote's address, as text", () => {
  const shown = {
    'https://me:s3cret@example.com/r.git': 'https://***@example.com/r.git',
    'https://s3cret@example.com/r.git': 'https://***@example.com/r.git',
    'https://me:s3cret/with@signs@example.com/r.git': 'https://***@example.com/r.git',
    'https://example.com/r.git?token=s3cret': 'https://example.com/r.git',
    ' https://me:s3cret@example.com/r.git': ' https://***@example.com/r.git',
    'https:/me:s3cret@example.com/r.git': '***@example.com/r.git',
    'me:s3cret@example.com/r.git': '***@example.com/r.git',
    'ssh://git:s3cret@example.com/r.git': 'ssh://***@example.com/r.git',
    'ssh://git@example.com:22/r.git': 'ssh://git@example.com:22/r.git',
    'git@example.com:r.git': 'git@example.com:r.git',
  };
  for (const [url, text] of Object.entries(shown)) {
    it(`shows ${url} as ${text}`, () => {
      expect(addressOf(url).shown).to.equal(text);
      expect(addressOf(url).redact(`unable to access '${url}'`)).to.not.include('s3cret');
    });
  }
});
