import { closed, columnName, flag, listOf, optional, type ValueOf } from '../../../common/fields.js';
import { fold, listed } from '../../../common/names.js';
import { definePolicy } from '../../kind.js';
import { policyName } from '../common.js';

const rule = closed('A join requirement.', {
  required: flag('With false, it restricts nothing.'),
  columns: listOf('The allowed keys. With none, any column is.', columnName),
});

export type JoinRule = ValueOf<typeof rule>;

/** Whether the first rule allows every join that the second does. */
function allows(a: JoinRule, b: JoinRule): boolean {
  const keys = a.columns.map(fold);
  return keys.length === 0 || (b.columns.length > 0 && b.columns.every((column) => keys.includes(fold(column))));
}

export const join = definePolicy({
  name: 'join',
  order: 40,
  phase: 'check',
  spec: closed('The dataset can be read only through a join.', {
    join_required: flag('With false, the policy restricts nothing.'),
  }),
  binding: {
    field: 'join_policy',
    many: false,
    columnFields: ['columns'],
    schema: closed('Can require that the dataset is joined to another.', {
      name: policyName,
      columns: optional(listOf('The allowed join keys. Without them, any column is.', columnName)),
    }),
  },
  rule,
  listing: { key: 'join', fields: ['required', 'columns'], columnPolicy: ({ columns }) => ({ columns }) },
  example: { spec: { join_required: true }, binding: { columns: ['id'] } },

  resolve: ({ join_required: required }, { columns = [] }) => [{ required, columns }],
  columns: ({ columns }) => columns,
  restricts: ({ required }) => required,
  describe: ({ required, columns }) =>
    required ? `only joined to another dataset${columns.length > 0 ? `, on ${columns.join(' or ')}` : ''}` : undefined,
  explain: ({ required, columns }) =>
    required
      ? `A join${columns.length > 0 ? ` on ${listed(columns)}` : ''} is required, and the query has one.`
      : 'No join is required.',

  compare([was], [is], { where }) {
    if (!was?.required) return is?.required ? [['narrows', `must now join ${where} to another dataset`]] : [];
    if (!is?.required) return [['widens', `can now query ${where} without a join`]];
    const keys = ({ columns }: JoinRule): string => columns.join(', ') || 'any column';
    if (!allows(was, is)) return [['widens', `can now join ${where} on ${keys(is)} (was ${keys(was)})`]];
    return allows(is, was) ? [] : [['narrows', `can now join ${where} only on ${keys(is)} (was ${keys(was)})`]];
  },

  enforcer: async () => (await import('./enforcer.js')).enforcer,
});
