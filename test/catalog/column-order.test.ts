import { expect } from 'chai';
import { canonicalJson } from '../../src/common/canonical-json.js';
import { collaboration, membership, offering, resolved, snapshotIn, source, threshold } from '../support/resources.js';

const passthrough = { category: 'passthrough' };
const COLUMNS = {
  mail: { category: 'join_standard', column_type: 'email' },
  Zone: passthrough,
  city: passthrough,
  age: passthrough,
};

const offered = (order?: string[]) =>
  offering('people', { schema_and_template_policies: COLUMNS, column_order: order });
const asStored = (resource: object) => JSON.parse(canonicalJson(JSON.parse(JSON.stringify(resource))));

function columnsOf(resource: object) {
  const { catalog } = resolved({
    shop: [source(), threshold(5), resource, collaboration('shop', { ann: { shop: ['people_V1'] } })],
    ann: [membership('shop')],
  });
  return [...catalog.participations.values()].flatMap(({ links }) => links)[0].dataset.columns.map(({ name }) => name);
}

describe("a dataset's column_order", () => {
  it('is as written where none is stated', () => {
    expect(columnsOf(offered())).to.deep.equal(['email', 'Zone', 'city', 'age']);
  });

  for (const [order, expected] of [
    ['MAIL zone city age', 'email Zone city age'],
    ['city', 'city age email Zone'],
    ['', 'age city email Zone'],
  ]) {
    it(`[${order}] gives ${expected}, whether or not the keys are sorted`, () => {
      const resource = offered(order.split(' ').filter(Boolean));
      expect(columnsOf(resource).join(' ')).to.equal(expected);
      expect(columnsOf(asStored(resource)).join(' ')).to.equal(expected);
    });
  }

  it('names only offered columns, once each, by their source names', () => {
    const { problems } = snapshotIn({ shop: [offered(['email', 'citty', 'age', 'AGE', 'household_income'])] });
    expect(problems.map(({ message, remedy }) => `${message.replace(/^.*: /, '')}. ${remedy}`)).to.have.members([
      'the dataset people offers no column email. column_order uses the source names. Did you mean mail?',
      'the dataset people offers no column citty. column_order uses the source names. Did you mean city?',
      'the column AGE appears twice. Remove or rename one of the two.',
      'the dataset people offers no column household_income. Remove it, or list it under schema_and_template_policies.',
    ]);
  });
});
