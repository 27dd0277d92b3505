import { Type } from '@sinclair/typebox';
import {
  account,
  choice,
  closed,
  description,
  flag,
  identifierForm,
  listOf,
  optional,
  qualifiedName,
  text,
  type NamedSpec,
} from '../common/fields.js';
import { exactlyOne, repeats, type FieldDiagnostic } from '../common/field-diagnostic.js';

const argument = text('A name that the body may use.', identifierForm(255));

export const dataPolicySchema = closed('One rule, which offerings and sources link to by name.', {
  name: qualifiedName,
  description,
  exempt_accounts: optional(listOf('The runners that this policy does not bind.', account)),
  aggregation: optional(
    closed('Only groups of enough entities can be seen.', {
      min_group_size: Type.Integer({
        description: 'The fewest entities in a group.',
        minimum: 1,
        maximum: 2 ** 31 - 1,
      }),
      strict: optional(flag('Allows only plain aggregates, and gives no remainder row. Defaults to false.')),
    }),
  ),
  join: optional(
    closed('The dataset can be read only through a join.', {
      join_required: flag('With false, the policy restricts nothing.'),
    }),
  ),
  masking: optional(
    closed('A column is replaced everywhere.', {
      arguments: optional(listOf('The masked column, then those bound by using. Defaults to [val].', argument, 1)),
      body: text('One SQL expression over the arguments and current_account().', { minLength: 1 }),
    }),
  ),
  projection: optional(
    closed('A column can be used, but not shown.', {
      allow: flag('With true, the policy restricts nothing.'),
      enforcement: optional(choice('Whether to refuse the query (the default) or to show NULL.', ['fail', 'nullify'])),
    }),
  ),
  row_access: optional(
    closed('Only rows for which the body is TRUE take part.', {
      arguments: optional(listOf('Bound by position to the columns that the policy is attached to.', argument)),
      body: text('One SQL condition over the arguments and current_account().', { minLength: 1 }),
    }),
  ),
});

export type DataPolicySpec = NamedSpec<typeof dataPolicySchema>;

export function checkDataPolicy(spec: DataPolicySpec): FieldDiagnostic[] {
  return [
    ...exactlyOne(spec, ['aggregation', 'join', 'masking', 'projection', 'row_access']),
    ...(['masking', 'row_access'] as const).flatMap((block) =>
      repeats(
        'the argument',
        (spec[block]?.arguments ?? []).map((name, i) => [name, [block, 'arguments', i]]),
      ),
    ),
  ];
}
