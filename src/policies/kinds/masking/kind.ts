import { closed, columnName, listOf, optional, text, type ValueOf } from '../../../common/fields.js';
import { definePolicy, type AccessChange } from '../../kind.js';
import { argumentName, boundTo, byColumn, checkCount, policyName, repeatedArguments, sameBody } from '../common.js';

const rule = closed('A mask on one column.', {
  arguments: listOf('The names that the body uses.', argumentName),
  body: text('What replaces the column.'),
  column: text('The masked column, which is the first argument.'),
  using: listOf('Bound to the further arguments by position.', columnName),
});

export type MaskRule = ValueOf<typeof rule>;

const DEFAULT_ARGUMENTS = ['val'];

function shown({ body, using }: MaskRule): string {
  return body.trim() + (using.length > 0 ? `, using ${using.join(', ')}` : '');
}

export const masking = definePolicy({
  name: 'masking',
  order: 20,
  phase: 'view',
  spec: closed('A column is replaced everywhere.', {
    arguments: optional(listOf('The masked column, then those bound by using. Defaults to [val].', argumentName, 1)),
    body: text('One SQL expression over the arguments and current_account().', { minLength: 1 }),
  }),
  binding: {
    field: 'masking_policies',
    many: true,
    columnFields: ['columns', 'using'],
    schema: listOf(
      'Masks that replace the values of columns.',
      closed('One masking policy.', {
        name: policyName,
        columns: optional(listOf('The columns to mask, each by itself.', columnName)),
        using: optional(listOf("The columns bound to the policy's further arguments, by position.", columnName)),
      }),
    ),
  },
  rule,
  listing: { key: 'masks', fields: ['column'], columnPolicy: ({ column }) => ({ columns: [column] }) },
  example: { spec: { body: 'val // 1000' }, binding: { columns: ['income'] } },

  checkSpec: repeatedArguments,
  bodyOf: ({ arguments: names = DEFAULT_ARGUMENTS, body }) => ({ arguments: names, body }),
  resolve({ arguments: names = DEFAULT_ARGUMENTS, body }, { columns = [], using = [] }, report) {
    checkCount(names.slice(1), using, 'using', report);
    return columns.map((column) => ({ arguments: names, body, column, using }));
  },
  columns: ({ column, using }) => [column, ...using],
  replaces: ({ column }) => [column],
  describe: ({ column, body, using }, audience) =>
    `${column} is masked${audience === 'provider' ? ` as ${body.trim()}${boundTo('using', using)}` : ''}`,
  explain: ({ column }) => `The query sees ${column} masked, also in filters, joins and groups.`,

  compare: (before, after, scope) =>
    byColumn(before, after, scope).flatMap(({ was, is, what }): AccessChange[] => {
      if (!is) return [['widens', `can now see ${what} unmasked`]];
      if (was) {
        const isSame = sameBody(was, is, ({ using }) => using);
        return isSame ? [] : [['widens', `now sees ${what} as ${shown(is)} (was ${shown(was)})`]];
      }
      const masked = `now sees ${what} masked as ${shown(is)}`;
      const risk = is.using.length > 0 ? 'can reveal those columns' : scope.maskRisk(is);
      return [risk === undefined ? ['narrows', masked] : ['widens', `${masked}, which ${risk}`]];
    }),

  enforcer: async () => (await import('./enforcer.js')).enforcer,
});
