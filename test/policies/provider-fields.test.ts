import { expect } from 'chai';
import { viewPolicies } from '../../src/catalog/listings/view-policies.js';
import { aggregation } from '../../src/policies/kinds/index.js';
import { roomWith } from '../support/one-policy.js';
import { TestRoom } from '../support/room.js';

describe("the provider's three fields", () => {
  const FIELDS = ['count_unmatched', 'order_statistics', 'owned_keys'];
  const binding = { entity_keys: ['id'], owned_keys: ['income'] };
  const spec = { min_group_size: 2, count_unmatched: true, order_statistics: true };
  let room: TestRoom;
  afterEach(() => room.close());

  it('are in the review, the listings and explain, for the runner', async () => {
    room = new TestRoom(roomWith(aggregation, { spec, binding }));
    await room.apply();
    for (const command of [
      ['review', 'room', '--owner', 'pro'],
      ['get', 'offerings', '--collaboration', 'room'],
      ['explain', 'SELECT COUNT(*) FROM people', '--collaboration', 'room'],
    ]) {
      const { stdout } = await room.cli(...command, '--as', 'run', '--format', 'json');
      for (const field of FIELDS) expect(stdout, command[0]).to.include(field);
    }
    const [link] = (await (await room.open()).store.accessOf('run')).participations[0].links;
    expect(viewPolicies(link).aggregation).to.deep.include({
      countUnmatched: true,
      orderStatistics: true,
      ownedKeys: ['income'],
    });
  });

  for (const field of FIELDS.slice(0, 2)) {
    it(`refuse ${field} beside strict`, async () => {
      room = new TestRoom(roomWith(aggregation, { spec: { min_group_size: 2, strict: true, [field]: true }, binding }));
      const { problems } = await room.tryApply();
      expect(problems.map(({ message }) => message).join()).to.include(`${field} cannot stand with strict`);
    });
  }
});
