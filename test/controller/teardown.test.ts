import { expect } from 'chai';
import { list } from '../../src/catalog/listings/listings.js';
import { finishTeardowns } from '../../src/controller/teardown.js';
import { reconcile } from '../../src/controller/reconcile.js';
import { openStore } from '../../src/store/open.js';
import { collaboration, membership, offering, snapshotIn, source, threshold } from '../support/resources.js';
import { TestRoom } from '../support/room.js';

const asks = { own: ['sales_V1'] };
const data = [source(), threshold(5), offering('sales')];
const base = {
  own: [...data, collaboration('own', { run: asks, two: asks })],
  run: [membership('own')],
  two: [membership('own')],
};
const done = async () => undefined;
const steps = { dropViews: done };

describe('leaving, removal and teardown', () => {
  let room, store;
  const commit = (files) =>
    reconcile(snapshotIn({ ...base, ...files }), { store, dataRoot: room.dir, allowEmpty: true });
  const phases = async (account = 'own') =>
    list(await store.load(), 'status', { account, collaboration: 'room' })
      .rows.map((row) => row[4])
      .join(' ');
  beforeEach(async () => {
    room = new TestRoom();
    store = await openStore(room.state, { create: true });
    await commit({});
  });
  afterEach(() => store.close().then(() => room.close()));

  it('ends access with the first commit, and resumes after a stop at any step', async () => {
    await commit({ own: data });
    expect((await store.accessOf('run')).participations).to.deep.equal([]);
    const stop = () => Promise.reject(new Error('stopped'));
    for (const [attempt, phase] of [
      [() => finishTeardowns({ load: () => store.load(), advance: stop }, steps), 'DROPPING'],
      [() => finishTeardowns(store, { dropViews: stop }), 'LOCAL_DROP_PENDING'],
      [() => finishTeardowns(store, steps), 'DROPPED'],
    ]) {
      await attempt();
      await store.close();
      store = await openStore(room.state, { create: false });
      await commit({ own: data });
      expect(await phases()).to.equal(`${phase} ${phase} ${phase}`);
    }
  });

  it('tells a member that left from one that never came, and lets it come back', async () => {
    await commit({ run: [] });
    expect(await phases()).to.equal('JOINED LEAVING JOINED');
    await finishTeardowns(store, steps);
    await commit({ run: [] });
    expect(await phases()).to.equal('JOINED LEFT JOINED');
    await commit({});
    expect(await phases()).to.equal('JOINED JOINED JOINED');
  });

  it('shows a removed member only its own row', async () => {
    await commit({ own: [...data, collaboration('own', { two: asks })] });
    await finishTeardowns(store, steps);
    expect([await phases(), await phases('run')]).to.deep.equal(['JOINED JOINED', 'LEFT']);
  });

  for (const order of ['own run two', 'run own two', 'run two own']) {
    it(`ends when accounts delete everything in the order ${order}`, async () => {
      const gone = {};
      for (const account of order.split(' ')) await commit(Object.assign(gone, { [account]: [] }));
      await finishTeardowns(store, steps);
      expect(await phases()).to.equal('DROPPED DROPPED DROPPED');
    });
  }

  it('lets one that hangs hold up no other, nor any change', async () => {
    await commit({ run: [], two: [] });
    let release;
    const hung = new Promise((resolve) => (release = resolve));
    const finishing = finishTeardowns(store, {
      ...steps,
      dropViews: ({ account }) => (account === 'run' ? hung : done()),
    });
    while ((await phases()) !== 'JOINED LOCAL_DROP_PENDING LEFT') await new Promise(setImmediate);
    await commit({ run: [] });
    expect((await store.accessOf('two')).participations).to.have.length(1);
    release();
    await finishing;
    expect(await phases()).to.equal('JOINED LEFT JOINED');
  });
});
