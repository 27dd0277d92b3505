import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { POLICIES, statusesShown, TestRepository } from '../support/git.js';
import { doc } from '../support/resources.js';
import { DEMO, TestRoom } from '../support/room.js';
import { TestServer } from '../support/server.js';

const [OFFERING, SOURCE, COLLABORATION] = ['offering', 'source', 'collaboration'].map(
  (name) => `acme-provider/${name}.yaml`,
);
const BROKEN = { 'acme-provider/broken.yaml': 'kind: [' };

/** Each starts a server, and says how a change of the folder reaches it and how its origin goes missing. */
const ORIGINS = {
  'a folder': async (room, allowEmpty) => ({
    served: await TestServer.start(room, { allowEmpty }),
    publish: () => undefined,
    place: room.dir,
  }),
  git: async (room, allowEmpty) => {
    const repository = new TestRepository(room);
    const served = await repository.serve({ allowEmpty }, { allowEmpty });
    return { served, publish: () => repository.push(), place: repository.remote };
  },
};

for (const [name, start] of Object.entries(ORIGINS)) {
  describe(`faults that similar products had, from ${name}`, () => {
    let room: TestRoom, served: TestServer, publish, place;
    beforeEach(async function () {
      room = TestRoom.copyOf(DEMO);
      ({ served, publish, place } = await start(room, this.currentTest.title.includes('--allow-empty')));
    });
    afterEach(() => served.close());

    const applied = () => (publish(), served.sync());
    const outcome = async () => (await statusesShown(served)).outcome;
    const listed = async (...args) => JSON.parse((await room.cli('get', ...args, '--format', 'json')).stdout).rows;
    const statusOf = async (name) => (await listed('resources')).find((row) => row[2] === name)?.slice(3);
    const phases = async () => [...(await served.store.load()).memberStatuses.values()].map(({ phase }) => phase);
    const empty = () => room.write({ 'acme-provider': null, 'acme-consumer': null });

    it('prunes nothing when the origin is empty, and says why', async () => {
      const before = await listed('resources');
      empty();
      await applied();
      expect(await listed('resources')).to.deep.equal(before);
      expect((await room.cli('get', 'resources')).stderr).to.include('No valid resource was found');
    });

    it('prunes nothing when the origin is missing or unreadable, says why, and goes on when it is back', async () => {
      const before = await listed('resources');
      renameSync(place, `${place}.away`);
      await served.sync();
      expect(await listed('resources')).to.deep.equal(before);
      expect((await room.cli('get', 'resources')).stderr).to.include(place);
      writeFileSync(place, 'No folder.');
      await served.sync();
      expect(await listed('resources')).to.deep.equal(before);
      expect((await room.cli('get', 'resources')).stderr).to.include('stays in force');
      rmSync(place);
      renameSync(`${place}.away`, place);
      await served.sync();
      expect([served.server.controller.failure, await outcome()]).to.deep.equal([undefined, 4]);
    });

    it('prunes the last file with --allow-empty, and ends the teardown', async () => {
      empty();
      await applied();
      expect([await listed('resources'), await phases()]).to.deep.equal([[], ['DROPPED', 'DROPPED']]);
    });

    it('applies what narrows beside a broken file, holds back what widens, and tracks both', async () => {
      room.write(BROKEN).edit(POLICIES, 'size: 5', 'size: 20');
      await applied();
      expect(await outcome()).to.equal(3);
      room.edit(POLICIES, 'size: 20', 'size: 2');
      room.write({ 'acme-consumer/new.yaml': doc('DataPolicy', 'theirs', { join: { join_required: true } }) });
      await applied();
      expect(await outcome()).to.equal(3);
      expect([(await statusOf('min-group-size'))[1], (await statusOf('theirs'))[0]]).to.deep.equal([
        'HeldBack',
        'Ready',
      ]);
      room.write({ 'acme-provider/broken.yaml': null, 'acme-consumer/new.yaml': null });
      await applied();
      expect([await outcome(), await statusOf('theirs')]).to.deep.equal([4, undefined]);
    });

    it('sees no change, and leaves no gap, when a file is renamed or a resource moves', async () => {
      const before = [await listed('resources'), await served.store.accessChanges()];
      room.write({
        'acme-provider/moved/all.yml': `${room.read(POLICIES)}---\n${room.read(SOURCE)}`,
        [POLICIES]: null,
        [SOURCE]: null,
      });
      await applied();
      expect([await listed('resources'), await served.store.accessChanges()]).to.deep.equal(before);
      expect(await outcome()).to.equal(4);
    });

    it('no longer reads the old source of an offering that is pointed at another', async () => {
      expect(await outcome()).to.equal(4);
      room.write({
        'acme-provider/plain.csv': room.read('acme-provider/customers.csv').replace(/GOLD|SILVER|PLATINUM/g, 'MEMBER'),
        'acme-provider/plain.yaml': doc('DataSource', 'plain', { file: { path: 'plain.csv' } }),
      });
      room.edit(OFFERING, 'PROVIDER_DB.DATA_SCH.CUSTOMERS', 'plain');
      await applied();
      expect(await outcome()).to.equal(1);
    });

    const used = [
      COLLABORATION,
      OFFERING,
      POLICIES,
      SOURCE,
      'acme-provider/template.yaml',
      'acme-consumer/membership.yaml',
    ];
    const orders = {
      'at once': [used],
      'itself first': used.map((one) => [one]),
      'itself last': used.map((one) => [one]).reverse(),
    };
    for (const [order, steps] of Object.entries(orders)) {
      it(`ends a teardown when a collaboration and all that it uses are deleted, ${order}`, async () => {
        for (const paths of steps) {
          room.write(Object.fromEntries(paths.map((path) => [path, null])));
          await applied();
        }
        expect([await outcome(), await phases()]).to.deep.equal(['COLLABORATION_NOT_FOUND', ['DROPPED', 'DROPPED']]);
        expect((await listed('resources')).map((row) => row[1])).to.deep.equal(['Credential', 'Credential']);
      });
    }

    it('applies other changes while a teardown cannot end', async () => {
      const { store } = served;
      const { advance } = store;
      store.advance = () => Promise.reject(new Error('The step fails.'));
      room.write({ 'acme-consumer/membership.yaml': null });
      await applied();
      room.write({ 'acme-provider/new.yaml': doc('DataPolicy', 'later', { join: { join_required: true } }) });
      await applied();
      expect([await outcome(), (await statusOf('later'))[0]]).to.deep.equal(['COLLABORATION_NOT_FOUND', 'Ready']);
      expect(await phases()).to.include('LEAVING');
      store.advance = advance;
      await served.sync();
      expect(await phases()).to.have.members(['JOINED', 'LEFT']);
    });

    it('cuts a long message, neither rewrites nor retries what stays invalid, and clears it once mended', async () => {
      const missing = Array.from({ length: 40 }, (_, i) => `        NO_SUCH_COLUMN_${i}: { category: passthrough }\n`);
      const sound = room.read(OFFERING);
      room.edit(OFFERING, '        STATUS:', `${missing.join('')}        STATUS:`);
      await applied();
      const [status, reason, , message] = await statusOf('provider-customers');
      expect([status, reason, message.length, message.at(-1)]).to.deep.equal(['Stalled', 'ColumnNotFound', 1000, '…']);

      const work = async () => [
        (await served.store.load()).serial,
        await served.metric('anteroom_reconcile_total{result="worked"}'),
        served.logs.filter(({ level }) => level === 'warn').length,
      ];
      const before = await work();
      await served.sync();
      expect(await work()).to.deep.equal(before);
      expect(served.server.controller.retries, 'no early retry is due').to.equal(0);

      room.write({ [OFFERING]: sound });
      await applied();
      expect([await statusOf('provider-customers'), await outcome()]).to.deep.equal([
        ['Ready', 'Registered', 3, ''],
        4,
      ]);
    });

    it('changes nothing the second time', async () => {
      room.edit(POLICIES, 'size: 5', 'size: 20');
      await applied();
      const { serial } = await served.store.load();
      await served.sync();
      expect([(await served.store.load()).serial, await outcome()]).to.deep.equal([serial, 3]);
    });

    it('names both places of a resource that is defined twice, and keeps what was in force', async () => {
      room.write({ 'acme-provider/twin.yaml': room.read(POLICIES).replace('size: 5', 'size: 20') });
      await applied();
      const told = served.logs.map(({ message }) => message).join('\n');
      expect(told).to.match(/defined twice: at acme-provider\/policies.yaml:\d+ and at acme-provider\/twin.yaml:\d+/);
      expect(await outcome()).to.equal(4);
    });

    it('says in the exit code of a plan whether it finds changes', async () => {
      const plan = async () =>
        (await room.cli('plan', room.dir, ...(name === 'git' ? ['--base', 'origin/main'] : []))).code;
      expect(await plan()).to.equal(0);
      await served.server.close();
      room.edit(POLICIES, 'size: 5', 'size: 20');
      expect(await plan()).to.equal(1);
    });
  });
}
