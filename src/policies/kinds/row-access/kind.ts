import { closed, columnName, listOf, optional, text, type ValueOf } from '../../../common/fields.js';
import { definePolicy } from '../../kind.js';
import { argumentName, boundTo, checkCount, policyName, repeatedArguments, sameBody } from '../common.js';

const rule = closed('A row filter.', {
  arguments: listOf('The names that the body uses.', argumentName),
  body: text('The condition.'),
  columns: listOf('What it goes by.', columnName),
});

export type RowAccessRule = ValueOf<typeof rule>;

export const rowAccess = definePolicy({
  name: 'row_access',
  order: 10,
  phase: 'view',
  spec: closed('Only rows for which the body is TRUE take part.', {
    arguments: optional(listOf('Bound by position to the columns that the policy is attached to.', argumentName)),
    body: text('One SQL condition over the arguments and current_account().', { minLength: 1 }),
  }),
  binding: {
    field: 'row_access_policy',
    many: false,
    columnFields: ['columns'],
    schema: closed('Filters the rows.', {
      name: policyName,
      columns: optional(listOf("The columns bound to the policy's arguments, by position.", columnName)),
    }),
  },
  rule,
  listing: { key: 'rowAccess', fields: ['columns'], columnPolicy: ({ columns }) => ({ columns }) },
  example: { spec: { arguments: ['place'], body: "place <> 'Lima'" }, binding: { columns: ['city'] } },

  checkSpec: repeatedArguments,
  bodyOf: ({ arguments: names = [], body }) => ({ arguments: names, body }),
  resolve({ arguments: names = [], body }, { columns = [] }, report) {
    checkCount(names, columns, 'columns', report);
    return [{ arguments: names, body, columns }];
  },
  columns: ({ columns }) => columns,
  describe: ({ body, columns }, audience) =>
    audience === 'provider' ? `only rows for which ${body.trim()}${boundTo('on', columns)}` : 'only some rows',
  explain: () => 'The query sees only the rows that the provider allows you.',

  compare([was], [is], scope) {
    const { where } = scope;
    if (!was) {
      if (!is) return [];
      const fewer = `now sees only the rows of ${where} for which ${is.body.trim()}`;
      const risk = scope.filterRisk(is.columns);
      return [risk === undefined ? ['narrows', fewer] : ['widens', `${fewer}, which ${risk}`]];
    }
    if (!is) return [['widens', `can now use every row of ${where} (was only where ${was.body.trim()})`]];
    if (sameBody(was, is, ({ columns }) => columns)) return [];
    const shown = ({ body, columns }: RowAccessRule): string =>
      `${body.trim()}, on ${columns.join(', ') || 'no column'}`;
    return [['widens', `may now see other rows of ${where}: the filter is ${shown(is)} (was ${shown(was)})`]];
  },

  enforcer: async () => (await import('./enforcer.js')).enforcer,
});
