import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { accessEffects } from '../../src/access-diff/effects.js';
import { doc, resolved } from '../support/resources.js';

const demo = new URL('../../examples/freeform-demo/', import.meta.url);
const paths = readdirSync(demo, { recursive: true }).filter((path) => /\/.*\.yaml$/.test(path));

function catalogWith(edits: string[][], more = {}) {
  const edited = (text) => edits.reduce((result, [from, to]) => result.replaceAll(from, to), text);
  return resolved({
    ...Object.fromEntries(paths.map((path) => [path, edited(readFileSync(new URL(path, demo), 'utf8'))])),
    ...more,
  }).catalog;
}
const directions = (before, after) => [...new Set(accessEffects(before, after).map(({ effect }) => effect))].join(' ');

describe('what a change does to access', () => {
  const joined = ['join_required: false', 'join_required: true'];
  // The edit, its effect, and the effect of undoing it.
  const cases = {
    'a lower threshold': [['size: 5', 'size: 2'], 'widens', 'narrows'],
    'strict aggregation, which also ends deferral': [
      ['size: 5', 'size: 5\n    strict: true'],
      'widens narrows',
      'widens',
    ],
    count_unmatched: [['size: 5', 'size: 5\n    count_unmatched: true'], 'widens', 'narrows'],
    order_statistics: [['size: 5', 'size: 5\n    order_statistics: true'], 'widens', 'narrows'],
    'a field that is spelled out as false': [['size: 5', 'size: 5\n    order_statistics: false'], '', ''],
    owned_keys: [['entity_keys:', 'owned_keys: [STATUS]\n          entity_keys:'], 'widens', 'narrows'],
    'a required join': [joined, 'narrows', 'widens'],
    'a changed mask': [[`"'***MASKED***'"`, 'val'], 'widens', 'widens'],
    'an exemption': [['  aggregation:', '  exempt_accounts: [ACME.CONSUMER]\n  aggregation:'], 'widens', 'narrows'],
    'a new column': [
      ['        STATUS:', '        REGION_CODE: { category: passthrough }\n        STATUS:'],
      'widens',
      'narrows',
    ],
    'dropped entity keys': [['entity_keys: [HASHED_EMAIL_B64_ENCODED]', ''], 'widens', 'widens'],
    'an edited template': [['DESC', 'ASC'], 'widens', 'widens'],
    'another path': [['customers.csv', 'other.csv'], 'widens', 'widens'],
    'templates only': [['template_and_freeform_sql', 'template_only'], 'narrows', 'widens'],
    'another masked column': [['[INCOME_BRACKET]', '[INCOME_BRACKET, STATUS]'], 'narrows', 'widens'],
    'renamed policies and sources': [['PROVIDER_DB.DATA_SCH.', 'X_'], '', ''],
  };
  for (const [name, [edit, forth, back]] of Object.entries(cases)) {
    it(`${name}: ${forth || 'nothing'}`, () => {
      const [before, after] = [catalogWith([]), catalogWith([edit])];
      expect([directions(before, after), directions(after, before)]).to.deep.equal([forth, back]);
    });
  }

  it('says it in plain words', () => {
    expect(accessEffects(catalogWith([]), catalogWith([['size: 5', 'size: 2']]))).to.deep.equal([
      {
        effect: 'widens',
        runner: 'acme-consumer',
        collaboration: 'freeform_sql_demo',
        dataset: 'data_provider.provider_customers_V1.customers',
        detail: 'acme-consumer can now see groups of 2 in customers (was 5)',
      },
    ]);
  });

  it('counts a new mask on a required join key as widening, since every row may then match', () => {
    const masked = ['[INCOME_BRACKET]', '[INCOME_BRACKET, HASHED_EMAIL_B64_ENCODED]'];
    expect(directions(catalogWith([joined]), catalogWith([joined, masked]))).to.equal('widens');
  });

  it('judges a Credential by its token and its expiry', () => {
    const token = (name, more = {}) =>
      catalogWith([], { 'acme-consumer': [doc('Credential', name, { token_sha256: 'a'.repeat(64), ...more })] });
    expect(directions(catalogWith([]), token('a'))).to.equal('widens');
    expect(directions(token('a'), token('b'))).to.equal('');
    expect(directions(token('a'), token('a', { expires_at: '2040-01-01' }))).to.equal('narrows');
  });
});
