import { expect } from 'chai';
import { collaboration, membership, offering, resolved, source, template, threshold } from '../support/resources.js';

const provider = [
  source(),
  threshold(5),
  offering('sales'),
  membership('own', { shares: ['zed', 'ann'].map((runner) => ({ runner, data_offerings: ['sales_V1'] })) }),
];

function catalogOf(runners: string[], providers: string[]) {
  const asked = { ...Object.fromEntries(providers.map((name) => [name, ['sales_V1']])), templates: ['t_V1'] };
  const asks = Object.fromEntries(runners.map((name) => [name, asked]));
  return resolved({
    own: [source(), threshold(5), offering('sales'), template('t'), collaboration('own', asks)],
    pro: provider,
    bob: provider,
    ann: [membership('own')],
  }).catalog;
}

describe("the order of a Collaboration's keys", () => {
  it('gives way to the owner first, then the accounts by name', () => {
    const { agreements, participations } = catalogOf(['zed', 'ann'], ['pro', 'own', 'bob']);
    const [{ members, terms }] = agreements.values();
    expect(members.map(({ account }) => account)).to.deep.equal(['own', 'ann', 'bob', 'pro', 'zed']);
    expect(terms.map(({ runner }) => runner)).to.deep.equal(['ann', 'zed']);
    expect(participations.get('ann/own/room').links.map((link) => link.providerAlias)).to.deep.equal([
      'own',
      'bob',
      'pro',
    ]);
  });

  it('changes no agreement, room or condition', () => {
    const written = catalogOf(['zed', 'ann'], ['pro', 'own', 'bob']);
    const sorted = catalogOf(['ann', 'zed'], ['bob', 'own', 'pro']);
    for (const part of ['agreements', 'participations', 'conditions'])
      expect(written[part], part).to.deep.equal(sorted[part]);
  });
});
