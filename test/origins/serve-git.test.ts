import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { POLICIES, statusesShown, TestRepository } from '../support/git.js';
import { cli } from '../support/room.js';
import type { TestServer } from '../support/server.js';

const JOINED = ['join_required: false', 'join_required: true'];

describe('serve --git', () => {
  let repository: TestRepository;
  let room;
  let served: TestServer | undefined;
  beforeEach(() => ({ room } = repository = new TestRepository()));
  afterEach(async () => (await (served ?? room).close(), (served = undefined)));
  const pushed = async () => {
    const id = repository.push();
    await served.sync();
    return id;
  };
  const outcome = async () => (await statusesShown(served)).outcome;

  it('takes a change through branch, plan, merge, enforced, revert and restored', async () => {
    served = await repository.serve();
    const first = repository.git('rev-parse', 'HEAD');
    expect(await statusesShown(served)).to.deep.equal({ outcome: 4, revision: first });

    repository.git('switch', '--create', 'stricter');
    room.edit(POLICIES, 'min_group_size: 5', 'min_group_size: 20');
    await pushed();
    expect(await statusesShown(served), 'a branch changes nothing').to.deep.equal({ outcome: 4, revision: first });
    const plan = await cli('plan', room.dir, '--base', 'origin/main', '--fail-on', 'widens');
    expect([plan.code, plan.stdout]).to.satisfy(([code, text]) => code === 0 && text.includes('groups of 20'));

    repository.git('switch', 'main');
    repository.git('merge', '--no-ff', '--message', 'Merge', 'stricter');
    const merge = repository.git('rev-parse', 'HEAD');
    repository.git('push', 'origin', 'main');
    await served.sync();
    expect(await statusesShown(served)).to.deep.equal({ outcome: 3, revision: merge });

    repository.git('revert', '--no-edit', '--mainline', '1', merge);
    const revert = repository.git('rev-parse', 'HEAD');
    expect((await cli('plan', room.dir, '--base', 'origin/main', '--fail-on', 'widens')).code).to.equal(1);
    repository.git('push', 'origin', 'main');
    await served.sync();
    expect(await statusesShown(served)).to.deep.equal({ outcome: 4, revision: revert });

    const column = ({ columns, rows }, name) => rows.map((row) => row[columns.findIndex((one) => one.name === name)]);
    const history = JSON.parse((await room.cli('history', 'customers', '--format', 'json')).stdout);
    expect(column(history, 'FROM_REVISION')).to.deep.equal([first, merge, revert]);
    expect(column(history, 'TO_REVISION')).to.deep.equal([merge, revert, null]);
    const { body: audit } = await served.json('acme-provider', '/v1/audit');
    expect(column(audit, 'REVISION')).to.have.members([first, first, merge, revert]);
    const { body: status } = await served.json('acme-consumer', '/v1/collaborations/freeform_sql_demo/status');
    expect(status.revision).to.equal(revert);
  });

  it('follows a force-push, backwards and to unrelated history', async () => {
    served = await repository.serve();
    const first = repository.git('rev-parse', 'HEAD');
    room.edit(POLICIES, ...JOINED);
    await pushed();
    expect(await outcome()).to.equal('JOIN_REQUIRED');
    repository.git('push', '--force', 'origin', `${first}:main`);
    await served.sync();
    expect(await statusesShown(served)).to.deep.equal({ outcome: 4, revision: first });

    repository.git('checkout', '--orphan', 'anew');
    const anew = repository.commit();
    repository.git('push', '--force', 'origin', 'anew:main');
    await served.sync();
    expect([await outcome(), (await served.store.load()).revision]).to.deep.equal(['JOIN_REQUIRED', anew]);
  });

  it('reads the commit and its data, never the work tree', async () => {
    served = await repository.serve({ git: room.dir });
    room.edit(POLICIES, ...JOINED).write({ 'acme-provider/customers.csv': null });
    await served.sync();
    expect(await outcome()).to.equal(4);
    repository.git('restore', '.');
    room.write({
      'acme-provider/customers.csv': room.read('acme-provider/customers.csv').replaceAll('SILVER', 'GOLD'),
    });
    await pushed();
    expect(await outcome()).to.equal(3);
  });

  it('reads the data in --data, if that is given', async () => {
    mkdirSync(join(room.root, 'data/acme-provider'), { recursive: true });
    renameSync(join(room.dir, 'acme-provider/customers.csv'), join(room.root, 'data/acme-provider/customers.csv'));
    served = await repository.serve({ data: join(room.root, 'data') });
    expect(await outcome()).to.equal(4);
  });

  it('follows --branch and --path, and takes no tag for the branch', async () => {
    served = await repository.serve({ branch: 'live', path: './rooms/demo/' });
    expect(served.server.controller.failure).to.include('has no branch live');
    repository.git('switch', '--create', 'live');
    await pushed();
    expect(served.server.controller.failure).to.include('has no folder rooms/demo');
    mkdirSync(join(room.dir, 'rooms/demo'), { recursive: true });
    repository.git('mv', 'acme-provider', 'acme-consumer', 'rooms/demo');
    const live = await pushed();
    room.edit(`rooms/demo/${POLICIES}`, ...JOINED);
    const other = repository.commit();
    repository.git('push', 'origin', `${other}:refs/tags/live`, `${other}:refs/heads/x/refs/heads/live`);
    await served.sync();
    expect(await statusesShown(served)).to.deep.equal({ outcome: 4, revision: live });
  });

  it('fetches anew when its copy is lost', async () => {
    served = await repository.serve();
    rmSync(join(room.state, 'cache-git/mirror/objects'), { recursive: true });
    room.edit(POLICIES, ...JOINED);
    await pushed();
    expect(await outcome()).to.equal('JOIN_REQUIRED');
  });

  it('lets no link make one account speak for another, or read its data', async () => {
    const link = (path, target) => symlinkSync(target, join(room.dir, path));
    room.write({
      'intruder/source.yaml': room.read('acme-provider/source.yaml'),
      'intruder/own.txt': room.read('acme-provider/template.yaml'),
    });
    link('intruder/policies.yaml', `../${POLICIES}`);
    link('intruder/theirs', '../acme-provider');
    link('intruder/through.yaml', 'theirs/offering.yaml');
    link('intruder/absolute.yaml', join(room.dir, 'acme-provider/collaboration.yaml'));
    link('intruder/loop.yaml', 'loop.yaml');
    link('intruder/customers.csv', '../acme-provider/customers.csv');
    link('intruder/template.yaml', 'own.txt');
    link('twin', 'acme-provider');
    served = await repository.serve();

    const { rows } = JSON.parse((await room.cli('get', 'resources', '--format', 'json')).stdout);
    const others = rows.filter(([account]) => !account.startsWith('acme-')).map((row) => row.slice(0, 5).join(' '));
    expect(others).to.have.members([
      'intruder DataSource customers Stalled SourceInvalid',
      'intruder Template status-summary Ready Registered',
    ]);
    expect(await served.metric('anteroom_broken_files')).to.equal(4);
    expect(await outcome()).to.equal(4);
  });

  const misuses = [
    [['--git', 'remote.git', '--path', '../x'], 'leads out of the repository'],
    [['--git', 'remote.git', '--branch', 'a..b'], 'is not the name of a branch'],
    [['--git=--version'], 'is not the URL or path of a repository'],
    [['--git', 'remote.git', '--verify-commits', 'no-such-file'], 'allowed signers file "no-such-file" cannot be read'],
    [['--git', 'remote.git', '--verify-commits', ''], 'allowed signers file "" cannot be read'],
    [['--dir', 'room', '--verify-commits', 'signers'], 'need --git'],
  ];
  for (const [flags, message] of misuses) {
    it(`does not start with ${flags.join(' ')}`, async () => {
      const { code, stderr } = await room.cli('serve', ...flags, '--listen', '127.0.0.1:0', '--pg-listen', 'off');
      expect(code).to.equal(2);
      expect(stderr).to.include(message);
    });
  }
});
