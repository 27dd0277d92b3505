import { choice, closed, columnName, flag, listOf, optional, text, type ValueOf } from '../../../common/fields.js';
import { definePolicy, type AccessChange } from '../../kind.js';
import { byColumn, policyName } from '../common.js';

const rule = closed('A limit on showing one column.', {
  column: text('The column.'),
  allow: flag('With true, it restricts nothing.'),
  enforcement: choice('What showing it does.', ['fail', 'nullify']),
});

export type ProjectionRule = ValueOf<typeof rule>;

function denying(rules: readonly ProjectionRule[]): ProjectionRule[] {
  return rules.filter(({ allow }) => !allow);
}

export const projection = definePolicy({
  name: 'projection',
  order: 50,
  phase: 'output',
  spec: closed('A column can be used, but not shown.', {
    allow: flag('With true, the policy restricts nothing.'),
    enforcement: optional(choice('Whether to refuse the query (the default) or to show NULL.', ['fail', 'nullify'])),
  }),
  binding: {
    field: 'projection_policies',
    many: true,
    columnFields: ['columns'],
    schema: listOf(
      'Policies that keep columns out of results.',
      closed('One projection policy.', {
        name: policyName,
        columns: optional(listOf('The columns that it governs.', columnName)),
      }),
    ),
  },
  rule,
  listing: {
    key: 'projections',
    fields: ['column', 'allow', 'enforcement'],
    columnPolicy: ({ column }) => ({ columns: [column] }),
  },
  example: { spec: { allow: false }, binding: { columns: ['id'] } },

  resolve: ({ allow, enforcement = 'fail' }, { columns = [] }) =>
    columns.map((column) => ({ column, allow, enforcement })),
  columns: ({ column }) => [column],
  restricts: ({ allow, column }, isExposed) => !allow && isExposed(column),
  describe: ({ allow, column }) => (allow ? undefined : `${column} can be used, but never shown`),
  explain({ column, allow, enforcement }, { nullified }) {
    if (allow) return `${column} may be shown.`;
    const blanks = enforcement === 'nullify' && nullified.length > 0;
    return `${column} may not be shown. ${blanks ? 'Outputs that come from it are NULL.' : 'No output shows it.'}`;
  },

  compare: (before, after, scope) =>
    byColumn(denying(before), denying(after), scope).flatMap(({ was, is, what }): AccessChange[] => {
      if (!was) return [['narrows', `can no longer have ${what} in a result`]];
      if (!is) return [['widens', `can now have ${what} in a result`]];
      if (was.enforcement === is.enforcement) return [];
      return is.enforcement === 'fail'
        ? [['narrows', `is now refused when it selects ${what} (was given NULL)`]]
        : [['widens', `is now given NULL when it selects ${what} (was refused)`]];
    }),

  enforcer: async () => (await import('./enforcer.js')).enforcer,
});
