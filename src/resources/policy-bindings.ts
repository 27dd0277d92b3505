import { closed, columnName, lineForm, listOf, optional, text, type ValueOf } from '../common/fields.js';
import { repeats, type FieldDiagnostic, type Path } from '../common/field-diagnostic.js';

const name = text('The name of a DataPolicy of this account.', lineForm(773));

/** Attaches DataPolicies to columns: an offering's `freeform_sql_policies`, and a DataSource's `policies`. */
export const policyBindings = closed('The DataPolicies that apply, and the columns that each applies to.', {
  aggregation_policy: optional(
    closed('Lets only large enough groups be seen.', {
      name,
      entity_keys: optional(listOf('One composite key for an entity. Without it, an entity is a row.', columnName)),
    }),
  ),
  join_policy: optional(
    closed('Can require that the dataset is joined to another.', {
      name,
      columns: optional(listOf('The allowed join keys. Without them, any column is.', columnName)),
    }),
  ),
  masking_policies: optional(
    listOf(
      'Masks that replace the values of columns.',
      closed('One masking policy.', {
        name,
        columns: optional(listOf('The columns to mask, each by itself.', columnName)),
        using: optional(listOf("The columns bound to the policy's further arguments, by position.", columnName)),
      }),
    ),
  ),
  projection_policies: optional(
    listOf(
      'Policies that keep columns out of results.',
      closed('One projection policy.', { name, columns: optional(listOf('The columns that it governs.', columnName)) }),
    ),
  ),
  row_access_policy: optional(
    closed('Filters the rows.', {
      name,
      columns: optional(listOf("The columns bound to the policy's arguments, by position.", columnName)),
    }),
  ),
});

export type PolicyBindings = ValueOf<typeof policyBindings>;

/** Every column that the bindings name, with its path. */
export function boundColumns(bindings: PolicyBindings): [column: string, path: Path][] {
  const at = (columns: readonly string[] | undefined, ...path: Path): [string, Path][] =>
    (columns ?? []).map((column, i) => [column, [...path, i]]);
  return [
    ...at(bindings.aggregation_policy?.entity_keys, 'aggregation_policy', 'entity_keys'),
    ...at(bindings.join_policy?.columns, 'join_policy', 'columns'),
    ...at(bindings.row_access_policy?.columns, 'row_access_policy', 'columns'),
    ...(bindings.masking_policies ?? []).flatMap((mask, i) => [
      ...at(mask.columns, 'masking_policies', i, 'columns'),
      ...at(mask.using, 'masking_policies', i, 'using'),
    ]),
    ...(bindings.projection_policies ?? []).flatMap((rule, i) => at(rule.columns, 'projection_policies', i, 'columns')),
  ];
}

export function checkPolicyBindings(bindings: PolicyBindings): FieldDiagnostic[] {
  return (['masking_policies', 'projection_policies'] as const).flatMap((field) => {
    const entries = bindings[field] ?? [];
    const idle = entries.flatMap((entry, i): FieldDiagnostic[] => {
      if (entry.columns?.length) return [];
      const message = `${entry.name} is attached to no column, so it would protect nothing`;
      return [{ path: [field, i], message, remedy: 'List the columns that it protects under columns.' }];
    });
    const columns = entries.flatMap((entry, i) =>
      (entry.columns ?? []).map((column, j) => [column, [field, i, 'columns', j]] as const),
    );
    return [...idle, ...repeats(`in ${field}, the column`, columns)];
  });
}
