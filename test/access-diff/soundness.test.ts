import { expect } from 'chai';
import fc from 'fast-check';
import { Refusal } from '../../src/common/refusal.js';
import { applySnapshot } from '../../src/controller/apply.js';
import { makePlan, stateFrom } from '../../src/authoring/plan/plan.js';
import { runs, SEED } from '../support/draws.js';
import { snapshotIn } from '../support/resources.js';
import { TestRoom } from '../support/room.js';
import { DATA, edit, OPEN, QUERIES, resourcesOf, world } from './worlds.js';

describe('a plan that reports no widening', () => {
  let room: TestRoom;
  before(() => (room = new TestRoom(DATA)).apply({ allowEmpty: true }));
  after(() => room.close());

  /** Each query's refusal under these resources, or `allowed`. */
  async function outcomes(resources, queries) {
    const { store } = await room.open();
    const { clean } = await applySnapshot(snapshotIn(resources), { store, dataRoot: room.dir });
    expect(clean).to.equal(true);
    const found = [];
    for (const sql of queries) {
      const spec = { api_version: '2.0.0', spec_type: 'analysis', template: 'cities_V1', template_configuration: {} };
      spec.template_configuration.view_mappings = { source_tables: [sql] };
      const answer = sql.startsWith('own.') ? room.run('run', 'room', spec) : room.query('run', sql, 'room');
      found.push(
        await answer.then(
          () => 'allowed',
          (error) => (error instanceof Refusal ? error.code : Promise.reject(error)),
        ),
      );
    }
    return found;
  }

  const widens = async (before, after) => {
    const plan = await makePlan(snapshotIn(resourcesOf(after)), await stateFrom(snapshotIn(resourcesOf(before))));
    return plan.changes.length === 0 ? undefined : plan.access.some(({ effect }) => effect === 'widens');
  };

  // The policies before, an edit that looks narrower, and the query that it lets through.
  const keyed = { 'a.offering.crowd': 3, 'a.offering.keys': ['id'] };
  const perPerson = 'SELECT * FROM (SELECT id, COUNT(*) FROM a GROUP BY id)';
  const traps = {
    'strict aggregation': [keyed, { 'a.offering.strict': true }, perPerson],
    'a mask on the entity key': [keyed, { 'a.offering.masked': 'id', 'a.offering.mask': 'NULL' }, perPerson],
    'a second threshold': [keyed, { 'a.source.crowd': 2 }, perPerson],
    'a threshold on the other side of a join': [
      keyed,
      { 'b.offering.crowd': 2 },
      'SELECT n FROM (SELECT a.id, COUNT(*) AS n FROM a JOIN b ON a.id = b.id GROUP BY a.id)',
    ],
    'the removal of a denied column': [
      { 'a.offering.denied': 'pay', 'a.offering.enforcement': 'fail', 'b.hidden': 'pay' },
      { 'a.hidden': 'pay' },
      'SELECT * FROM a',
    ],
    'the removal of a column that a natural join used': [
      { 'a.offering.join': true, 'a.offering.joinKeys': ['id', 'city'] },
      { 'b.hidden': 'pay' },
      'SELECT COUNT(*) FROM a NATURAL JOIN b',
    ],
  };
  for (const [name, [policies, change, sql]] of Object.entries(traps)) {
    it(`is not made for ${name}, which lifts a refusal`, async () => {
      const before = { ...OPEN, ...policies };
      const after = { ...before, ...change };
      expect(await outcomes(resourcesOf(before), [sql])).to.not.deep.equal(['allowed']);
      expect(await outcomes(resourcesOf(after), [sql])).to.deep.equal(['allowed']);
      expect(await widens(before, after)).to.equal(true);
    });
  }

  it('lets through no query that was refused', async function () {
    this.timeout(runs(300_000));
    const seen = { plans: 0, allowed: 0, newlyRefused: 0, codes: new Set() };
    const property = fc.asyncProperty(
      world,
      fc.array(edit, { minLength: 20, maxLength: 20 }),
      fc.shuffledSubarray(QUERIES, { minLength: 20, maxLength: 20 }),
      async (start, edits, queries) => {
        let [now, were] = [start, await outcomes(resourcesOf(start), queries)];
        for (const change of edits) {
          const next = { ...now, ...change };
          if ((await widens(now, next)) !== false) continue;
          const are = await outcomes(resourcesOf(next), queries);
          const lifted = queries.flatMap((sql, i) =>
            were[i] !== 'allowed' && are[i] === 'allowed' ? [`${were[i]}: ${sql}`] : [],
          );
          expect(lifted, `${JSON.stringify(now)} with ${JSON.stringify(change)}`).to.deep.equal([]);
          seen.plans++;
          seen.allowed += are.filter((one) => one === 'allowed').length;
          seen.newlyRefused += are.filter((one, i) => one !== 'allowed' && were[i] === 'allowed').length;
          for (const code of were) seen.codes.add(code);
          [now, were] = [next, are];
        }
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: runs(8), endOnFailure: true });
    // The draws must reach every policy, or the property would hold for want of refusals.
    expect([...seen.codes]).to.include.members([
      'AGGREGATION_REQUIRED',
      'JOIN_REQUIRED',
      'PROJECTION_DENIED',
      'VIEW_NOT_FOUND',
    ]);
    expect(Math.min(seen.plans, seen.allowed, seen.newlyRefused)).to.be.above(15);
  });
});
