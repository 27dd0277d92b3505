import { exactlyOne, under, type FieldDiagnostic } from '../common/field-diagnostic.js';
import { account, closed, description, listOf, optional, qualifiedName, type NamedSpec } from '../common/fields.js';
import { POLICIES_BY_NAME } from '../policies/registry.js';

export const dataPolicySchema = closed('One rule, which offerings and sources link to by name.', {
  name: qualifiedName,
  description,
  exempt_accounts: optional(listOf('The runners that this policy does not bind.', account)),
  ...Object.fromEntries(POLICIES_BY_NAME.map(({ name, spec }) => [name, optional(spec)])),
});

/** It also has one block, under the name of its kind. */
export type DataPolicySpec = NamedSpec<typeof dataPolicySchema> & Readonly<Record<string, unknown>>;

export function checkDataPolicy(spec: DataPolicySpec): FieldDiagnostic[] {
  return [
    ...exactlyOne(
      spec,
      POLICIES_BY_NAME.map(({ name }) => name),
    ),
    ...POLICIES_BY_NAME.flatMap((kind) =>
      spec[kind.name] === undefined ? [] : under([kind.name], kind.checkSpec?.(spec[kind.name]) ?? []),
    ),
  ];
}
