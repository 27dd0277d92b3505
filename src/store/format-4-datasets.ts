/** The fields of a layer in format 3, each with the kind of policy that it held, in the order of a layer in format 4. */
const KINDS = new Map([
  ['rowAccess', 'row_access'],
  ['masks', 'masking'],
  ['aggregation', 'aggregation'],
  ['join', 'join'],
  ['projections', 'projection'],
]);

type Layer = Readonly<Record<string, unknown>>;

/** A field that format 3 did not have is kept, as a kind that nobody knows, and so closes the dataset. */
function upgradeLayer(layer: Layer): unknown[] {
  return [...new Set([...KINDS.keys(), ...Object.keys(layer)])].flatMap((field) =>
    ([layer[field] ?? []].flat() as Layer[]).map(({ policy, ...rule }) => ({
      kind: KINDS.get(field) ?? `format 3: ${field}`,
      policy,
      rule,
    })),
  );
}

/** Takes one stored `Dataset` from format 3, where a layer had a field for each kind, to format 4, where it is a list. */
export function upgradeDataset(stored: unknown): unknown {
  const dataset = stored as { sourcePolicies: Layer; freeformPolicies: Layer };
  return {
    ...dataset,
    sourcePolicies: upgradeLayer(dataset.sourcePolicies),
    freeformPolicies: upgradeLayer(dataset.freeformPolicies),
  };
}
