import { expect } from 'chai';
import { stringify } from 'yaml';
import { overviews } from '../../src/catalog/listings/overview.js';
import { problemsOf } from '../../src/catalog/problems.js';
import { removedByAccepting } from '../../src/catalog/review/acceptance.js';
import { review } from '../../src/catalog/review/review.js';
import { EMPTY_STATE } from '../../src/catalog/state.js';
import { verdictOf } from '../../src/catalog/status.js';
import { inspection } from '../../src/controller/inspection.js';
import { propose } from '../../src/controller/propose.js';
import { collaboration, doc, membership, offering, snapshotIn, source, threshold } from '../support/resources.js';

const ROOM = { owner: 'own', name: 'room' };
const shares = (...data_offerings: string[]) => membership('own', { shares: [{ runner: 'run', data_offerings }] });
const FILES = {
  own: [collaboration('own', { run: { pro: ['sales_V1', 'more_V1'] } })],
  run: [membership('own')],
  'pro/data.yaml': [source(), threshold(5), offering('more', { alias: 'more' })],
  'pro/offering.yaml': [offering('sales')],
  'pro/member.yaml': [shares('sales_V1')],
};
const TYPO = [offering('sales', { allowed_analyses: 'templates_only' })];

/** The state after each set of edits in turn. */
async function after(edits: object[], inspect = inspection()) {
  let state = EMPTY_STATE;
  for (const edit of edits) ({ state } = await propose(snapshotIn({ ...FILES, ...edit }), state, inspect));
  return state;
}
const places = (state, account = 'pro') =>
  problemsOf(state, account).map(({ reason, file, line }) => `${reason} ${file}:${line}`);

describe("an account's problems", () => {
  it('give the place and remedy of a typo to that account alone, until it is mended', async () => {
    const state = await after([{}, { 'pro/offering.yaml': TYPO }]);
    expect(places(state)).to.deep.equal(['FileBroken pro/offering.yaml:10']);
    expect(problemsOf(state, 'pro')[0].remedy).to.contain('template_only');
    expect(verdictOf(state.conditions.get('pro/DataOffering/sales_v1')).message).to.match(
      /offering.yaml:10:.*template_only/,
    );
    expect([...state.problems.keys()]).to.deep.equal(['pro/problems']);
    expect((await after([{ 'pro/offering.yaml': TYPO }, {}])).problems.size).to.equal(0);
  });

  it('blame a new broken file, and not the resource that names what it holds', async () => {
    const state = await after([{ 'pro/offering.yaml': [] }, { 'pro/offering.yaml': TYPO }]);
    expect(places(state)).to.deep.equal(['FileBroken pro/offering.yaml:10']);
    const { message } = verdictOf(state.conditions.get('pro/Membership/own/room'));
    expect(message).to.contain('pro/offering.yaml:10:').and.not.contain('Add that');
  });

  it('point to a file that does not parse where something is missing', async () => {
    const state = await after([{ 'pro/offering.yaml': [] }, { 'pro/offering.yaml': 'a: [' }]);
    expect(problemsOf(state, 'pro').at(-1).remedy).to.contain('If it is written in pro/offering.yaml');
  });

  it('hold a Membership that is mis-indented, and one that is held back', async () => {
    const misindented = stringify(shares('sales_V1')).replace('  shares:', 'shares:');
    expect(places(await after([{}, { 'pro/member.yaml': misindented }]))[0]).to.match(
      /^FileBroken pro\/member.yaml:\d/,
    );
    const held = await after([{}, { 'pro/offering.yaml': TYPO, 'pro/member.yaml': [shares('sales_V1', 'more_V1')] }]);
    expect(places(held)[1]).to.match(/^HeldBack pro\/member.yaml:[1-9]/);
  });

  it('hold a source that is down, which the runner learns of without its cause', async () => {
    const down = { subject: { kind: 'source', failure: 'transient' }, message: 'secret host', remedy: 'Wait.' };
    const inspector = { checkBody: async () => undefined, checkDataset: async () => [down] };
    const state = await after([{}], inspection({ inspector, dataRoot: '/' }));
    expect(problemsOf(state, 'pro')[0]).to.include({
      reason: 'SourceUnavailable',
      severity: 'error',
      message: 'secret host',
    });
    const link = (account) => overviews(state, { account })[0].links[0];
    expect(link('run')).to.deep.include({ state: 'linked', partial: true, unavailable: ['people'] });
    expect(link('own')).to.deep.include({ state: 'linked', partial: false, unavailable: [] });
    expect(JSON.stringify(overviews(state, { account: 'run' }))).not.to.contain('secret');
  });

  it('show nothing of an offering that is not shared', async () => {
    const broken = offering('more', { alias: 'secret', data_object_fqn: 'gone' });
    const state = await after([
      { 'pro/data.yaml': [source(), threshold(5), { ...broken, spec: { ...broken.spec, description: 'secret' } }] },
    ]);
    for (const account of ['run', 'own'])
      expect(JSON.stringify(overviews(state, { account }))).not.to.contain('secret');
  });

  it('are bounded, and say how many more there are', async () => {
    const many = Array.from({ length: 130 }, (_, i) =>
      doc('DataPolicy', `p${i}`, { aggregation: { min_group_size: 'x' } }),
    );
    const problems = problemsOf(await after([{}, { 'pro/many.yaml': many }]), 'pro');
    expect([problems.length, problems.at(-1).message.split(',')[0]]).to.deep.equal([101, '30 more problems']);
  });
});

describe('the Membership that accepts the terms', () => {
  it('says what it removes', async () => {
    const state = await after([{ 'pro/offering.yaml': [], 'pro/member.yaml': [shares('sales_V1', 'old_V1')] }]);
    expect(removedByAccepting(review(state, 'pro', ROOM))).to.deep.equal(['the share of old_V1 with run']);
  });

  it('is never saved over a file that holds more', async () => {
    const state = await after([{ run: [membership('own'), source()] }]);
    expect(review(state, 'run', ROOM).membershipPlace).to.deep.equal({
      ...{ name: 'room-of-own', file: 'run/all.yaml' },
      ...{ isShared: true, fileName: 'membership-room-of-own.yaml' },
    });
  });
});
