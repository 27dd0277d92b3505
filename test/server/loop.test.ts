import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { stringify } from 'yaml';
import { source, threshold } from '../support/resources.js';
import { ACCOUNTS, COUNT, ENDLESS, PEOPLE, servedRoom, THRESHOLD } from '../support/served-room.js';
import { TestServer, until } from '../support/server.js';

describe('the controller of a served folder', () => {
  let served: TestServer;
  let room;
  beforeEach(async () => {
    served = await TestServer.start(servedRoom(), { accounts: ACCOUNTS });
    ({ room } = served);
  });
  afterEach(() => served.close());

  const inForce = async () => (await served.query('ann', THRESHOLD, 'room')).body.rows?.[0][0];
  const enforced = (size) => until(async () => (await inForce()) === size);
  const changes = async (account) => (await served.json(account, '/v1/audit/changes?limit=1000')).body.rows;
  const deletions = async () => (await changes('shop')).filter((row) => row.includes('delete'));
  const at = (path) => join(room.dir, path);

  it('holds a saved policy for the very next query', async () => {
    for (const size of [6, 7, 8, 9, 10]) {
      room.write({ 'shop/policy.yaml': threshold(size) });
      expect(await inForce()).to.equal(size);
    }
  });

  it('follows the ways in which editors save, with no gap in access', async () => {
    const [path, text] = [at('shop/policy.yaml'), (size) => stringify(threshold(size))];
    writeFileSync(`${path}.tmp`, text(6));
    renameSync(`${path}.tmp`, path);
    await enforced(6);
    renameSync(path, `${path}~`);
    const looking = served.sync();
    await new Promise(setImmediate);
    writeFileSync(path, text(7));
    await looking;
    await enforced(7);
    renameSync(path, at('shop/moved.yaml'));
    await served.sync();
    expect(await inForce()).to.equal(7);
    expect(await deletions()).to.deep.equal([]);
  });

  it('hears of a directory that is made later', async () => {
    mkdirSync(at('shop/a/b'), { recursive: true });
    renameSync(at('shop/policy.yaml'), at('shop/a/b/policy.yaml'));
    for (const size of [6, 7]) {
      room.write({ 'shop/a/b/policy.yaml': threshold(size) });
      await enforced(size);
    }
  });

  it('never applies half of a git checkout', async () => {
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], { cwd: room.dir });
    const commit = (branch) => [git('checkout', '-qb', branch), git('add', '-A'), git('commit', '-qm', branch)];
    git('init', '-q');
    commit('five');
    room.write({ 'shop/policy.yaml': null, 'shop/z/policy.yaml': threshold(9) });
    commit('nine');
    await enforced(9);
    git('checkout', '-q', 'five');
    await enforced(5);

    // A checkout that is slow: git's lock stands while the policy is in neither file.
    writeFileSync(at('.git/index.lock'), '');
    rmSync(at('shop/policy.yaml'));
    const looking = served.sync();
    await new Promise((resolve) => setTimeout(resolve, 400));
    room.write({ 'shop/z/policy.yaml': threshold(9), '.git/index.lock': null });
    await looking;
    await enforced(9);
    expect(await deletions()).to.deep.equal([]);
  });

  it('follows git-sync, which swaps a link and removes the old folder', async () => {
    const folder = (size) => join(room.root, `commit-${size}`);
    renameSync(room.dir, folder(5));
    symlinkSync(folder(5), room.dir);
    for (const size of [6, 7, 8]) {
      cpSync(folder(size - 1), folder(size), { recursive: true });
      writeFileSync(join(folder(size), 'shop/policy.yaml'), stringify(threshold(size)));
      symlinkSync(folder(size), `${room.dir}.next`);
      renameSync(`${room.dir}.next`, room.dir);
      rmSync(folder(size - 1), { recursive: true });
      await enforced(size);
    }
    room.write({ 'shop/policy.yaml': threshold(20) });
    await enforced(20);
    expect(await deletions()).to.deep.equal([]);
  });

  it('prunes nothing while the folder is missing or empty, says why once, and recovers', async () => {
    const before = (await served.store.load()).participations;
    renameSync(room.dir, `${room.dir}.away`);
    await served.sync();
    expect(served.server.controller.failure).to.include('does not exist');
    mkdirSync(room.dir);
    await served.sync();
    await served.sync();
    expect(served.logs.filter(({ message }) => message.includes('No valid resource'))).to.have.length(1);
    expect((await served.store.load()).participations).to.deep.equal(before);
    rmSync(room.dir, { recursive: true });
    renameSync(`${room.dir}.away`, room.dir);
    room.write({ 'shop/policy.yaml': threshold(6) });
    await enforced(6);
  });

  it('does no work while nothing changes, even with an invalid resource and a broken file', async () => {
    room.write({ 'outsider/broken.yaml': 'kind: [', 'bob/source.yaml': source('absent') });
    await served.sync();
    const facts = async () => [
      (await served.store.load()).serial,
      served.logs.length,
      await served.metric('anteroom_reconcile_total{result="worked"}'),
    ];
    const before = await facts();
    for (let i = 0; i < 5; i++) await served.sync();
    expect(await facts()).to.deep.equal(before);
    expect(await served.metric('anteroom_broken_files')).to.equal(1);
  });

  it('closes a dataset whose data has gone, and opens it again by itself', async () => {
    const status = async () => (await served.query('ann', COUNT, 'room')).body;
    const data = room.read('shop/people.csv');
    room.write({ 'shop/people.csv': null });
    await until(async () => (await status()).error?.code === 'VIEW_NOT_FOUND');
    room.write({ 'shop/people.csv': data });
    await until(async () => (await status()).rows?.[0][0] === PEOPLE);
  });

  it('reads no more of a source once the offering points at another, and follows new data', async () => {
    const count = async () => (await served.query('ann', 'SELECT COUNT(*) FROM plain', 'room')).body.rows?.[0][0];
    expect(await count()).to.equal(PEOPLE);
    room.write({ 'shop/few.csv': 'id,city\n1,a\n', 'shop/few.yaml': source('few', { file: { path: 'few.csv' } }) });
    room.write({ 'shop/data.yaml': room.read('shop/data.yaml').replaceAll('fqn: people', 'fqn: few') });
    expect(await count()).not.to.equal(PEOPLE);
    await until(async () => (await count()) === 1);
    room.write({ 'shop/few.csv': 'id,city\n1,a\n2,b\n' });
    await until(async () => (await count()) === 2);
  });

  it('removes everything for an empty folder with --allow-empty', async () => {
    await served.close();
    served = await TestServer.start(servedRoom(), { accounts: ACCOUNTS, allowEmpty: true });
    served.room.write(Object.fromEntries(ACCOUNTS.map((account) => [account, null])));
    await until(async () => (await served.store.load()).resources.size === 0);
    expect((await served.query('ann', COUNT, 'room')).status).to.equal(401);
  });

  for (const [name, path] of Object.entries({ leaves: 'ann/membership.yaml', 'is torn down': 'shop/room.yaml' })) {
    it(`cancels a running query when the room ${name}`, async () => {
      const pending = served.query('ann', ENDLESS, 'room');
      await served.running('ann');
      room.write({ [path]: null });
      const { error } = (await pending).body;
      expect(error).to.include({ code: 'UNAVAILABLE', message: 'Your access changed while the query ran.' });
      expect((await served.audit('shop'))[0]).to.include({ OUTCOME: 'UNAVAILABLE', ROWS: 0 });
    });
  }

  it('gives eight clients the answer of the revision that it names, through 100 flips', async () => {
    const sizes = new Map([[(await served.store.load()).revision, 5]]);
    const answers = [];
    let applied = 0;
    let flips = 0;
    const clients = Array.from({ length: 8 }, async (_, i) => {
      while (flips < 100) {
        const least = applied;
        answers.push({ least, ...(await served.query(i % 2 ? 'ann' : 'bob', THRESHOLD, 'room')).body });
      }
    });
    for (; flips < 100; flips++) {
      const [size, seen] = [6 + (flips % 70), answers.length];
      writeFileSync(at('shop/.next'), stringify(threshold(size)));
      renameSync(at('shop/.next'), at('shop/policy.yaml'));
      const latest = () => Number(served.logs.findLast(({ message }) => message === 'Applied a revision').revision);
      applied = await until(() => latest() > Math.max(...[...sizes.keys()].map(Number)) && latest());
      sizes.set(String(applied), size);
      await until(() => answers.slice(seen).some(({ revision }) => revision === String(applied)));
    }
    await Promise.all(clients);

    expect(sizes.size).to.equal(101);
    for (const { least, revision, rows, notices, error } of answers) {
      // A flip cancels what is still running under the terms before it.
      if (error) expect(error.message).to.equal('Your access changed while the query ran.');
      else {
        expect(rows).to.deep.equal([[sizes.get(revision)]]);
        expect(notices[0]).to.include(`at least ${sizes.get(revision)} `);
        expect(Number(revision)).to.be.at.least(least);
      }
    }
  }).timeout(180_000);
});
