/** A toy policy, which a test copies into `policies/kinds` of a built Anteroom. */
import { closed, wholeNumber } from '../../../common/fields.js';
import { definePolicy } from '../../kind.js';
import { policyName } from '../common.js';

const rows = wholeNumber('The most rows in a result.', 1, 1000);

export const rowLimit = definePolicy({
  name: 'row_limit',
  order: 60,
  phase: 'output',
  spec: closed('A result has few rows.', { max_rows: rows }),
  binding: {
    field: 'row_limit_policy',
    many: false,
    columnFields: [],
    schema: closed('Cuts results.', { name: policyName }),
  },
  rule: closed('A limit on rows.', { rows }),
  listing: { key: 'rowLimit', fields: ['rows'], columnPolicy: () => ({}) },
  example: { spec: { max_rows: 2 }, binding: {} },

  resolve: (spec) => [{ rows: spec.max_rows }],
  columns: () => [],
  describe: (rule) => `only ${rule.rows} rows at a time`,
  explain: (rule) => `The result is cut after ${rule.rows} rows.`,
  compare([was], [is], { where }) {
    const [before, after] = [was?.rows ?? Infinity, is?.rows ?? Infinity];
    return before === after
      ? []
      : [[after > before ? 'widens' : 'narrows', `now gets up to ${after} rows of ${where}`]];
  },
  enforcer: async () => (await import('./enforcer.js')).enforcer,
});
