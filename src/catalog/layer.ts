import { accountName } from '../common/names.js';
import type { DataPolicySpec } from '../resources/data-policy.js';
import type { Path } from '../common/field-diagnostic.js';
import type { PolicyBindings } from '../resources/policy-bindings.js';
import { resourceKey, type Kind, type ResourceOf } from '../resources/resource.js';
import type { PolicyLayer } from './dataset.js';
import type { ResourceDiagnostic } from './diagnostics.js';
import type { Registry } from './registry.js';

type Block = 'aggregation' | 'join' | 'masking' | 'projection' | 'row_access';

export interface BoundLayer {
  readonly layer: PolicyLayer;
  /** With any, the layer is incomplete and must not be used. */
  readonly diagnostics: readonly ResourceDiagnostic[];
  /** Where each policy is named, by its name. */
  readonly paths: ReadonlyMap<string, Path>;
}

/** Fills in the policies that `from` names at `root`. `faulty` holds the keys of policies that must not be used. */
export function bindLayer(
  bindings: PolicyBindings,
  from: ResourceOf<Kind>,
  root: Path,
  registry: Registry,
  invalid: ReadonlySet<string>,
): BoundLayer {
  const diagnostics: ResourceDiagnostic[] = [];
  const paths = new Map<string, Path>();
  const resource = resourceKey(from);

  function find<B extends Block>(
    block: B,
    binding: { name: string } | undefined,
    ...at: Path
  ): (NonNullable<DataPolicySpec[B]> & { policy: string }) | undefined {
    if (!binding) return undefined;
    const path = [...root, ...at, 'name'];
    const policy = registry.get('DataPolicy', from.account, binding.name);
    const settings = policy?.spec[block];
    if (!policy) diagnostics.push(registry.notFound(from, path, 'DataPolicy', binding.name));
    else if (!settings) {
      const [message, remedy] = [`the DataPolicy ${policy.id} has no ${block} block`, `Name a policy that has one.`];
      diagnostics.push({ resource, reason: 'InvalidPolicy', path, message, remedy });
    } else if (invalid.has(resourceKey(policy))) {
      const message = `the DataPolicy ${policy.id} is not valid`;
      diagnostics.push({ resource, reason: 'DependencyNotReady', path, message, remedy: 'Mend that policy.' });
    } else {
      paths.set(policy.id, path);
      return { ...settings, policy: policy.id };
    }
    return undefined;
  }

  function checkCount(policy: string, wanted: readonly string[], given: readonly string[], ...at: Path): void {
    if (wanted.length === given.length) return;
    const needs = wanted.length > 0 ? `needs a column for each of ${wanted.join(', ')}` : 'takes no column';
    const message = `the DataPolicy ${policy} ${needs} under ${at.at(-1)}, and is given ${given.length}`;
    const remedy = "List one column for each argument, or change the policy's arguments.";
    diagnostics.push({ resource, reason: 'InvalidPolicy', path: [...root, ...at], message, remedy });
  }

  const { row_access_policy, aggregation_policy, join_policy } = bindings;
  const filter = find('row_access', row_access_policy, 'row_access_policy');
  const filterColumns = row_access_policy?.columns ?? [];
  if (filter) checkCount(filter.policy, filter.arguments ?? [], filterColumns, 'row_access_policy', 'columns');
  const aggregation = find('aggregation', aggregation_policy, 'aggregation_policy');
  const join = find('join', join_policy, 'join_policy');

  const masks = (bindings.masking_policies ?? []).flatMap(({ name, columns = [], using = [] }, i) => {
    const mask = find('masking', { name }, 'masking_policies', i);
    if (!mask) return [];
    const { policy, body, arguments: names = ['val'] } = mask;
    checkCount(policy, names.slice(1), using, 'masking_policies', i, 'using');
    return columns.map((column) => ({ policy, arguments: names, body, column, using }));
  });
  const projections = (bindings.projection_policies ?? []).flatMap(({ name, columns = [] }, i) => {
    const rule = find('projection', { name }, 'projection_policies', i);
    if (!rule) return [];
    const { policy, allow, enforcement = 'fail' } = rule;
    return columns.map((column) => ({ policy, column, allow, enforcement }));
  });

  const layer: PolicyLayer = {
    ...(filter && {
      rowAccess: {
        policy: filter.policy,
        arguments: filter.arguments ?? [],
        body: filter.body,
        columns: filterColumns,
      },
    }),
    masks,
    ...(aggregation && {
      aggregation: {
        policy: aggregation.policy,
        minGroupSize: aggregation.min_group_size,
        strict: aggregation.strict ?? false,
        entityKeys: aggregation_policy?.entity_keys ?? [],
      },
    }),
    ...(join && { join: { policy: join.policy, required: join.join_required, columns: join_policy?.columns ?? [] } }),
    projections,
  };
  return { layer, diagnostics, paths };
}

/** The layer without the provider's policies that exempt the runner. */
export function layerFor(runner: string, layer: PolicyLayer, provider: string, registry: Registry): PolicyLayer {
  const binds = ({ policy }: { policy: string }): boolean =>
    !registry.get('DataPolicy', provider, policy)?.spec.exempt_accounts?.some((one) => accountName(one) === runner);
  const { rowAccess, masks, aggregation, join, projections } = layer;
  return {
    ...(rowAccess && binds(rowAccess) && { rowAccess }),
    masks: masks.filter(binds),
    ...(aggregation && binds(aggregation) && { aggregation }),
    ...(join && binds(join) && { join }),
    projections: projections.filter(binds),
  };
}
