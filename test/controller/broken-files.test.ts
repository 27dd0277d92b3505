import { expect } from 'chai';
import { EMPTY_STATE } from '../../src/catalog/state.js';
import { inspection } from '../../src/controller/inspection.js';
import { propose } from '../../src/controller/propose.js';
import { collaboration, membership, offering, snapshotIn, source, template, threshold } from '../support/resources.js';
import { groupSizeOf } from '../support/layers.js';

const BROKEN = 'kind: [';
const base = {
  'own/data.yaml': [source(), offering('sales')],
  'own/policy.yaml': [threshold(5)],
  'own/template.yaml': [template('t')],
  'own/room.yaml': [collaboration('own', { run: { own: ['sales_V1'] } })],
  'run/member.yaml': [membership('own')],
};

/** Applies each folder in turn, and checks that applying it again changes nothing. */
async function after(...folders) {
  let state = EMPTY_STATE;
  for (const files of [{}, ...folders]) {
    const snapshot = snapshotIn({ ...base, ...files });
    ({ state } = await propose(snapshot, state, inspection()));
    expect((await propose(snapshot, state, inspection())).state).to.deep.equal(state);
  }
  const size = groupSizeOf(state.participations.get('run/own/room')?.links[0]?.dataset);
  return { size, reason: (key) => state.conditions.get(key)?.[0].reason };
}

describe('a broken file', () => {
  it('keeps the resources that it last held, until it is mended', async () => {
    const broken = await after({ 'own/policy.yaml': BROKEN });
    expect([broken.size, broken.reason('own/DataPolicy/crowd')]).to.deep.equal([5, 'FileBroken']);
    const mended = await after({ 'own/policy.yaml': BROKEN }, { 'own/policy.yaml': [threshold(2)] });
    expect([mended.size, mended.reason('own/DataPolicy/crowd')]).to.deep.equal([2, 'Registered']);
  });

  it('keeps a resource that had moved into it', async () => {
    const moved = (content) => ({ 'own/policy.yaml': [], 'own/moved.yaml': content });
    expect((await after(moved([threshold(5)]), moved(BROKEN))).size).to.equal(5);
  });

  it("lets its account's changes apply if they widen nothing", async () => {
    expect((await after({ 'own/data.yaml': BROKEN, 'own/policy.yaml': [threshold(9)] })).size).to.equal(9);
  });

  it('otherwise lets only removals apply', async () => {
    const { size, reason } = await after({
      'own/data.yaml': BROKEN,
      'own/policy.yaml': [threshold(2)],
      'own/template.yaml': [template('u')],
    });
    expect([
      size,
      ...['DataPolicy/crowd', 'Template/t_v1', 'Template/u_v1'].map((key) => reason(`own/${key}`)),
    ]).to.deep.equal([5, 'HeldBack', undefined, undefined]);
  });

  it('holds up no other account', async () => {
    expect((await after({ 'run/member.yaml': BROKEN, 'own/policy.yaml': [threshold(2)] })).size).to.equal(2);
  });

  it('does not let two accounts widen together what neither widens alone', async () => {
    const apart = { 'own/room.yaml': [collaboration('own', { run: { own: [] } })], 'run/member.yaml': [] };
    expect((await after(apart, { 'own/x.yaml': BROKEN, 'run/x.yaml': BROKEN })).size).to.equal(undefined);
  });
});
