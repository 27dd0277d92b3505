import type { ResourceDiagnostic } from '../catalog/diagnostics.js';
import type { Resolution } from '../catalog/resolve.js';
import { conditionsOf } from '../catalog/status.js';
import { groupBy } from '../common/collections.js';
import type { Snapshot } from '../origins/origin.js';
import { resourceKey, type Resource } from '../resources/resource.js';
import { faultOf } from './broken-files.js';

/**
 * A resource that is written but not in force looks absent to those that name it, and "add it" would be the wrong
 * remedy. This blames the broken file instead. It changes status, and no access.
 */
export function withTrueCauses(resolution: Resolution, snapshot: Snapshot, heldBack: readonly Resource[]): Resolution {
  const { catalog } = resolution;
  const waiting = new Set(heldBack.map(resourceKey));
  const brokenOf = groupBy(snapshot.broken, ({ account }) => account);
  const holders = new Map(
    snapshot.broken.flatMap((file) =>
      [...file.intended, ...file.salvaged.map(({ resource }) => resourceKey(resource))].map((key) => [key, file]),
    ),
  );
  const changed = new Set<string>();

  function restate(diagnostic: ResourceDiagnostic): ResourceDiagnostic {
    const { missing, resource, message, remedy, reason } = diagnostic;
    const [anyBroken] = brokenOf.get(catalog.resources.get(resource)?.account ?? '') ?? [];
    if (missing === undefined || !anyBroken || reason === 'Advice') return diagnostic;
    changed.add(resource);
    const holder = holders.get(missing);
    const { path } = holder ?? anyBroken;
    if (!holder && !waiting.has(missing))
      return { ...diagnostic, remedy: `If it is written in ${path}, mend that file first. Otherwise: ${remedy}` };
    const fault = faultOf(snapshot, path);
    const cause = holder ? 'it is written in a file that is broken' : 'it is held back by a broken file';
    return {
      ...diagnostic,
      reason: 'DependencyNotReady',
      message: `${message} in force: ${cause} (${fault.message})`,
      remedy: fault.remedy,
    };
  }

  const diagnostics = resolution.diagnostics.map(restate);
  const diagnosticsOf = groupBy(diagnostics, ({ resource }) => resource);
  const conditions = new Map(catalog.conditions);
  // Each of these has a fault, so the verdict that it would have without one is never used.
  for (const key of changed)
    conditions.set(key, conditionsOf(diagnosticsOf.get(key) ?? [], { type: 'Stalled', reason: '', message: '' }));
  return { catalog: { ...catalog, conditions }, diagnostics };
}
