import { expect } from 'chai';
import { templateDigest } from '../../src/resources/resource.js';
import {
  collaboration,
  doc,
  membership,
  offering,
  resolved,
  snapshotIn,
  source,
  template,
  threshold,
} from '../support/resources.js';
import { groupSizeOf } from '../support/layers.js';

const data = (name = 'sales', dataset = {}) => [source(), threshold(5), offering(name, dataset)];
const digestOf = (one) => templateDigest({ name: one.metadata.name, ...one.spec });
const share = (more = {}) => ({ shares: [{ runner: 'run', data_offerings: ['sales_V1'], ...more }] });
const asks = { run: { pro: ['sales_V1'], templates: ['t_V1'] } };
const base = {
  own: [collaboration('own', asks), template('t')],
  pro: [...data(), membership('own', share({ templates: [{ id: 't_V1', digest: digestOf(template('t')) }] }))],
  run: [membership('own')],
};
const roomOf = (files, account = 'run', owner = 'own') =>
  resolved({ ...base, ...files }).catalog.participations.get(`${account}/${owner}/room`);
const views = (room) => room.links.map(({ templateView }) => templateView);
const approvals = (files, account = 'run') => roomOf(files, account).templates.map(({ approvedBy }) => approvedBy);
const ready = (files, key) => resolved({ ...base, ...files }).catalog.conditions.get(key);

describe('consent', () => {
  it('links what the owner lists, the provider shares and both have joined for', () => {
    expect(views(roomOf({}))).to.deep.equal(['pro.sales_V1.people']);
    expect(approvals({})).to.deep.equal([['pro']]);
    expect(roomOf({ run: [] })).to.equal(undefined);
    expect(views(roomOf({ pro: data() }))).to.deep.equal([]);
    expect(views(roomOf({ pro: [...data(), membership('own')] }))).to.deep.equal([]);
    expect(views(roomOf({ own: [collaboration('own', { run: { pro: [] } })] }))).to.deep.equal([]);
  });

  it('makes an added runner wait, and disturbs nothing else', () => {
    const files = { own: [collaboration('own', { ...asks, spy: asks.run }), template('t')], spy: [membership('own')] };
    expect([views(roomOf(files, 'spy')), approvals(files, 'spy')]).to.deep.equal([[], [[]]]);
    expect(roomOf(files)).to.deep.equal(roomOf({}));
    const conditions = ready(files, 'own/Collaboration/room');
    expect(conditions.map(({ status }) => status)).to.deep.equal(['False', 'True', 'False']);
    expect(conditions[0].message).to.include('spy is waiting for pro to share sales_V1');
  });

  it('follows the account when an alias is pointed elsewhere', () => {
    const files = { own: [collaboration('own', asks, { run: 'spy' }), template('t')], spy: [membership('own')] };
    expect(views(roomOf(files, 'spy'))).to.deep.equal([]);
    expect(roomOf(files)).to.equal(undefined);
  });

  it("does not carry over to another owner's collaboration of the same name", () => {
    const files = {
      spy: [collaboration('spy', asks)],
      run: [membership('own'), membership('spy', { local_name: 'other' })],
    };
    expect(views(roomOf(files, 'run', 'spy'))).to.deep.equal([]);
    expect(roomOf(files)).to.deep.equal(roomOf({}));
  });

  it('needs a local_name for two joined collaborations of one name', () => {
    const files = { spy: [collaboration('spy', asks)], run: [membership('own'), membership('spy')] };
    expect([roomOf(files), roomOf(files, 'run', 'spy')]).to.deep.equal([undefined, undefined]);
    expect(ready(files, 'run/Membership/spy/room')[2]).to.include({ status: 'True', reason: 'NameCollision' });
  });

  it('does not cover an edited template, unless templates are approved automatically', () => {
    const own = [collaboration('own', asks), template('t', '*')];
    expect(approvals({ own })).to.deep.equal([[]]);
    expect(
      approvals({ own, pro: [...data(), membership('own', { ...share(), auto_approve_templates: true })] }),
    ).to.deep.equal([['pro']]);
  });

  it("does not let the owner's template take over the id of a provider's own", () => {
    const pro = [
      ...data(),
      template('t'),
      membership('own', { ...share({ templates: [{ id: 't_V1' }] }), contributed_templates: ['t_V1'] }),
    ];
    expect(approvals({ pro, own: [collaboration('own', asks)] })).to.deep.equal([['pro']]);
    expect(approvals({ pro, own: [collaboration('own', asks), template('t', '*')] })).to.deep.equal([[]]);
  });

  it("does not run a contributed template on the owner's data until the owner approves it", () => {
    const own = [...data(), collaboration('own', { run: { own: ['sales_V1'], templates: ['t_V1'] } })];
    const run = [template('t', '*'), membership('own', { contributed_templates: ['t_V1'] })];
    expect(approvals({ own, run })).to.deep.equal([[]]);
    expect(approvals({ own, run: [template('t', '*'), membership('own')] })).to.deep.equal([]);
    const approval = membership('own', {
      shares: [{ runner: 'run', templates: [{ id: 't_V1', digest: digestOf(template('t', '*')) }] }],
    });
    expect(approvals({ own: [...own, approval], run })).to.deep.equal([['own']]);
  });

  it('gives a free-form name that two datasets spell to neither', () => {
    const own = [
      ...data('b_sales'),
      collaboration('own', { run: { own: ['b_sales_V1'], own_b: ['sales_V1'] } }, { own_b: 'pro' }),
    ];
    expect(roomOf({ own }).links.map(({ freeformView }) => freeformView)).to.deep.equal([null, null]);
    expect(ready({ own }, 'own/Collaboration/room')[2]).to.include({ status: 'True', reason: 'NameCollision' });
  });

  it("keeps a runner's local names from the owner's aliases, and tells the owner nothing", () => {
    expect(snapshotIn({ own: [collaboration('own', { run: { Local: [] } }, { Local: 'pro' })] }).broken).to.have.length(
      1,
    );
    const own = [collaboration('own', { run: { local_x: ['sales_V1'] } }, { local_x: 'pro' })];
    const run = [...data('x_sales'), membership('own', { local_data_offerings: ['x_sales_V1'] })];
    expect(
      roomOf({ own, run })
        .links.filter(({ freeformView }) => freeformView)
        .map(({ local }) => local),
    ).to.deep.equal([true]);
    expect(ready({ own, run }, 'own/Collaboration/room')).to.deep.equal(ready({ own }, 'own/Collaboration/room'));
  });

  it('refuses a Collaboration in the name of another account', () => {
    expect(snapshotIn({ spy: [collaboration('own', asks)] }).problems[0].message).to.include('belongs to spy');
  });

  it('unlinks a dataset whose policy is missing or of another type, and leaves out one that exempts the runner', () => {
    const pro = (...policy) => ({ pro: [source(), offering('sales'), membership('own', share()), ...policy] });
    expect(views(roomOf(pro()))).to.deep.equal([]);
    expect(views(roomOf(pro(doc('DataPolicy', 'crowd', { join: { join_required: false } }))))).to.deep.equal([]);
    const layer = (exempt) => roomOf(pro(threshold(5, { exempt_accounts: [exempt] }))).links[0].dataset;
    expect([groupSizeOf(layer('RUN')), groupSizeOf(layer('own'))]).to.deep.equal([undefined, 5]);
  });
});
