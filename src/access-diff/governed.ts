import { fold, sameName } from '../common/names.js';
import type { Link } from '../catalog/access.js';
import type { ExposedColumn, PolicyLayer } from '../catalog/dataset.js';

/** A layer of policies on one dataset, which has its own names for the columns. */
export interface Governing {
  readonly policies: PolicyLayer;
  readonly column: (name: string) => ExposedColumn | undefined;
}

export function sourceLayer({ dataset }: Link): Governing {
  return {
    policies: dataset.sourcePolicies,
    column: (name) => dataset.columns.find(({ source }) => sameName(source, name)),
  };
}

export function freeformLayer({ dataset }: Link): Governing {
  return {
    policies: dataset.freeformPolicies,
    column: (name) => dataset.columns.find((column) => sameName(column.name, name)),
  };
}

/** Every layer that governs one of the link's views. */
export function layersOn(link: Link): Governing[] {
  return link.freeformView ? [sourceLayer(link), freeformLayer(link)] : [sourceLayer(link)];
}

/** Whether a layer lists the column among the names that `pick` takes from it. */
export function isListed(
  column: ExposedColumn,
  layers: readonly Governing[],
  pick: (policies: PolicyLayer) => readonly string[],
): boolean {
  return layers.some((layer) => pick(layer.policies).some((name) => layer.column(name) === column));
}

export function maskedColumns({ masks }: PolicyLayer): string[] {
  return masks.map(({ column }) => column);
}

export function mustJoin(link: Link): boolean {
  return layersOn(link).some(({ policies }) => policies.join?.required);
}

/** For each threshold, the key that a subquery can group by to defer it, or null where it cannot be deferred. */
export function deferralKeys(layers: readonly Governing[]): (string | null)[] {
  return layers.flatMap(({ policies: { aggregation }, column }) => {
    if (!aggregation) return [];
    const shown = aggregation.entityKeys
      .flatMap((key) => column(key) ?? [])
      .filter((key) => !isListed(key, layers, maskedColumns));
    const defers = !aggregation.strict && shown.length > 0 && shown.length === aggregation.entityKeys.length;
    return [
      defers
        ? shown
            .map(({ name }) => fold(name))
            .sort()
            .join(', ')
        : null,
    ];
  });
}
